"""One vehicle's live readings: mends a lone bad one, and names the cause of a lasting fault."""

import math
from collections import deque
from statistics import fmean, median

import numpy as np

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.bridge.pose_history import PoseHistory
from tadef_ros.flight.bridge.setpoint import limited
from tadef_ros.flight.bridge.stamps import StampFilter
from tadef_ros.flight.bridge.twist_bias import TwistBias
from tadef_ros.flight.plan import misplacement
from tadef_ros.flight.safety.limits import CONFLICT_TIME, CONFLICTS
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import Array, Motion, Reading
from tadef_ros.sources.jumps import LEAST_JUMP, MAX_ACCEL, STAMP_ERROR
from tadef_ros.sources.twists import TwistCheck, missing_twists

SHORTEST_PERIOD_NS = 3_900_000  # a simulator may report at every step of its physics
TWIST_SPIKE = 3.0  # m/s from one reading to the next, beyond 0.1 s at the acceleration limit
RATE_SAMPLES = 7


class PoseMonitor:
    """A doubtful reading is left out. If none is kept for `flight.timeout`, its doubt is the fault.

    So nothing downstream sees a pose that it cannot trust, and a capture is never judged on one.
    """

    def __init__(self, scenario: Scenario, role: str, interface: Interface) -> None:
        self._scenario, self._role, self._interface = scenario, role, interface
        self._timeout = scenario.flight.timeout
        self._spike = TWIST_SPIKE + scenario.agent(role).accel_limit * 0.1
        self._max_accel = max(MAX_ACCEL, 2 * scenario.agent(role).accel_limit)
        self._stamps = StampFilter(role, receive_time=interface.receive_time)
        self._gaps: deque[float] = deque(maxlen=RATE_SAMPLES)
        self._bursts: deque[int] = deque([0], maxlen=RATE_SAMPLES)  # the readings after each gap
        self._conflicts: deque[tuple[float, float]] = deque(maxlen=CONFLICTS)  # when, and how far
        self.rivals = ""  # the names of the topic's publishers, if it has several
        self._heard = self._kept = self._fault_at = -math.inf
        self._doubt, self._doubted_from, self._held_fault = NO_FAULT, 0, NO_FAULT
        self._resets: int | None = None
        self.is_estimate = False  # the readings are PX4's own, whose twist may be biased
        self._restart()
        self.motion: Motion | None = None
        self.twist: Array | None = None  # as reported, whether or not `motion` uses it
        self.stamp = 0

    def _restart(self) -> None:
        limit = self._scenario.agent(self._role).accel_limit
        self._history = PoseHistory(self._scenario.capture_radius, limit, self._role)
        self._twists, self._bias = TwistCheck(), TwistBias()
        self._stamps.forget()
        self._epoch: int | None = None

    def _seconds(self, stamp: int) -> float:
        self._epoch = stamp if self._epoch is None else self._epoch
        return (stamp - self._epoch) / NANOSECONDS

    def _judge(self, reading: Reading, stamp: int, arrival: int, asked: Array) -> Fault:
        if not math.isfinite(math.hypot(*reading.position)):
            return Fault(FaultKind.ODOMETRY_NOT_FINITE, self._role)
        if reading.attitude is None and self._interface.setpoint_frame == "body":
            return Fault(FaultKind.NO_ORIENTATION, self._role)
        if doubt := self._stamps.doubt(stamp, arrival):
            return doubt
        flying_at = self.motion.velocity if self.motion else np.zeros(3)
        pose = self._seconds(stamp), reading.position, reading.velocity
        doubt = self._history.doubt(*pose, flying_at, asked)
        if doubt.kind == FaultKind.POSITION_JUMPED:
            dangers = misplacement(self._scenario, self._role, reading.position)
            return doubt.implying(next(dangers, NO_FAULT))
        return doubt

    def _hold_fault(self, now: float, cause: Fault) -> None:
        """Hold the fault for a while, and begin again from what the vehicle says next."""
        self._held_fault, self._fault_at, self._kept, self._doubt = cause, now, now, NO_FAULT
        self._restart()

    def _keep(self, reading: Reading, stamp: int, asked: Array) -> Motion:
        time, motion = self._seconds(stamp), reading.motion
        self._history.add(time, reading.position, reading.velocity, asked)
        before = self.motion.velocity if self.motion else np.zeros(3)
        is_missing = missing_twists(motion.velocity[None])[0]
        like = before if self.twist is None else self.twist
        is_spike = min(math.dist(reading.velocity, one) for one in (before, like)) > self._spike
        self.twist = None if is_missing or is_spike else motion.velocity
        if self.is_estimate and self.twist is not None:
            motion = self._bias.corrected(time, motion)
        self._twists.add(time, motion)
        if self.twist is not None and not self._twists.disagrees:
            return motion
        # Poses that were stamped in a burst would give any speed.
        possible = self._max_accel * min(abs(stamp - self.stamp) / NANOSECONDS, 1.0)
        return motion._replace(
            velocity=before + limited(self._history.velocity() - before, possible)
        )

    @property
    def bias(self) -> Array:
        """By how much the twist is off the motion of the position, if that `is_estimate`."""
        return self._bias.bias

    def _note_conflict(self, now: float, reading: Reading, stamp: int) -> None:
        """Remember a reading that puts the vehicle elsewhere than the last did."""
        if self.rivals and self.motion:
            later = (stamp - self.stamp) / NANOSECONDS
            coasted = self.motion.velocity * (later if abs(later) < self._timeout else 0.0)
            distance = math.dist(reading.position, self.motion.position + coasted)
            by_stamps = 2 * STAMP_ERROR * math.hypot(*self.motion.velocity.tolist())
            if distance > min(LEAST_JUMP, self._scenario.capture_radius / 2) + by_stamps:
                self._conflicts.append((now, distance))

    def _conflict(self, now: float) -> Fault:
        if len(self._conflicts) < CONFLICTS or now - self._conflicts[0][0] > CONFLICT_TIME:
            return NO_FAULT
        distance = median(distance for _, distance in self._conflicts)
        topic = self._interface.topics(self._role)[0]
        return Fault(
            FaultKind.POSES_DISAGREE, self._role, topic=topic, distance=distance, nodes=self.rivals
        )

    def _note_reset(self, now: float, reading: Reading, stamp: int) -> None:
        """PX4 counts the resets of its heading too, which are routine and move nothing."""
        before, self._resets = self._resets, reading.resets
        if before != reading.resets and self.motion:
            leap = self._history.leap(self._seconds(stamp), reading.position, self.motion.velocity)
            if leap:
                self._hold_fault(now, Fault(FaultKind.ESTIMATOR_RESET, self._role, distance=leap))

    def take(self, now: float, arrival: int, reading: Reading, asked: Array) -> Motion | None:
        """Take a reading, and return its motion if it is kept. `asked` is the course's velocity."""
        stamp = self._stamps.choose(reading.stamp, arrival)
        self._note_conflict(now, reading, stamp)
        if self._stamps.latest and 0 < stamp - self._stamps.latest < SHORTEST_PERIOD_NS:
            self._bursts[-1] += 1
            return None
        if self._heard > -math.inf and stamp != self._stamps.latest:
            self._gaps.append(now - self._heard)
            self._bursts.append(0)
        self._bursts[-1] += 1
        self._heard = now
        self._note_reset(now, reading, stamp)

        if doubt := self._judge(reading, stamp, arrival, asked):
            if not self._doubt:
                self._doubt, self._doubted_from = doubt, stamp
            # Counting its own stamps too notices vehicles that fly on after /clock has died.
            went_on = stamp - self._doubted_from > self._timeout * NANOSECONDS
            if now - self._kept > self._timeout or (
                went_on and doubt.kind == self._doubt.kind != FaultKind.POSE_FROZEN
            ):
                self._hold_fault(now, self._doubt)
            return None
        self._stamps.keep(stamp, arrival)
        self.motion, self.stamp = self._keep(reading, stamp, asked), stamp
        self._kept, self._doubt = now, NO_FAULT
        if self._history.is_stuck:
            self._hold_fault(now, Fault(FaultKind.POSE_STUCK, self._role))
        return self.motion

    def fault(self, now: float) -> Fault:
        """Return why the readings cannot be flown on."""
        if conflict := self._conflict(now):
            return conflict
        if now - self._fault_at <= self._timeout:
            return self._held_fault
        if self.motion is None and not self._doubt:
            topic = self._interface.topics(self._role)[0]
            return Fault(FaultKind.NO_ODOMETRY, self._role, topic=topic)
        if now - self._kept > self._timeout:
            is_silent = now - self._heard > self._timeout / 2 or not self._doubt
            return Fault(FaultKind.ODOMETRY_STALE, self._role) if is_silent else self._doubt
        return NO_FAULT

    def slowness(self, now: float) -> Fault:
        """Say so if the readings come so seldom that one lost message would stop the flight."""
        gap = median(self._gaps) if len(self._gaps) > 1 else 0.0
        if gap <= self._timeout / 2 or now - self._heard > 3 * gap:
            return NO_FAULT
        if (size := median(self._bursts)) > 1 and size / gap >= 2 / self._timeout:
            facts = {
                "rate": size / fmean(self._gaps),
                "size": size,
                "gap": gap,
                "needed": self._timeout / 2,
            }
            return Fault(FaultKind.ODOMETRY_IN_BURSTS, self._role, **facts)
        needed, advice = 2 / self._timeout, self._interface.rate_advice
        return Fault(
            FaultKind.ODOMETRY_SLOW, self._role, rate=1 / gap, needed=needed, advice=advice
        )

    @property
    def warning(self) -> str:
        """What looks wrong, without being a reason to stop."""
        role, scale = self._role, self._twists.scale
        if self._twists.disagrees and math.isnan(scale):
            question = f"is twist_frame ('{self._interface.twist_frame}') right?"
            if self.is_estimate or self._interface.odometry_type == "px4":
                question = "check its estimator"
            return (
                f"the {role}'s twist disagrees with the motion of its pose, so it is not used; "
                f"{question}"
            )
        if self._twists.disagrees:
            return (
                f"the {role}'s pose moves at another speed than its twist, so that is not used; "
                "a slow simulator must stamp with its own time, and needs flight.clock: simulated"
            )
        if self._stamps.are_missing and self.motion:
            return f"the {role}'s stamps are zero, so the time of arrival is used"
        return ""
