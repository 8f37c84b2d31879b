"""From samples to the result. A live run and the analysis of its bag both come through here."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tadef_ros.guidance.state import ROLES
from tadef_ros.results.columns import dataframe
from tadef_ros.results.outcome import RESULT_FORMAT as RESULT_FORMAT
from tadef_ros.results.outcome import Result as Result
from tadef_ros.results.trajectory import Array, Samples, Trajectory, agents_of
from tadef_ros.results.wording import run_summary
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import prepare, time_to_go_gain
from tadef_ros.simulation.referee import (
    NO_VERDICT,
    Verdict,
    abort,
    is_on_margin,
    judge,
    opening_verdict,
)
from tadef_ros.simulation.setup import Setup
from tadef_ros.simulation.usage import Usage, no_usage, spend

S1_BAND = 0.02  # of the largest |s1| in the run
S1_FLOOR = 1e-5  # rad/s
S2_BAND = 0.1  # s


@dataclass(frozen=True, repr=False)
class Run:
    """One engagement. A notebook shows its summary.

    Attributes:
        scenario: What was asked.
        trajectory: What happened: `run.trajectory["defender_speed"]` is a column, in SI units.
        result: How it ended.

    """

    scenario: Scenario
    trajectory: Trajectory
    result: Result

    def to_dataframe(self) -> Any:
        """Return the trajectory as a pandas table, with a row for each step."""
        return dataframe({name: self.trajectory[name] for name in self.trajectory.columns()})

    def __repr__(self) -> str:
        return str(run_summary(self.result))

    def _repr_html_(self) -> str:
        return run_summary(self.result).html()


@dataclass(frozen=True)
class Circumstances:
    """What the samples cannot tell."""

    reason: str = ""  # why they stop, if early
    partial: bool = False
    late_commands: int = 0
    link_known: bool = True
    timed: bool = True  # if not, the end of the samples stands for the time limit
    doubt: str = ""  # the live referee's, of its verdict


def _eventful_steps(setup: Setup, samples: Samples) -> NDArray[np.intp]:
    """Return the steps that can change a verdict. In the others, each range just falls or grows."""
    position = samples.states.reshape(-1, len(ROLES), 4)[..., :2]
    apart = position[:, 2:] - position[:, :2]
    step, squares = np.diff(apart, axis=0), (apart * apart).sum(axis=2)
    passes = ((apart[:-1] * step).sum(axis=2) <= 0.0) & ((apart[1:] * step).sum(axis=2) >= 0.0)
    near = ~(np.minimum(squares[:-1], squares[1:]) > (1.01 * setup.capture_radius) ** 2)
    turns = np.diff(np.diff(squares, axis=0) < 0.0, axis=0, prepend=True)
    eventful = ((passes & step.any(axis=2)) | near | turns).any(axis=1)
    eventful |= samples.time[1:] >= setup.time_limit
    return np.flatnonzero(eventful | np.append(eventful[1:], True)[: len(eventful)])


def _referee(setup: Setup, samples: Samples) -> tuple[Verdict, int]:
    """Return the verdict, and how many samples it took."""
    times, states = samples.time.tolist(), samples.states
    if not times:
        return NO_VERDICT, 0
    verdict, steps = (
        opening_verdict(next(agents_of(states[:1])), times[0]),
        _eventful_steps(setup, samples),
    )
    pairs = zip(steps.tolist(), agents_of(states[steps]), agents_of(states[steps + 1]), strict=True)
    for step, before, after in pairs:
        verdict = judge(setup, verdict, before, after, times[step], times[step + 1])
        if verdict.finished:
            return verdict, step + 2
    return verdict, len(times)


def settling_time(time: Array, error: Array, band: float) -> float:
    """Return the time from which the error stays within the band; NaN if it ends outside."""
    outside = np.flatnonzero(~(np.abs(error) <= band))
    settled = outside[-1] + 1 if len(outside) else 0
    return float(time[settled]) if settled < len(time) else math.nan


def settling_bands(trajectory: Trajectory, end: float) -> dict[str, float]:
    """Return within what each manifold counts as settled, in a run that is decided at `end`."""
    peak = np.abs(trajectory["s1"][trajectory["t"] < end]).max(initial=0.0)
    return {"s1": max(S1_BAND * peak, S1_FLOOR), "s2": S2_BAND}


def _settling_times(trajectory: Trajectory, end: float) -> dict[str, float]:
    before = trajectory["t"] < end
    return {
        name: settling_time(trajectory["t"][before], trajectory[name][before], band)
        for name, band in settling_bands(trajectory, end).items()
    }


def _usage(trajectory: Trajectory, role: str, limit: float) -> Usage:
    usage, periods = no_usage(), np.diff(trajectory["t"]).tolist()
    for accel, period in zip(trajectory[f"{role}_accel"].tolist(), periods, strict=False):
        usage = spend(usage, accel, limit, period)
    return usage


def assess(scenario: Scenario, samples: Samples, circumstances: Circumstances) -> Run:
    """Judge the samples, drop any after the end, and measure the rest."""
    setup = prepare(scenario)
    if not circumstances.timed:
        setup = setup._replace(
            time_limit=math.inf if circumstances.partial else float(samples.time[-1])
        )
    verdict, count = _referee(setup, samples)
    verdict = abort(verdict)  # which changes only one that is still undecided
    trajectory = Trajectory.from_samples(
        samples.until(count), time_to_go_gain(scenario), scenario.margin
    )
    usages = {role: _usage(trajectory, role, scenario.agent(role).accel_limit) for role in ROLES}
    shared = trajectory["shared"][:-1]
    result = Result(
        outcome=verdict.outcome.name.lower(),
        time=verdict.time,
        miss_distance=verdict.miss_distance,
        evader_clearance=verdict.evader_clearance,
        margin=verdict.margin,
        margin_asked=scenario.margin,
        on_margin=is_on_margin(verdict.margin, scenario.margin),
        reason="",
        partial=circumstances.partial,
        steps=len(shared),
        late_commands=circumstances.late_commands,
        link_availability=(
            float(shared.mean()) if len(shared) and circumstances.link_known else math.nan
        ),
        settling_time=_settling_times(trajectory, verdict.time),
        control_effort={role: usage.effort for role, usage in usages.items()},
        total_variation={role: usage.variation for role, usage in usages.items()},
        saturation_time={role: usage.saturated for role, usage in usages.items()},
    )
    return Run(scenario, trajectory, result.stopped_by(circumstances.reason))
