"""The wind and the tracker of the RotorPy plant. Both follow from the scenario's seed."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import Array

GUST_SHARE, GUST_TIME = 0.3, 2.0  # of the mean wind, on each axis; and the s that a gust lasts

Odometry = tuple[Array, Array, Array, Array]


class Surroundings:
    """One vehicle's. The mean wind is the same for all three, and the gusts are its own."""

    def __init__(self, scenario: Scenario, role: str) -> None:
        self._sensing, self._chance = (
            scenario.sensing,
            np.random.default_rng([scenario.seed, 1 + ROLES.index(role)]),
        )
        toward = np.random.default_rng(scenario.seed).uniform(0.0, math.tau)
        self._mean = scenario.flight.wind * np.array([math.cos(toward), math.sin(toward), 0.0])
        self._gusts, self._gust = GUST_SHARE * scenario.flight.wind, np.zeros(3)
        self._on_the_way = deque[tuple[int, Odometry]]()

    def wind(self, period: float) -> Array:
        """Return the wind's velocity, `period` after the last."""
        kept = math.exp(-period / GUST_TIME)
        self._gust[:2] = self._chance.normal(
            kept * self._gust[:2], self._gusts * math.sqrt(1 - kept**2)
        )
        return np.asarray(self._mean + self._gust)

    def measure(self, stamp: int, true: Odometry) -> None:
        """Take a vehicle's true odometry, and add the noise of `sensing`."""
        position, orientation, velocity, rates = true
        position = self._chance.normal(position, self._sensing.position_noise)
        velocity = self._chance.normal(velocity, self._sensing.velocity_noise)
        self._on_the_way.append((stamp, (position, orientation, velocity, rates)))

    def arrived(self, now: int) -> Iterator[tuple[int, Odometry]]:
        """Yield each measurement whose delay is over, with its stamp."""
        due = now - round(self._sensing.delay * NANOSECONDS)
        while self._on_the_way and self._on_the_way[0][0] <= due:
            yield self._on_the_way.popleft()
