"""Notices a twist that disagrees with the motion of the pose: a mislabelled frame."""

import numpy as np

from tadef_ros.vehicles.frames import Motion

WINDOW = 1.0  # s
LEAST_SPEED = 0.3  # m/s; slower than this, noise decides
TOLERANCE = 0.3  # of the distance flown: a turn of about 17 degrees


class TwistCheck:
    """Compares the integral of the reported velocity with the change of position."""

    def __init__(self) -> None:
        self.disagrees = False
        self._window: tuple[float, Motion] | None = None
        self._last_time = 0.0
        self._integral = np.zeros(3)

    def add(self, time: float, motion: Motion) -> None:
        """Take the next sample. Once `disagrees` is set, it stays set."""
        if self._window is not None and 0.0 < time - self._last_time < WINDOW / 2:
            self._integral += motion.velocity * (time - self._last_time)
            self._last_time = time
            began, first = self._window
            if time - began < WINDOW:
                return
            moved = motion.position - first.position
            flown = max(np.linalg.norm(moved), np.linalg.norm(self._integral))
            if flown > LEAST_SPEED * WINDOW:
                self.disagrees |= bool(np.linalg.norm(moved - self._integral) > TOLERANCE * flown)
        self._window, self._last_time, self._integral = (time, motion), time, np.zeros(3)
