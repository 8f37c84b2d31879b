"""One bridge and a model in a closed loop, flown by a reckless law until it is stopped."""

import cmath
import math
import random
from typing import NamedTuple

from support.flights import LAB
from tadef_ros.faults import Fault, FaultKind
from tadef_ros.flight.bridge.setpoint import Command
from tadef_ros.flight.preflight.crazyflie_model import CrazyflieModel
from tadef_ros.flight.preflight.dry_run import EPOCH_NS, ModelLink
from tadef_ros.flight.preflight.fleet import TRACKERS
from tadef_ros.flight.preflight.vehicle_models import (
    AUTOPILOTS,
    LagLoop,
    ModelVehicle,
    hummingbird_loop,
    stock_vehicle,
)
from tadef_ros.flight.safety.checks import clearance
from tadef_ros.scenario.loading import with_changes

STEP = 0.02  # s
WATCHED = 15.0  # s after the stop
LOOPS = AUTOPILOTS | {"hummingbird": hummingbird_loop, "lag": lambda: LagLoop(0.5)}
# Each model, and whether it is sent more than a velocity
WIRINGS = [(name, more) for name in AUTOPILOTS for more in (True, False)]
WIRINGS += [("crazyflie", True), ("hummingbird", False), ("lag", False)]


class Stop(NamedTuple):
    reason: str
    clearance: float  # the least, from the beginning to the end
    speed: float  # at the end


def reckless_flight(name, feed_forward, drag, seed):
    """The law accelerates at its limit, in a new direction every second or two."""
    chance = random.Random(f"{name} {feed_forward} {drag} {seed}")
    speed = chance.choice([0.6, 1.2, 3, 5] if name != "crazyflie" else [0.6, 1.2, 2])
    accel = chance.choice([one for one in (0.5, 1.5, 3) if one < 2 * speed])
    west, south, east, north = (chance.uniform(1, 1 + speed * (2 + speed)) for _ in range(4))
    fence = {"geofence_min": [-west, -south, 0.5], "geofence_max": [east, north, 10]}
    changes = {"flight": fence | {"max_speed": speed}, "defender.max_accel": accel}
    scenario = with_changes(LAB, changes)
    place = 0, 0, scenario.flight.defender.height
    if name == "crazyflie":
        model = CrazyflieModel(place, drag=drag)
    elif drag == "stock":
        model = stock_vehicle(name, place)
    else:
        model = ModelVehicle(LOOPS[name](), place, drag)
    link = ModelLink(scenario, "defender", model, feed_forward)
    bridge, tracker = link.bridge, chance.choice([*TRACKERS.values()]).tracker(seed)
    abort_at, turn_at, stopped_at = chance.uniform(3, 16), 0, math.inf
    now, least = 0, math.inf
    while now < stopped_at + WATCHED:
        now += STEP
        stamp = EPOCH_NS + round(now * 1e9)
        model.step(STEP / 2), model.step(STEP / 2)
        list(link.report(now, stamp, tracker))
        if now > turn_at:
            push = cmath.rect(accel * chance.choice([1, 1, 0.5, 0]), chance.uniform(0, math.tau))
            turn_at = now + chance.uniform(0.5, 2.5)
        bridge.take_command(now, Command(0, push.real, push.imag))
        phase = (
            "holding" if now < 0.5 else "positioning" if bridge.phase == "holding" else "engaged"
        )
        bridge.take_status(now, phase, 1)
        if now > abort_at:
            bridge.stop(Fault(FaultKind.ABORT_REQUESTED))
        link.steer(now)
        if phase == "engaged" and bridge.fault(now):
            stopped_at = min(stopped_at, now)
        least = min(least, clearance(scenario.flight, model.position))
    return Stop(bridge.fault(now).kind.word, least, math.hypot(*model.velocity))
