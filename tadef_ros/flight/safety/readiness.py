"""What a vehicle says of itself, and the checks of that."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.safety.limits import FRAME_OFFSET, FRAME_TURN, SAG_TIME


class Readiness(NamedTuple):
    """A fact is None until the vehicle has said it, and only False stops a flight."""

    connected: bool | None = None
    armed: bool | None = None
    airborne: bool | None = None  # and neither taking off nor landing
    takes_setpoints: bool | None = None
    charged: bool | None = None
    mode: str = ""  # the one in which it takes setpoints, if its stack has modes
    battery: str = ""  # in words
    origin: tuple[float, float, float] | None = None  # latitude, longitude and altitude
    valid_until: float = math.inf  # on the clock on which silence is measured
    failsafe: str = ""  # in the stack's words, while one is on
    announcement: str = ""  # its last line of text about a failsafe
    sagging_since: float = math.inf  # its voltage has been too low from then on
    has_fix: bool | None = None  # from satellites; an origin without one was typed in
    holds_place: bool | None = None  # at a velocity of zero, which PX4 does not


class Estimate(NamedTuple):
    """Where a vehicle itself thinks it is, and so the frame in which it takes a position."""

    position: Sequence[float]
    heading: float


def readiness_faults(role: str, said: Readiness, now: float, has_begun: bool) -> Iterator[Fault]:
    """Yield each reason that a vehicle gives not to fly it."""
    if said.connected is False or not now <= said.valid_until:
        yield Fault(FaultKind.STATUS_LOST, role)
        return
    if said.armed is False:
        yield Fault(FaultKind.NOT_ARMED, role)
    if said.airborne is False:
        yield Fault(FaultKind.NOT_AIRBORNE, role)
    if said.failsafe:
        words = f"{said.failsafe}; it last said '{said.announcement}'"
        yield Fault(FaultKind.FAILSAFE, role, words=words if said.announcement else said.failsafe)
    if said.takes_setpoints is False and said.mode:
        how = "has left" if has_begun else "is not in"
        yield Fault(FaultKind.WRONG_MODE, role, how=how, mode=said.mode)
    elif said.takes_setpoints is False:
        yield Fault(FaultKind.VEHICLE_LOCKED, role)
    if said.charged is False or now - said.sagging_since >= (SAG_TIME if has_begun else 0.0):
        yield Fault(FaultKind.BATTERY_LOW, role, charge=said.battery)


def frame_fault(role: str, ours: Estimate, own: Estimate, moved: float) -> Fault:
    """Say so if the two disagree, though one may be older and have `moved` since.

    A tracker of a single marker gives no heading, so a NaN there is no disagreement.
    """
    offset = [own.position[axis] - ours.position[axis] for axis in range(3)]
    turn = math.degrees(math.remainder(own.heading - ours.heading, math.tau))
    if not math.hypot(*offset) <= FRAME_OFFSET + moved or abs(turn) > FRAME_TURN:
        facts = {"east": offset[0], "north": offset[1], "up": offset[2], "turned_deg": turn}
        turned = "" if math.isnan(turn) else f", and turned by {round(turn)} degrees"
        distance = math.hypot(*offset)
        return Fault(FaultKind.FRAMES_DIFFER, role, distance=distance, turned=turned, **facts)
    return NO_FAULT
