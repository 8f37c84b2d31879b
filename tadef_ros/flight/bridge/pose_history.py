"""The last moments of one vehicle's poses, by which the next is judged."""

import math
from collections import deque
from itertools import takewhile

import numpy as np

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.bridge import velocity_estimate
from tadef_ros.flight.safety.limits import STUCK_DISTANCE, STUCK_TIME
from tadef_ros.sources.frames import Array
from tadef_ros.sources.freezes import LEAST_SPEED, SAME, frozen_samples
from tadef_ros.sources.jumps import LEAST_JUMP, LEAST_RESET, MAX_ACCEL, impossible_steps
from tadef_ros.sources.rotation import Vector
from tadef_ros.sources.windows import lengths

HISTORY = 1.2  # s
HOLD_UP = 0.2  # s for which a connection may deliver late


class PoseHistory:
    """Times are in seconds, from any origin near them."""

    def __init__(self, capture_radius: float, max_accel: float, role: str = "") -> None:
        self._role = role
        self._least_jump = min(LEAST_JUMP, capture_radius / 2)
        self._max_accel = max(MAX_ACCEL, 2 * max_accel)
        self._rows: deque[tuple[float, ...]] = deque()  # the time, the position and the twist
        self._asked: deque[Array] = deque()
        self._jump: Array | None = None
        self._stuck_time = self._stuck_distance = 0.0
        self._window, self._window_at = velocity_estimate.SHORTEST, -math.inf

    @property
    def is_stuck(self) -> bool:
        """Tell whether the pose froze at rest, where that could not be seen, or nothing obeys."""
        return self._stuck_time > STUCK_TIME and self._stuck_distance > STUCK_DISTANCE

    def _repeated_axes(self, position: Vector) -> int:
        """Return 3 if the whole position repeats the last, 2 if it does in the plane, or 0."""
        last = self._rows[-1][1:4]
        return next((n for n in (3, 2) if math.dist(position[:n], last[:n]) <= SAME), 0)

    def _is_frozen(self, row: tuple[float, ...], axes: int, asked: Array) -> bool:
        # An ideal vehicle stops dead when it is halted, so then only its twist can tell.
        twist, asked_speed = row[4 : 4 + axes], math.hypot(*asked[:axes].tolist())
        if asked_speed < LEAST_SPEED and not math.hypot(*twist) > LEAST_SPEED:
            return False
        table = np.array([*self._rows, row])
        return bool(frozen_samples(table[:, 0], table[:, 1:][:, :axes], table[:, 4:][:, :axes])[-1])

    def _jumped(self, row: tuple[float, ...], flying_at: Array) -> float:
        last = self._rows[-1]
        foreseen = (last[1:4] + flying_at * (row[0] - last[0])).tolist()
        if self._jump is None and math.dist(row[1:4], foreseen) <= self._least_jump:
            return 0.0
        # A pose that was stamped late lies behind its path, and those that catch up are no jump.
        since = last[0] - HOLD_UP
        recent = np.array([*takewhile(lambda kept: kept[0] >= since, reversed(self._rows))])
        surprises = row[1:4] - recent[:, 1:4] - flying_at * (row[0] - recent[:, :1])
        surprise = surprises[lengths(surprises).argmin()]
        size = math.hypot(*surprise.tolist())
        # What a vehicle could do grows with time, so a jump stands while the poses keep to it.
        if self._jump is None or math.dist(surprise, self._jump) > size:
            self._jump = None
            if size > self._least_jump:
                table = np.array([*self._rows, row])
                limits = self._max_accel, self._least_jump
                if impossible_steps(table[:, 0], table[:, 1:4], *limits)[-1]:
                    self._jump = surprise
        return 0.0 if self._jump is None else math.hypot(*self._jump.tolist())

    def leap(self, time: float, position: Vector, flying_at: Array) -> float:
        """Return how far a pose is from the path, if even a small jump must be why; or zero."""
        if not self._rows:
            return 0.0
        period = time - self._rows[-1][0]
        size = math.dist(position, self._rows[-1][1:4] + flying_at * period)
        return size if size > LEAST_RESET + 0.5 * self._max_accel * period**2 else 0.0

    def doubt(
        self, time: float, position: Vector, twist: Vector, flying_at: Array, asked: Array
    ) -> Fault:
        """Say what is wrong with a pose, given the last velocity and the one that is `asked`."""
        if not self._rows:
            return NO_FAULT
        row = (time, *position, *twist)
        if (axes := self._repeated_axes(position)) and self._is_frozen(row, axes, asked):
            return Fault(FaultKind.POSE_FROZEN, self._role)
        size = self._jumped(row, flying_at)
        return Fault(FaultKind.POSITION_JUMPED, self._role, distance=size) if size else NO_FAULT

    def add(self, time: float, position: Vector, twist: Vector, asked: Array) -> None:
        """Keep a pose."""
        rows = self._rows
        axes = self._repeated_axes(position) if rows else 0
        if (speed := math.hypot(*asked[:axes].tolist())) > LEAST_SPEED / 2:
            self._stuck_time += time - rows[-1][0]
            self._stuck_distance += speed * (time - rows[-1][0])
        else:
            self._stuck_time = self._stuck_distance = 0.0
        rows.append((time, *position, *twist))
        self._asked.append(asked)
        while time - rows[0][0] > HISTORY:
            rows.popleft()
            self._asked.popleft()

    def velocity(self) -> Array:
        """Estimate the velocity at the last pose."""
        table = np.array(self._rows)
        time, position = table[:, 0], table[:, 1:4]
        if len(time) > 1 and time[-1] - self._window_at > HISTORY / 4:
            rate = (len(time) - 1) / (time[-1] - time[0])
            self._window = velocity_estimate.window_for(
                velocity_estimate.position_noise(time, position), rate
            )
            self._window_at = time[-1]
        return velocity_estimate.latest_velocity(
            time, position, np.array(self._asked), self._window
        )
