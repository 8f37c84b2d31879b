"""An agent that is only a simulated point, flown beside real vehicles."""

import math
from collections.abc import Iterator

import numpy as np

from tadef_ros.faults import NO_FAULT, Fault
from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.plan import RunUp
from tadef_ros.flight.safety.gate import Gate
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import Motion


class _PointGate(Gate):
    """A point is sent nothing and has no tracker, so it need only keep to the phases."""

    def is_live(self, now: float, stamp: int) -> bool:
        return True

    def speed_limit(self, now: float) -> float:
        return math.inf

    def _unfit_pose(self, now: float) -> Fault:
        return NO_FAULT


class VirtualVehicle(BridgedVehicle):
    """Flies its course exactly. It keeps the real vehicles' time, which the referee passes on."""

    _gate_type = _PointGate

    def __init__(self, scenario: Scenario, role: str) -> None:
        super().__init__(scenario, role, PRESETS["mavros"])
        place = np.array([*RunUp(scenario, role).staging_point, scenario.vehicle(role).height])
        self.motion = Motion(place, np.zeros(3), np.eye(3))

    @property
    def height(self) -> float:
        """It has none."""
        return math.nan

    def keep_up(self, now: float, stamp: int) -> Motion | None:
        """Fly on to `stamp`, and return the motion then, unless no time has passed."""
        if stamp == self.stamp or not (demand := self.demand(now)) or self.motion is None:
            return None
        period = max((stamp - self.stamp) / NANOSECONDS, 0.0)
        before = self._course.velocity
        velocity = before + period * demand.acceleration
        position = self.motion.position + 0.5 * period * (before + velocity)
        self._fly(now, stamp, Motion(position, velocity, self.motion.attitude))
        return self.motion

    def _objections(self, now: float) -> Iterator[Fault]:
        return iter(())
