"""Tells a vehicle that disobeys from one that obeys within tight limits, as ArduCopter does."""

import math
from collections import deque

import numpy as np

from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS, ModelVehicle
from tadef_ros.sources.following import WINDOW, Response

SLUGGISH_AUTOPILOTS = ("arducopter", "arducopter_tuned")
STEP = 0.02  # s
MODEL_ERROR = 0.3  # of what the model falls behind
LEAST_BEHIND = 0.1  # m/s; if it falls behind by less, its limits play little part


class SluggishVehicle:
    """A model that gets the same setpoints. No mere lag would explain its limits on jerk."""

    def __init__(self, autopilot: str, kept: int) -> None:
        self._model = ModelVehicle(AUTOPILOTS[autopilot](), (0.0, 0.0, 0.0))
        self._path: deque[complex] = deque([0j], maxlen=kept)

    def fly(self, period: float, asked: complex, pushed: complex) -> None:
        """Fly on, given the sums of what was sent during this period."""
        means = (complex(part / period) for part in (asked, pushed))
        self._model.command(*((mean.real, mean.imag, 0.0) for mean in means))
        steps = math.ceil(min(period, WINDOW) / STEP)
        for _ in range(steps):
            self._model.step(min(period, WINDOW) / steps)
        self._path.append(complex(*self._model.position[:2]))

    def explains(self, stretch: Response, allowed: float, leash: float) -> bool:
        """Tell whether the vehicle did what the model did, to within `allowed` m/s.

        The setpoints wait for a vehicle that is `leash` m/s behind them. So a model that keeps up
        with them is that near to any vehicle, and must be much nearer to prove anything.
        """
        path = np.array(self._path)[-len(stretch.time) :]
        gap = stretch.asked - path  # a vehicle that swings may end the stretch level again
        behind = np.abs(np.subtract.outer(gap, gap)).max() / WINDOW
        error = abs(stretch.position[-1] - stretch.position[0] - path[-1] + path[0]) / WINDOW
        if behind > LEAST_BEHIND:
            return bool(error < allowed + MODEL_ERROR * behind)
        return bool(error < min(allowed, MODEL_ERROR * leash))
