"""Vehicles that do not do what they are told, and positions that leave their twists."""

import cmath
import math
import random
from dataclasses import dataclass, field

from support.flights import dry_run, seconds
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.guidance.state import ROLES


def _changed(vector, change):
    planar = change(complex(*vector[:2]))
    return planar.real, planar.imag, *vector[2:]


def _rewire(model, change):
    obey = model.command
    model.command = lambda *sent: obey(*(_changed(part, change) for part in sent))


def turned(flight, role, degrees=90):
    _rewire(flight.models[role], lambda sent: sent * cmath.rect(1, math.radians(degrees)))


def mirrored(flight, role, degrees=45):
    """About a line at this angle from east. At 45 degrees, east and north change places."""
    turn = cmath.rect(1, math.radians(2 * degrees))
    _rewire(flight.models[role], lambda sent: sent.conjugate() * turn)


def partner(role):
    return ROLES[ROLES.index(role) - 1]


def swapped(flight, role):
    one, other = flight.models[role], flight.models[partner(role)]
    one.command, other.command = other.command, one.command


def upside_down(flight, role):
    model = flight.models[role]
    obey = model.command
    model.command = lambda velocity, *rest: obey((*velocity[:2], -velocity[2]), *rest)


def taken_over(flight, role, turn=0j):
    """A pilot flies it at `turn` times the velocity that it has: by default, into a hover."""
    model = flight.models[role]
    model.command(_changed((*model.velocity[:2], 0), lambda velocity: velocity * turn))
    model.command = lambda *sent: None


@dataclass
class Tracker:
    """Adds noise and, from `since`, a drift of one position alone, at a velocity and for a time."""

    seed: int = 0
    position_noise: float = 0.002
    twist_noise: float = 0.01
    twist_bias: complex = 0j
    drifts: dict = field(default_factory=dict)  # by role: since, velocity and seconds

    def __post_init__(self):
        self._gauss = random.Random(self.seed).gauss

    def __call__(self, role, reading):
        since, velocity, lasting = self.drifts.get(role, (0, 0, 0))
        drift = velocity * min(max(seconds(reading.stamp) - since, 0), lasting)
        position = _changed(reading.position, lambda true: true + drift)
        twist = _changed(reading.velocity, lambda true: true + self.twist_bias)
        return [
            reading._replace(
                position=tuple(self._gauss(part, self.position_noise) for part in position),
                velocity=tuple(self._gauss(part, self.twist_noise) for part in twist),
            )
        ]


def drifting(flight, role, speed=0.15, lasting=math.inf, degrees=90):
    """The position slides away, at an angle to the vehicle's course."""
    course = cmath.phase(complex(*flight.models[role].velocity[:2])) + math.radians(degrees)
    since = seconds(flight.bridges[role].stamp)
    flight.tracker.drifts[role] = since, cmath.rect(speed, course), lasting


def noisy_flight(scenario, loop, tracker=None, **options):
    tracker = tracker or Tracker()
    flight = dry_run(scenario, loop, tracker=tracker, **options)
    flight.tracker = tracker
    return flight


def fly_with(flight, fault, role, engaged_for=None, **how):
    """Bring a fault on at the start, or so long into the engagement.

    Return the seconds from then to the end, and the greatest speed of any vehicle meanwhile.
    """
    experiment, began, top_speed = flight.experiment, None, 0
    for stamp in flight.steps(120):
        if began is not None:
            speeds = (math.hypot(*model.velocity) for model in flight.models.values())
            top_speed = max(top_speed, *speeds)
        elif (
            experiment.phase == Phase.POSITIONING
            if engaged_for is None
            else experiment.phase == Phase.ENGAGED and stamp > experiment.start + engaged_for * 1e9
        ):
            fault(flight, role, **how)
            began = stamp
    return math.inf if began is None else (stamp - began) / 1e9, top_speed
