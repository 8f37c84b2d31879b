"""Measures how far a vehicle's poses stray from the path that its velocities give."""

import math
from collections import deque
from itertools import pairwise

from tadef_ros.guidance.state import State, coast
from tadef_ros.simulation.setup import NANOSECONDS

WINDOW = 1.0  # s


class Scatter:
    """Noise shows in it, and so do stamps that were taken at the end of an uneven link."""

    def __init__(self) -> None:
        self._heard: deque[tuple[int, State]] = deque()

    def add(self, stamp: int, state: State) -> None:
        """Take a state."""
        self._heard.append((stamp, state))
        while abs(stamp - self._heard[0][0]) > WINDOW * NANOSECONDS:
            self._heard.popleft()

    @property
    def size(self) -> float:
        """The metres by which the worst of the last poses missed where the one before it led."""
        return max((_surprise(*one, *next_) for one, next_ in pairwise(self._heard)), default=0.0)


def _surprise(since: int, before: State, stamp: int, state: State) -> float:
    half = (stamp - since) / NANOSECONDS / 2
    return math.dist(coast(before, half)[:2], coast(state, -half)[:2])
