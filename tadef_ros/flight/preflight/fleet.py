"""The vehicles and the trackers that `tadef check` flies."""

import math
import random
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from tadef_ros.flight.preflight.crazyflie_model import CrazyflieModel
from tadef_ros.flight.preflight.dry_run import Tracker
from tadef_ros.flight.preflight.estimator_model import Wander
from tadef_ros.flight.preflight.vehicle_models import (
    HUMMINGBIRD_DELAY,
    HUMMINGBIRD_DRAG,
    LagLoop,
    ModelVehicle,
    hummingbird_loop,
    stock_vehicle,
)
from tadef_ros.scenario.model import Flight
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import Reading

VEHICLES = ("arducopter", "px4", "arducopter_tuned", "crazyflie", "hummingbird", "lag")
# The model that is most like each plant's vehicles
MODEL_OF_PLANT = {
    "rotorpy": "hummingbird",
    "crazyswarm2": "crazyflie",
    "mavros": "px4",
    "px4": "px4",
}
ODOMETRY_HZ = 30.0
OUTDOORS = 20.0  # m; in a field whose shorter side is so long, PX4 is taken to fly by satellites
TRACKED_WANDER = 0.1  # of that by satellites, for an estimate that a tracker feeds


def is_outdoors(flight: Flight) -> bool:
    """Tell whether the field is too large for a room."""
    return min(flight.geofence_max[axis] - flight.geofence_min[axis] for axis in (0, 1)) >= OUTDOORS


def model_vehicle(
    name: str, flight: Flight, place: Sequence[float], seed: object = 0
) -> ModelVehicle:
    """Return one of the `VEHICLES`, in a hover. `lag` lags by `flight.response_time`."""
    scale = 1.0 if is_outdoors(flight) else TRACKED_WANDER
    makers: dict[str, Callable[[], ModelVehicle]] = {
        "lag": lambda: ModelVehicle(LagLoop(flight.response_time), place),
        "hummingbird": lambda: ModelVehicle(
            hummingbird_loop(), place, HUMMINGBIRD_DRAG, HUMMINGBIRD_DELAY
        ),
        "crazyflie": lambda: CrazyflieModel(place),
        "px4": lambda: stock_vehicle(name, place, Wander(scale, (seed, *place))),
    }
    return makers.get(name, lambda: stock_vehicle(name, place))()


class TrackerModel(NamedTuple):
    """A tracker's errors, as standard deviations. With NaN for the velocity it has no twist."""

    position: float  # m
    velocity: float  # m/s
    late: int = 1  # readings
    jitter: float = 0.001  # s, of the stamps
    loss: float = 0.05

    def tracker(self, seed: object) -> Tracker:
        """Return one with random errors of its own."""
        chance, queues = random.Random(str(seed)), defaultdict[str, deque[Reading]](deque)

        def spoilt(vector: Sequence[float], deviation: float) -> tuple[float, float, float]:
            east, north, up = (chance.gauss(part, deviation) for part in vector)
            return east, north, up

        def track(role: str, true: Reading) -> Iterable[Reading]:
            queues[role].append(
                true._replace(
                    stamp=true.stamp + round(chance.gauss(0.0, self.jitter * NANOSECONDS)),
                    position=spoilt(true.position, self.position),
                    velocity=spoilt(true.velocity, self.velocity),
                )
            )
            due = [queues[role].popleft()] if len(queues[role]) > self.late else []
            return [] if chance.random() < self.loss else due

        return track


TRACKERS = {"odometry": TrackerModel(0.01, 0.02), "poses alone": TrackerModel(0.002, math.nan)}
