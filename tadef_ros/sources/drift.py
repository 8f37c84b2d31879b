"""Measures how far a position has parted from the path that its own twist gives."""

import math
from collections.abc import Mapping

import numpy as np

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.guidance.geometry import geometry
from tadef_ros.guidance.state import Agents
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.referee import MARGIN_TOLERANCE
from tadef_ros.sources.following import DRAG, LAGS
from tadef_ros.sources.frames import Array
from tadef_ros.sources.twists import missing_twists
from tadef_ros.sources.windows import lengths

BIN = 0.5  # s; the median over this leaves out noise, and stamps that come late
SPAN = 4  # bins over which a drift must show
BIAS = 0.09  # m/s by which a sound twist may be off
LATENCY = 0.15  # s by which it may be older or newer than the position
LEAST_MANOEUVRE = 0.2  # m/s; smaller changes of velocity say little of that
SCATTER = 3.0  # times the scatter within a bin, which is allowed too
MINDED_MARGIN = 0.1  # s; a margin that may be wrong by more is in doubt, even if it is on time
MISLABELLED = 0.2  # of the distance flown
SHARES_FLOWN = np.linspace(1 / (1 + DRAG), 1.0, 5)  # of its setpoint, by an obedient vehicle


def twist_sum(time: Array, position: Array, twist: Array) -> Array:
    """Return the path that a twist gives. Across a gap, or with no twist, it is the position's."""
    periods, missing = np.diff(time), missing_twists(twist)
    unknown = missing[1:] | missing[:-1] | (periods > BIN / 2)
    steps = 0.5 * (twist[1:] + twist[:-1]) * periods[:, None]
    steps[unknown] = np.diff(position, axis=0)[unknown]
    return np.vstack([np.zeros_like(position[:1]), np.cumsum(steps, axis=0)])


def _bin_medians(bins: Array, values: Array) -> Array:
    """`bins` rises, and has a number for each row."""
    _, first, counts = np.unique(bins, return_index=True, return_counts=True)
    ordered = np.column_stack([column[np.lexsort((column, bins))] for column in values.T])
    return np.asarray(0.5 * (ordered[first + (counts - 1) // 2] + ordered[first + counts // 2]))


def _latency(apart: Array, velocity: Array) -> float:
    """Return how much older the twist is. A steady drift leaves no second difference."""
    apart, velocity = (np.diff(column, n=2, axis=0) for column in (apart, velocity))
    seconds = np.vdot(apart, velocity) / (np.vdot(velocity, velocity) + LEAST_MANOEUVRE**2)
    return float(np.clip(seconds, -LATENCY, LATENCY))


def _is_mislabelled(gained: Array, moved: Array) -> bool:
    """A wrong frame or unit, of either one, parts the two in proportion to the motion."""
    left = gained - moved @ np.linalg.lstsq(moved, gained, rcond=None)[0]
    size = np.linalg.norm(gained)
    return bool(np.linalg.norm(left) / MISLABELLED < size > MISLABELLED * np.linalg.norm(moved))


def _sides_with_position(moved: Array, by_twist: Array, asked: Array, asked_faster: Array) -> bool:
    """Tell whether some lag and drag make the setpoints the position's path and not the twist's."""
    flown = np.multiply.outer(SHARES_FLOWN, asked - np.multiply.outer(LAGS, asked_faster))
    position_off, twist_off = (
        np.linalg.norm(flown - path, axis=(2, 3)).min() for path in (moved, by_twist)
    )
    return bool(twist_off > max(2 * position_off, MISLABELLED / 2 * np.linalg.norm(moved)))


def drift(
    time: Array,
    position: Array,
    by_twist: Array,
    by_setpoints: Array | None = None,
    bias: float = BIAS,
) -> tuple[Array, Array]:
    """Return some times, and the planar distance by which the two paths had parted at each.

    Only the stretches count in which they part faster than a `bias` of the twist explains.
    None counts if the path of the setpoints, a third witness, shows that the twist is mislabelled.
    """
    if len(time) < 2:
        return time, np.zeros(len(time))
    bins, apart = (time - time[0]) // BIN, (position - by_twist)[:, :2]
    velocity = np.gradient(by_twist[:, :2], time, axis=0)
    table = _bin_medians(bins, np.column_stack([time, apart, position[:, :2], velocity]))
    earlier = np.maximum(np.arange(len(table)) - SPAN, 0)
    span, gained, moved, sped_up = np.split(table - table[earlier], [1, 3, 5], axis=1)
    if by_setpoints is not None and _is_mislabelled(gained, moved):
        path = by_setpoints[:, :2]
        asked = _bin_medians(bins, np.hstack([path, np.gradient(path, time, axis=0)]))
        if _sides_with_position(moved, moved - gained, *np.hsplit(asked - asked[earlier], 2)):
            return table[:, 0], np.zeros(len(table))
    late = _latency(table[:, 1:3], table[:, 5:])
    apart, binned = apart - late * velocity, table[:, 1:3] - late * table[:, 5:]
    row_of = np.searchsorted(np.unique(bins), bins)
    scatter = _bin_medians(bins, lengths(apart - binned[row_of])[:, None])[:, 0]
    allowed = bias * np.maximum(span[:, 0], SPAN * BIN)
    allowed += SCATTER * np.maximum(scatter, scatter[earlier])
    parts = lengths(gained - late * sped_up) > allowed
    counted = np.convolve(parts, np.ones(SPAN))[SPAN - 1 :] > 0  # each step within such a span
    steps = np.diff(binned, axis=0, prepend=binned[:1])
    return table[:, 0], lengths(np.cumsum(steps * counted[:, None], axis=0))


def drift_doubt(
    scenario: Scenario,
    agents: Agents,
    gaps: Mapping[str, float],
    miss_distance: float,
    evader_clearance: float,
    margin: float,
) -> Fault:
    """Say so if these drifts could change who was caught, or the margin."""
    radius, pursuer = scenario.capture_radius, gaps["pursuer"]
    room = {
        "defender": abs(miss_distance - radius),
        "evader": abs(evader_clearance - radius),
    }
    if math.isfinite(margin):
        seconds = abs(abs(margin - scenario.margin) - MARGIN_TOLERANCE)
        closing = abs(geometry(agents.evader, agents.pursuer).range_rate)
        room["evader"] = min(room["evader"], min(seconds, MINDED_MARGIN) * closing)
    deciding = [role for role in room if gaps[role] + pursuer > room[role]]
    if not deciding:
        return NO_FAULT
    role = max([*deciding, "pursuer"], key=gaps.__getitem__)
    return Fault(FaultKind.DRIFT_COULD_DECIDE, role, distance=gaps[role])
