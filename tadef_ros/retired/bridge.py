"""Ways to feed a bridged vehicle, and to ask it for one form of setpoint. Bridges use `orders`."""

from typing import Any

import numpy as np

from tadef_ros.flight.bridge.vehicle import BridgedVehicle, Demand
from tadef_ros.flight.safety.checks import Setpoint
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import Array, Motion
from tadef_ros.sources.freezes import frozen_samples
from tadef_ros.sources.readers import ODOMETRY, reader_for
from tadef_ros.sources.rotation import UNKNOWN


def take_odometry(vehicle: BridgedVehicle, now: float, stamp: int, odometry: Any) -> Motion | None:
    """Take a `nav_msgs/Odometry` as a reading."""
    reading = reader_for(ODOMETRY, "", vehicle.convention)(odometry)
    assert reading is not None
    return vehicle.take_reading(now, round(now * NANOSECONDS), reading._replace(stamp=stamp))


def _admitted(vehicle: BridgedVehicle, now: float, wanted: Setpoint) -> Demand | None:
    if vehicle.motion is None or (steering := vehicle.dispatcher.admit(now, wanted)) is None:
        return None
    velocity, acceleration, position = steering.setpoint
    return Demand(*map(np.array, (position or UNKNOWN, velocity, acceleration)))


def own_demand(vehicle: BridgedVehicle, now: float) -> Demand | None:
    """Return the whole course as the gate admits it, whether or not it would be sent now."""
    demand = _admitted(vehicle, now, vehicle._whole_course(now))
    if demand and vehicle.motion and np.isnan(demand.position).any():
        here = vehicle._in_own(Setpoint(position=vehicle.motion.position.tolist())).position
        return demand._replace(position=np.array(here))
    return demand


def feed_forward(vehicle: BridgedVehicle, now: float) -> Demand | None:
    """Return the velocity and the acceleration that the gate admits. A position of NaN is none."""
    return _admitted(vehicle, now, vehicle._with_acceleration(now))


def setpoint(vehicle: BridgedVehicle, now: float) -> Array:
    """Return the velocity that the gate admits, in the frame in which the vehicle takes it."""
    demand = _admitted(vehicle, now, vehicle._velocity_alone(now))
    return demand.velocity if demand else np.zeros(3)


def frozen_for(time: Array, position: Array, velocity: Array | None = None) -> float:
    """Return for how many seconds the newest pose has been frozen; zero if it is not."""
    fresh = np.flatnonzero(~frozen_samples(time, position, velocity))
    return float(time[-1] - time[fresh[-1]]) if len(fresh) else 0.0
