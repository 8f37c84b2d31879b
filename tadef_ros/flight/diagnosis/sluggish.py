"""Tells a vehicle that disobeys from one that obeys within tight limits, as ArduCopter does."""

import math
from collections import deque

import numpy as np

from tadef_ros.flight.preflight.vehicle_models import stock_vehicle
from tadef_ros.sources.following import WINDOW, Plane, Response

SLUGGISH_AUTOPILOTS = ("arducopter", "arducopter_tuned", "px4")
STEP = 0.02  # s
# A vehicle may differ from the model by these shares of the usual allowance, and of what the model
# falls behind. Any more would hide a pilot who takes over in a hard turn.
ALLOWANCE_SHARE, MODEL_ERROR = 0.6, 0.2
LEAD_SHARE = 0.3
LEAST_BEHIND = 0.1  # m/s; if it falls behind by less, its limits play little part


def _parting(one: Plane, other: Plane) -> float:
    """Return how fast two paths part over a window. If one swings, its ends alone would hide it."""
    gap = one - other
    return float(np.abs(np.subtract.outer(gap, gap)).max() / WINDOW)


class SluggishVehicle:
    """A model that gets the same setpoints. No mere lag would explain its limits on jerk."""

    def __init__(self, autopilot: str, kept: int) -> None:
        self._model = stock_vehicle(autopilot, (0.0, 0.0, 0.0))
        self._path: deque[complex] = deque([0j], maxlen=kept)

    def fly(self, period: float, asked: complex, pushed: complex) -> None:
        """Fly on, given the sums of what was sent during this period."""
        means = (complex(part / period) for part in (asked, pushed))
        self._model.command(*((mean.real, mean.imag, 0.0) for mean in means))
        steps = math.ceil(min(period, WINDOW) / STEP)
        for _ in range(steps):
            self._model.step(min(period, WINDOW) / steps)
        self._path.append(complex(*self._model.position[:2]))

    def explains(self, stretch: Response, allowed: float, lead: float) -> bool:
        """Tell whether the vehicle did what the model did, given the usual allowance in m/s.

        The setpoints wait for a vehicle that is `lead` m/s behind them. So a model that keeps up
        with them is that near to any vehicle, and must be much nearer to prove anything.
        """
        path = np.array(self._path)[-len(stretch.time) :]
        behind, error = _parting(stretch.asked, path), _parting(stretch.position, path)
        if behind > LEAST_BEHIND:
            return error < ALLOWANCE_SHARE * allowed + MODEL_ERROR * behind
        return error < min(ALLOWANCE_SHARE * allowed, LEAD_SHARE * lead)
