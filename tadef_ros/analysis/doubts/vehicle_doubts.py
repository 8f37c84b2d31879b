"""Doubts about a vehicle that did not obey, or whose position left its own twist."""

from collections.abc import Iterator

import numpy as np

from tadef_ros.analysis.doubts.review import Doubt, Review
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack
from tadef_ros.errors import Cure
from tadef_ros.faults import not_following
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.trajectory import agents_of, command_axes
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.drift import drift, drift_doubt, twist_sum
from tadef_ros.sources.following import COMMAND_WINDOW, LAGS, in_plane, least_error, unasked_changes
from tadef_ros.sources.frames import Array

UNASKED = 0.6  # of its speed; obedient vehicles stay below a third, and a hover gives it all
AT_THE_LIMIT = 0.95  # of flight.max_speed


def _drift(review: Review, one: VehicleTrack) -> tuple[Array, Array]:
    track = one.track
    time = (track.stamps - review.timeline.zero) / NANOSECONDS
    twist = track.velocity[:, :2].copy()
    twist[:, np.isclose(twist, 0.0).all(axis=0)] = np.nan  # that axis is not filled in
    twist[np.isin(track.stamps, one.breaks())] = np.nan  # a jump has a doubt of its own
    rows = (time >= 0.0) & (time <= review.end) & one.log.has_twists
    time, position = time[rows], track.plane[rows]
    return drift(time, position, twist_sum(time, position, twist[rows]))


def drifting_positions(review: Review) -> Iterator[Doubt]:
    """Doubt a result that the gap between a position and its twist could have changed."""
    drifts = {role: _drift(review, one) for role, one in zip(ROLES, review.vehicles, strict=True)}
    gaps = {role: float(gap.max(initial=0.0)) for role, (_, gap) in drifts.items()}
    run, timeline = review.run, review.timeline
    if any(gaps.values()):
        row = min(int(np.searchsorted(timeline.time, run.result.time)), len(timeline.time) - 1)
        agents = next(agents_of(timeline.states[row : row + 1]))
        figures = run.result.miss_distance, run.result.evader_clearance, run.result.margin
        if fault := drift_doubt(run.scenario, agents, gaps, *figures):
            time, gap = drifts[fault.vehicle]
            other = (
                "body" if review.selection and review.selection.twist_frame != "body" else "world"
            )
            cure = Cure({"twist_frame": other}, f"its twist fits the {other} frame, so use {{}}")
            seen, _, advice = fault.partition("; ")
            start = float(time[gap > 0.1 * gap.max()][0])
            yield Doubt(seen, start, review.end, [cure] if review.selection else [], advice)


def unanswered_commands(review: Review) -> Iterator[Doubt]:
    """Doubt a flight in which a vehicle did not do what its law commanded."""
    scenario, trajectory = review.run.scenario, review.run.trajectory
    time = trajectory["t"]
    axes = command_axes(review.timeline.states[: len(time)])
    for role in scenario.real_roles():
        velocity = trajectory[f"{role}_vx"] + 1j * trajectory[f"{role}_vy"]
        commands = trajectory[f"{role}_accel"] * in_plane(axes[:, ROLES.index(role)])
        errors = unasked_changes(time, velocity, commands)
        # At the speed limit, the bridge itself does not pass the command on.
        is_limited = np.abs(velocity) > AT_THE_LIMIT * scenario.flight.max_speed
        limited_at = np.maximum.accumulate(np.where(is_limited, time, -np.inf))
        errors[time - limited_at < COMMAND_WINDOW + LAGS[-1]] = 0.0
        speed = max(scenario.agent(role).speed, float(np.median(np.abs(velocity))))
        allowed = (
            max(UNASKED * speed, least_error(scenario, role)) * scenario.flight.following_slack
        )
        if (errors > allowed).any():
            first = int(np.argmax(errors > allowed))
            fault = not_following(role, float(errors.max()), "unknown")
            yield Doubt(fault, max(time[first] - COMMAND_WINDOW / 2, time[0]), review.end)
