"""Notices a vehicle that does not follow its setpoints, or whose position leaves its twist."""

import math

import numpy as np

from tadef_ros.faults import NO_FAULT, Fault, FaultKind, not_following
from tadef_ros.flight.bridge.setpoint import VELOCITY_LEAD
from tadef_ros.flight.diagnosis.sluggish import SLUGGISH_AUTOPILOTS, SluggishVehicle
from tadef_ros.flight.safety.limits import (
    CLIMB_ERROR,
    DRIFT_SHARE,
    FARTHEST_DRIFT,
    LARGEST_BIAS,
    TEST_MOVE_ERROR,
    TEST_MOVE_TIME,
    WALKING_PACE,
)
from tadef_ros.flight.tracking import Tracking
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources import following
from tadef_ros.sources.drift import BIAS, drift
from tadef_ros.sources.following import Cause, Response, in_plane
from tadef_ros.sources.frames import Array
from tadef_ros.sources.windows import lengths

LEAST_PERIOD = 0.08  # s; of quicker reports some are left out, which loses nothing of their sums
KEPT = 30  # reports, for the comparison
REMEMBERED = 100  # reports, for what is allowed
LONGEST = 3000  # reports, for the drift
DRIFT_EVERY = 5  # reports
LEVEL, UPRIGHT = slice(0, 2), slice(2, 3)  # of a vector's axes
MOST_WIND = 0.3  # m/s; a vehicle that hovers faster than this is being flown


class _Record:
    """One vehicle's reports, in an array that has the time in its first column."""

    def __init__(self) -> None:
        self._rows, self.count = np.empty((2 * LONGEST, 1 + 3 * len(Tracking._fields))), 0
        self.time = -math.inf  # of the last
        self.sluggish = [SluggishVehicle(name, KEPT) for name in SLUGGISH_AUTOPILOTS]

    def add(self, time: float, tracking: Tracking) -> None:
        if self.count == len(self._rows):
            self._rows[:LONGEST], self.count = self._rows[LONGEST:], LONGEST
        self._rows[self.count] = np.hstack([time, *tracking])
        self.count, self.time = self.count + 1, time
        if self.count > 1:
            times, rows = self.last(2)
            sent = [np.diff(in_plane(sums))[0] for sums in (rows.setpoint_sum, rows.push_sum)]
            for model in self.sluggish:
                model.fly(time - times[0], *sent)

    def last(self, count: int) -> tuple[Array, Tracking]:
        rows = self._rows[max(self.count - count, 0) : self.count]
        return rows[:, 0], Tracking(*(rows[:, at : at + 3] for at in range(1, rows.shape[1], 3)))

    def response(self, count: int = KEPT, *, by_twist: bool = False) -> Response:
        time, rows = self.last(count)
        path, velocity = in_plane(rows.position), in_plane(rows.velocity)
        if by_twist:
            path = in_plane(rows.twist_sum)
            velocity = np.gradient(path, time)
        return Response(time, path, velocity, in_plane(rows.setpoint_sum), in_plane(rows.push_sum))


class FollowingMonitor:
    """Judges each report as it comes. Its `fault` lasts.

    During the test move a fault waits for the second leg, which tells its cause,
    unless the vehicle leaves walking pace.
    """

    def __init__(self, scenario: Scenario) -> None:
        flight = scenario.flight
        self._slack = flight.following_slack
        self._least = {r: following.least_error(scenario, r) for r in scenario.real_roles()}
        self._leads = {r: VELOCITY_LEAD * scenario.agent(r).accel_limit for r in self._least}
        self._records = {role: _Record() for role in self._least}
        sides = np.subtract(flight.geofence_max, flight.geofence_min)[:2]
        self._farthest_drift = min(FARTHEST_DRIFT, DRIFT_SHARE * float(sides.min()))
        self._epoch, self._winds = 0, dict[str, complex]()
        self._suspects: dict[str, float] = {}  # with the error of each
        self.self_estimated: set[str] = set()  # the roles whose poses are PX4's own estimate
        self.fault = NO_FAULT

    def add(self, role: str, stamp: int, tracking: Tracking) -> None:
        """Take a bridge's report."""
        self._epoch = self._epoch or stamp
        record, time = self._records.get(role), (stamp - self._epoch) / NANOSECONDS
        if record is None or self.fault or time - record.time < LEAST_PERIOD:
            return
        record.add(time, tracking)
        wind = complex(*tracking.velocity[:2])
        self._winds.setdefault(role, wind if abs(wind) < MOST_WIND else 0j)
        if record.count > 2:
            self.fault = self._judge(role, time) or self._judge_height(role)
        if record.count % DRIFT_EVERY == 0:
            self.fault = self.fault or self._drift_fault(role, self._farthest_drift)

    def _drift_fault(self, role: str, farthest: float) -> Fault:
        gap = self.drift(role, LARGEST_BIAS if role in self.self_estimated else BIAS)
        return Fault(FaultKind.POSITION_DRIFTS, role, distance=gap) if gap > farthest else NO_FAULT

    def _doubt_of_velocity(self, role: str, count: int, axes: slice) -> float:
        """Return how ill a vehicle knew its own velocity of late. It can obey no better."""
        if role not in self.self_estimated:
            return 0.0
        time, rows = self._records[role].last(count)
        parting = np.diff((rows.twist_sum - rows.position)[:, axes], axis=0)
        return min(float(lengths(parting).sum()) / (time[-1] - time[0]), LARGEST_BIAS)

    def _excess(self, role: str, *, by_twist: bool = False) -> float:
        """Return the error of velocity if it is more than is allowed, and otherwise zero."""
        record = self._records[role]
        whole = record.response(REMEMBERED, by_twist=by_twist)
        stretch = whole.since(whole.time[-1] - following.WINDOW)
        conceded = in_plane(record.last(len(stretch.time))[1].conceded_sum)
        error = following.velocity_error(stretch.without_yielding(conceded), self._winds[role])
        is_testing = stretch.time[-1] < TEST_MOVE_TIME + following.WINDOW / 3
        least = TEST_MOVE_ERROR if is_testing else self._least[role]
        allowed = self._slack * following.allowed_error(whole, least)
        allowed += self._doubt_of_velocity(role, len(stretch.time), LEVEL)
        if error <= allowed:
            return 0.0
        is_sluggish = any(
            model.explains(stretch, allowed, self._leads[role]) for model in record.sluggish
        )
        return 0.0 if is_sluggish else error

    def _cause(self, role: str) -> Cause:
        responses = {name: one.response() for name, one in self._records.items() if one.count}
        return following.likely_cause(
            responses.pop(role), responses, self._winds[role], self._suspects
        )

    def _judge(self, role: str, time: float) -> Fault:
        is_testing, is_early = time < TEST_MOVE_TIME, time < TEST_MOVE_TIME + following.WINDOW
        # A twist that obeys lays the blame on the position, unless the heading is wrong.
        if (error := self._excess(role)) and (
            self._excess(role, by_twist=True) or (is_early and self._is_misaimed(role))
        ):
            self._suspects[role] = max(error, self._suspects.get(role, 0.0))
        speed = math.hypot(*self._records[role].last(1)[1].velocity[0])
        if role not in self._suspects or (is_testing and speed < WALKING_PACE):
            return NO_FAULT
        # A vehicle that is steered by a false position may well seem to disobey.
        if not is_early and (fault := self._drift_fault(role, self._least[role])):
            return fault
        return not_following(
            role, self._suspects[role], *self._cause(role), has_obeyed=not is_early
        )

    def _is_misaimed(self, role: str) -> bool:
        return role not in self.self_estimated and self._cause(role).name in ("turned", "mirrored")

    def _judge_height(self, role: str) -> Fault:
        time, rows = self._records[role].last(KEPT)
        up = (rows.position, rows.velocity, rows.setpoint_sum, 0 * rows.push_sum)
        stretch = Response(time, *(one[:, 2].astype(complex) for one in up)).since(
            time[-1] - following.WINDOW
        )
        error = following.velocity_error(stretch)
        allowed = self._slack * following.allowed_error(stretch, CLIMB_ERROR)
        if error <= allowed + self._doubt_of_velocity(role, len(stretch.time), UPRIGHT):
            return NO_FAULT
        return self.suspicion() or not_following(role, error, "height")

    def suspicion(self) -> Fault:
        """Return the fault that is waiting for the end of the test move, as far as it is known."""
        faults = (not_following(r, error, *self._cause(r)) for r, error in self._suspects.items())
        return next(faults, NO_FAULT)

    def drift(self, role: str, bias: float = BIAS) -> float:
        """Return the farthest that a position has parted from its own twist, in metres."""
        if role not in self._records:
            return 0.0
        time, rows = self._records[role].last(LONGEST)
        _, gaps = drift(time, rows.position, rows.twist_sum, rows.setpoint_sum, bias)
        return float(gaps.max(initial=0.0))
