"""The study engine beside plain Python and SciPy, and what lanes, sensing and edits cost."""

import os
import random
import tempfile
import time
from functools import partial
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np
from measure import best_time, print_ratios, spread, tadef
from scipy.integrate import solve_ivp
from tight_loop import tight_loop

from tadef_ros.api import load_study, run_study
from tadef_ros.cores import core_count
from tadef_ros.guidance.state import ROLES, Agents, State
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.command import View, command, view_of
from tadef_ros.simulation.loop import fly_plain
from tadef_ros.simulation.pilot import as_vector
from tadef_ros.simulation.setup import Setup, starting_agents
from tadef_ros.studies.chunks import fly_chunk
from tadef_ros.studies.engine.compiler import fly_compiled
from tadef_ros.studies.engine.rows import ROW
from tadef_ros.studies.reproduction import LAWS as NAMED_LAWS

ROUNDS = 7
KERNELS = {name: NAMED_LAWS[name] for name in ("sampled", "paper")}
STUDY = load_study("time_margin", runs=11_000)
SETUPS, LAWS = [prepare(scenario) for scenario in STUDY.scenarios(0, 25)], STUDY.laws()
SENSING = {
    "perfect": {},
    "a sensing delay": {"sensing.delay": 0.04},
    "noise": {"sensing.position_noise": 0.1, "sensing.velocity_noise": 0.1},
}
SMOOTHED_PN = """
def law(situation, gains, memory):
    pair = situation.defender_pursuer
    memory[0] += {} * (pair.los_rate - memory[0])
    return -4 * pair.range_rate * memory[0]
"""


def with_scipy(setup: Setup) -> float:
    """Integrate the same laws in continuous time, and return the steps that this stands for."""

    def view(time: float, values: np.ndarray) -> View:
        return view_of(Agents(*(State(*row) for row in values.reshape(3, 4).tolist())), time)

    def slope(time: float, values: np.ndarray) -> list[float]:
        seen, rates, evader_accel = view(time, values), [], 0.0
        for role, law, state in zip(ROLES, LAWS, seen.agents, strict=True):
            accel = command(law, setup, getattr(setup, role), seen, evader_accel, True)
            evader_accel = accel if role == "evader" else evader_accel
            rates += [state.vx, state.vy, *as_vector(role, seen.agents, accel)]
        return rates

    def passing(time: float, values: np.ndarray) -> float:
        pair = view(time, values).defender_pursuer
        return pair.range * pair.range_rate

    passing.terminal = True
    start = np.ravel(starting_agents(setup))
    solution = solve_ivp(slope, (0, setup.time_limit), start, events=passing, rtol=1e-6)
    return solution.t[-1] / setup.period


def print_kernels(name: str, changes: dict) -> None:
    """Set the two kernels side by side, in CPU time on one core, and without the set-up."""
    study = load_study("time_margin", changes)
    setups, laws = [prepare(scenario) for scenario in study.scenarios(0, 256)], study.laws()
    rows = fly_compiled(setups, laws)
    np.testing.assert_array_equal(fly_compiled(setups, laws, in_lanes=False), rows)
    rates = {True: [], False: []}
    for _, in_lanes in product(range(ROUNDS), rates):
        began = time.thread_time()
        fly_compiled(setups, laws, in_lanes=in_lanes)
        rates[in_lanes].append(rows[:, ROW.index("steps")].sum() / (time.thread_time() - began))
    print_ratios(f"{name}, in lanes", rates[True], {"one run after another": rates[False]})


def print_sensing() -> None:
    """Print the processor time of a whole study with imperfect sensing, over that with perfect."""
    studies = {name: load_study("time_margin", keys, runs=1024) for name, keys in SENSING.items()}
    times = {name: [] for name in studies}
    for _, (name, study) in product(range(ROUNDS + 1), studies.items()):
        began = time.process_time()
        run_study(study, progress=False)
        times[name].append(time.process_time() - began)
    perfect = np.array(times.pop("perfect"))
    for name, seconds in times.items():  # the first round may have compiled
        print(f"{name}, over perfect sensing: {spread((seconds / perfect)[1:], '.2f')}")


def print_own_law() -> None:
    """Print the time of a whole command with a law with memory: beside `pn`, and after an edit."""
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study.yaml")
        study.write_text("runs: 2000\nvary: {defender.range: [0, 3300]}")
        options, rounds = ("study", study, "--no-report", "--set"), []
        laws = "smoothed:law", "smoothed:law", "pn"
        for _ in range(ROUNDS + 1):
            Path(folder, "smoothed.py").write_text(SMOOTHED_PN.format(random.uniform(0.19, 0.21)))
            rounds.append([tadef(*options, f"defender.law={law}").seconds for law in laws])
        edited, cached, shipped = np.array(rounds[1:]).T
        print(f"a law with memory, over pn, once compiled: {spread(cached / shipped, '.2f')}")
        print(f"after an edit, over {np.median(cached):.1f} s: {spread(edited / cached, '.2f')}")
        studies = [load_study(study, {"defender.law": law}) for law in laws[1:]]
        flights = [partial(fly_chunk, one, 0, one.runs, compiled=True) for one in studies]
        times = [[best_time(fly, 1) for fly in flights] for _ in rounds]
        print(f"its runs alone, over those of pn: {spread((a / b for a, b in times[1:]), '.2f')}")


def print_first_study() -> None:
    """Print the time of a whole command with nothing compiled yet, over that of the next."""
    rounds = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
            rounds.append([tadef("study", "defender_laws").seconds for _ in range(2)])
    first, later = np.array(rounds).T
    print(f"the first study, over {np.median(later):.1f} s later: {spread(first / later, '.2f')}")


def main() -> None:
    """Print the whole engine's speed, and then its parts."""
    steps = run_study(STUDY, progress=False)["steps"]
    baselines = {
        "the same functions, uncompiled": lambda setup: fly_plain(setup, LAWS).steps,
        "a hand-inlined plain loop": tight_loop,
        "solve_ivp, RK45, rtol 1e-6": with_scipy,
    }
    for fly in baselines.values():
        np.testing.assert_allclose([fly(setup) for setup in SETUPS], steps[: len(SETUPS)], atol=5)

    ours, rates = [], {name: [] for name in baselines}
    for _ in range(ROUNDS):
        ours.append(steps.sum() / best_time(lambda: run_study(STUDY, progress=False), 1))
        for name, fly in baselines.items():
            seconds = best_time(lambda fly=fly: [fly(setup) for setup in SETUPS], 1)
            rates[name].append(steps[: len(SETUPS)].sum() / seconds)
    print_ratios(f"engine, {core_count()} cores", ours, rates)

    for name, changes in KERNELS.items():
        print_kernels(name, changes)
    print_sensing()
    print_own_law()
    print_first_study()


if __name__ == "__main__":
    main()
