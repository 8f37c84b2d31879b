"""The study engine beside plain Python and SciPy, and its growth with the number of runs."""

import numpy as np
from measure import best_time, tadef
from scipy.integrate import solve_ivp
from tight_loop import tight_loop

from tadef_ros.api import load_study, run_study
from tadef_ros.guidance.state import ROLES, Agents, State
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.command import command, view_of
from tadef_ros.simulation.loop import fly_plain
from tadef_ros.simulation.pilot import as_vector
from tadef_ros.simulation.setup import starting_agents
from tadef_ros.studies.runner import core_count

STUDY = load_study("time_margin", runs=11_000)
SETUPS, LAWS = [prepare(scenario) for scenario in STUDY.scenarios(0, 10)], STUDY.laws()


def with_scipy(setup: object) -> float:
    """Integrate the same laws in continuous time, and return the steps that this stands for."""

    def view(time: float, values: np.ndarray) -> object:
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


def main() -> None:
    """Print the speed, and then the scale."""
    result = run_study(STUDY)
    steps = result["steps"][: len(SETUPS)]
    engine = result["steps"].sum() / best_time(lambda: run_study(STUDY))
    print(f"engine, {core_count()} cores: {engine / 1e6:.1f} million steps/s")
    for name, fly in (
        ("the same functions, uncompiled", lambda setup: fly_plain(setup, LAWS).steps),
        ("a hand-inlined plain loop", tight_loop),
        ("solve_ivp, RK45, rtol 1e-6", with_scipy),
    ):
        np.testing.assert_allclose([fly(setup) for setup in SETUPS], steps, atol=5)
        rate = steps.sum() / best_time(lambda fly=fly: [fly(setup) for setup in SETUPS])
        print(f"{name}: {rate:,.0f} steps/s; the engine is {engine / rate:.0f} times as fast")

    small, large = (tadef("study", "defender_geometry", "--runs", n) for n in (11_000, 110_000))
    print(f"11,000 runs: {small.seconds:.1f} s, {small.megabytes:.0f} MB")
    print(f"110,000 runs: {large.seconds:.1f} s, {large.megabytes:.0f} MB")
    print(f"ten times the runs take {large.seconds / small.seconds:.1f} times as long")


if __name__ == "__main__":
    main()
