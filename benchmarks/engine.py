"""The study engine beside plain Python and SciPy, and with and without its vector lanes."""

import time
from itertools import product

import numpy as np
from measure import best_time, print_ratios
from scipy.integrate import solve_ivp
from tight_loop import tight_loop

from tadef_ros.api import load_study, run_study
from tadef_ros.guidance.state import ROLES, Agents, State
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.command import View, command, view_of
from tadef_ros.simulation.loop import fly_plain
from tadef_ros.simulation.pilot import as_vector
from tadef_ros.simulation.setup import Setup, starting_agents
from tadef_ros.studies.engine.compiler import fly_compiled
from tadef_ros.studies.engine.rows import ROW
from tadef_ros.studies.reproduction import LAWS as NAMED_LAWS
from tadef_ros.studies.runner import core_count

ROUNDS = 7
KERNELS = {name: NAMED_LAWS[name] for name in ("sampled", "paper")}
STUDY = load_study("time_margin", runs=11_000)
SETUPS, LAWS = [prepare(scenario) for scenario in STUDY.scenarios(0, 25)], STUDY.laws()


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


def main() -> None:
    """Print the whole engine's speed, and then what its lanes are worth."""
    steps = run_study(STUDY)["steps"]
    baselines = {
        "the same functions, uncompiled": lambda setup: fly_plain(setup, LAWS).steps,
        "a hand-inlined plain loop": tight_loop,
        "solve_ivp, RK45, rtol 1e-6": with_scipy,
    }
    for fly in baselines.values():
        np.testing.assert_allclose([fly(setup) for setup in SETUPS], steps[: len(SETUPS)], atol=5)

    ours, rates = [], {name: [] for name in baselines}
    for _ in range(ROUNDS):
        ours.append(steps.sum() / best_time(lambda: run_study(STUDY), 1))
        for name, fly in baselines.items():
            seconds = best_time(lambda fly=fly: [fly(setup) for setup in SETUPS], 1)
            rates[name].append(steps[: len(SETUPS)].sum() / seconds)
    print_ratios(f"engine, {core_count()} cores", ours, rates)

    for name, changes in KERNELS.items():
        print_kernels(name, changes)


if __name__ == "__main__":
    main()
