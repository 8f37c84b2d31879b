"""Experiments in one process, on model vehicles and trackers with faults to order."""

import math
import random
from collections import defaultdict, deque

from tadef_ros.api import load_scenario
from tadef_ros.flight.plan import RunUp
from tadef_ros.flight.preflight.dry_run import EPOCH_NS, DryRun
from tadef_ros.flight.preflight.multirotor import Multirotor
from tadef_ros.flight.preflight.vehicle_models import LagLoop, ModelVehicle
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.guidance.state import State
from tadef_ros.scenario.prepare import starting_position

LAB, ROOM = load_scenario("lab"), load_scenario("room")


def dry_run(scenario=LAB, loop=lambda: LagLoop(0.2), *, staged=True, drag=0.0, **options):
    def place(role):
        return RunUp(scenario, role).staging_point if staged else starting_position(scenario, role)

    models = {
        role: ModelVehicle(loop(), (*place(role), scenario.vehicle(role).height), drag)
        for role in scenario.real_roles()
    }
    return DryRun(scenario, models, **{"odometry_hz": 30} | options)


class RotorPyVehicle:
    """RotorPy's multirotor, as a dry run takes it."""

    def __init__(self, scenario, role):
        hover = State(*RunUp(scenario, role).staging_point, 0, 0)
        self._rotors = Multirotor(hover, scenario.vehicle(role), PRESETS["mavros"])

    def command(self, velocity):
        self._rotors.setpoint[:] = velocity

    def step(self, period):
        self._rotors.step(period)
        state = self._rotors._state
        self.position, self.velocity = tuple(state["x"].tolist()), tuple(state["v"].tolist())


def on_rotorpy(scenario):
    return {role: RotorPyVehicle(scenario, role) for role in scenario.real_roles()}


def flown_through(scenario, models, **options):
    """Return the experiment at its end."""
    flight = DryRun(scenario, models, odometry_hz=30, **options)
    fly(flight, 200)
    return flight.experiment


def fly(flight, patience=60):
    """Return the seconds after which it ended."""
    return max(map(seconds, flight.steps(patience)))


def seconds(stamp):
    return (stamp - EPOCH_NS) / 1e9


def faulty(role, change, start=0.0, end=1e9):
    """A tracker that applies `change` to one vehicle's readings for a while. None is silence."""

    def tracker(whose, reading):
        if whose == role and start <= seconds(reading.stamp) < end:
            reading = change(reading)
        return [reading] if reading else []

    return tracker


def late(readings):
    """A tracker that delivers each reading so many readings late."""
    queues = defaultdict(deque)

    def tracker(role, reading):
        queues[role].append(reading)
        return [queues[role].popleft()] if len(queues[role]) > readings else []

    return tracker


def noisy(seed, position=0.01, velocity=0.02, loss=0.05):
    chance = random.Random(seed)

    def tracker(role, reading):
        reading = reading._replace(
            stamp=reading.stamp + round(chance.gauss(0, 1e6)),
            position=tuple(chance.gauss(part, position) for part in reading.position),
            velocity=tuple(chance.gauss(part, velocity) for part in reading.velocity),
        )
        return [] if chance.random() < loss else [reading]

    return tracker


def wandering(seed, twist=0.0, position=0.0):
    """An autopilot's estimate, which is smooth. Each error is in m/s, rms on each axis.

    The twist has a steady bias. The position sways with a period of some seconds, as by GPS.
    """
    chance, quiet = random.Random(seed), noisy(seed, 0.0002, 0.002, loss=0.0)
    errors = defaultdict(
        lambda: [(chance.gauss(0, twist), chance.uniform(1, 3), chance.uniform(0, 7)) for _ in "xy"]
    )

    def tracker(role, reading):
        place, velocity = list(reading.position), list(reading.velocity)
        for axis, (bias, rate, phase) in enumerate(errors[role]):
            place[axis] += (
                2**0.5 * position / rate * math.sin(rate * seconds(reading.stamp) + phase)
            )
            velocity[axis] += bias
        [read] = quiet(role, reading._replace(position=place, velocity=velocity))
        return [read._replace(stamp=reading.stamp)]

    return tracker
