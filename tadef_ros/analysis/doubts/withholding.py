"""Takes out of a result the measures that its recording cannot support."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tadef_ros.analysis.doubts.uncertainty import Uncertainty, spread
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.result import Result, settling_bands, settling_time
from tadef_ros.results.trajectory import Array, agents_of, command_axes
from tadef_ros.scenario.prepare import time_to_go_gain
from tadef_ros.simulation.gauges import Gauges, read_gauges

SURE = 2.0  # standard deviations
EFFORT_SHARE, LEAST_EFFORT = 0.15, 0.05  # within which an effort must be known; m^2/s^3
DURATION_TOLERANCE = 0.5  # s, for saturation and settling
NO_VARIATION = "positions do not show a command's quick changes"
_AT_LIMIT = 1.5  # standard deviations; they hold nearly all of a saturated stretch
_GAUGE_STEP, _MOST_GAUGES, _GAUGE_DRAWS = 0.2, 400, 16  # gauges are slow to read
_UNKNOWN = 1e9

_Reasons = Iterator[tuple[str, str]]


def _steering(uncertainty: Uncertainty) -> _Reasons:
    review, time, rows = uncertainty.review, uncertainty.time, uncertainty.rows
    run, axes = review.run, command_axes(review.timeline.states[rows])
    periods, coarse_periods = (np.diff(t, append=t[-1]) for t in (time, time[rows]))
    for number, role in enumerate(ROLES):
        yield f"total_variation.{role}", NO_VARIATION
        breaks = [review.timeline.seconds(end) for end in review.vehicles[number].breaks()]
        if broken := [at for at in breaks if time[0] < at <= time[-1]]:
            for measure in ("control_effort", "saturation_time"):
                yield f"{measure}.{role}", f"its path is broken at {broken[0]:.2f} s"
            continue
        accel, effort = run.trajectory[f"{role}_accel"], run.result.control_effort[role]
        errors = np.einsum("ti,tid->td", axes[:, number], uncertainty.errors(number, time[rows], 2))
        efforts = coarse_periods @ (errors * (2.0 * accel[rows, None] + errors))
        if (off := math.hypot(efforts.mean(), SURE * efforts.std())) > max(
            EFFORT_SHARE * effort, LEAST_EFFORT
        ):
            yield (
                f"control_effort.{role}",
                f"the positions give {effort:.3g} m^2/s^3, but only to within {off:.2g}",
            )

        if (limit := run.scenario.agent(role).accel_limit) > 0.0:
            band = _AT_LIMIT * np.interp(time, time[rows], spread(errors))
            least, most = (periods @ (np.abs(accel) + side * band >= limit) for side in (-1, 1))
            if most - least > DURATION_TOLERANCE:
                yield (
                    f"saturation_time.{role}",
                    f"the positions fit anything from {least:.1f} to {most:.1f} s",
                )


def _gauge_spreads(uncertainty: Uncertainty, time: Array) -> dict[str, Array]:
    """Return the standard deviation of each gauge at the run's first times."""
    review = uncertainty.review
    count = min(int((time[-1] - time[0]) / _GAUGE_STEP), _MOST_GAUGES) + 2
    rows = np.linspace(0, len(time) - 1, count).astype(int)
    errors = uncertainty.state_errors(time[rows])[..., :_GAUGE_DRAWS]
    states = review.timeline.states[rows, :, None] + np.pad(errors, [(0, 0), (0, 0), (1, 0)])
    gain, margin = time_to_go_gain(review.run.scenario), review.run.scenario.margin
    drawn = agents_of(states.transpose(0, 2, 1).reshape(-1, states.shape[1]))
    gauges = np.reshape(
        [read_gauges(one, gain, margin) for one in drawn], (count, _GAUGE_DRAWS + 1, -1)
    )
    spreads = np.nan_to_num(spread((gauges[:, 1:] - gauges[:, :1]).T.swapaxes(1, 2)), nan=_UNKNOWN)
    return {
        name: np.interp(time, time[rows], one)
        for name, one in zip(Gauges._fields, spreads, strict=True)
    }


def _settling(uncertainty: Uncertainty) -> _Reasons:
    run = uncertainty.review.run
    time = uncertainty.time[uncertainty.time < run.result.time]
    if not len(time):
        return
    spreads = _gauge_spreads(uncertainty, time)
    for name, band in settling_bands(run.trajectory, run.result.time).items():
        size, error = np.abs(run.trajectory[name][: len(time)]), SURE * spreads[name]
        soonest, latest = (
            settling_time(time, np.maximum(size + side * error, 0.0), band) for side in (-1, 1)
        )
        found = run.result.settling_time[name]
        if not (math.isnan(soonest) or (found - soonest <= DURATION_TOLERANCE >= latest - found)):
            until = "on, or never" if math.isnan(latest) else f"to {latest:.1f} s"
            yield (
                f"settling_time.{name}",
                f"it could be any time from {soonest:.1f} s {until}",
            )


def _without(result: Result, withheld: dict[str, str]) -> Result:
    for key in withheld:
        measure, _, name = key.partition(".")
        result = replace(result, **{measure: getattr(result, measure) | {name: math.nan}})
    return replace(result, withheld=withheld)


def without_measures(result: Result) -> Result:
    """Return the result of a recording so doubtful that no uncertainty can be worked out."""
    keys = [
        f"{measure}.{name}"
        for measure in ("settling_time", "control_effort", "total_variation", "saturation_time")
        for name in getattr(result, measure)
    ]
    result = _without(result, dict.fromkeys(keys, "the whole recording is in doubt"))
    return replace(result, uncertainty=dict.fromkeys(("time", "miss_distance", "margin"), math.nan))


def with_uncertainty(result: Result, uncertainty: Uncertainty) -> Result:
    """Return the result with its uncertainty, and NaN and a reason for what is too uncertain."""
    withheld = dict(_settling(uncertainty))
    if not uncertainty.review.is_flight:  # a flight's steering is measured from its commands
        withheld.update(_steering(uncertainty))
    result = _without(result, withheld)
    deviations = uncertainty.of_result()
    if SURE * uncertainty.margin > result.margin:
        withheld["margin"] = "the positions do not show that the pursuer was closing on the evader"
        result, deviations["margin"] = replace(result, margin=math.nan, on_margin=False), math.nan
    if uncertainty.miss_distance > max(uncertainty.review.radius, result.miss_distance):
        withheld["miss_distance"] = "the paths are not known where the two pass each other"
        result, deviations["miss_distance"] = replace(result, miss_distance=math.nan), math.nan
    return replace(result, uncertainty=deviations, withheld=withheld)
