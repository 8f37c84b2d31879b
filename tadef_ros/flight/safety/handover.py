"""When a bridge sends setpoints, so that its vehicle hovers before the flight and after it."""

import math
from typing import NamedTuple

from tadef_ros.flight.safety.gate import Pose
from tadef_ros.flight.safety.limits import AIRBORNE, BRAKING_TIME, HOVER_SPEED, HOVER_TIME
from tadef_ros.flight.safety.readiness import Readiness
from tadef_ros.scenario.model import Flight

NOTHING_SAID = Readiness()


class Channel(NamedTuple):
    """What a vehicle's stack takes from us."""

    stream_from: str  # launch, hover or start
    needs_position: bool = False  # in every setpoint, as a Crazyflie does
    offers_position: bool = False  # a setpoint may have one, and has an acceleration
    has_heartbeat: bool = False  # as PX4 needs over DDS
    hands_back: bool = False  # the stream must end with `go_to` and the notice


class Handover:
    """`is_streaming` tells whether to send. A stream that ends must be followed by a hand-back."""

    def __init__(self, flight: Flight, interface: Channel) -> None:
        self._from = interface.stream_from
        self._airborne = max(AIRBORNE, flight.geofence_min[2])
        self._hovering_since, self._flew_at = math.inf, -math.inf
        self.is_streaming = self._from == "launch"

    def is_airborne(self, pose: Pose | None, said: Readiness) -> bool:
        """Go by the vehicle's word or, if it gives none, by its height."""
        if said.airborne is None:
            return pose is not None and pose.position[2] > self._airborne
        return said.airborne

    def _follow_take_off(self, now: float, motion: Pose, said: Readiness) -> None:
        # Some stacks call a vehicle airborne while it still climbs, so it must hover too.
        is_airborne = self.is_airborne(motion, said)
        is_hovering = is_airborne and math.hypot(*motion.velocity) < HOVER_SPEED
        self._hovering_since = min(self._hovering_since, now) if is_hovering else math.inf
        has_hovered = self.is_streaming or now - self._hovering_since >= HOVER_TIME
        self.is_streaming = bool(is_airborne and has_hovered)

    def update(
        self,
        now: float,
        motion: Pose | None,
        *,
        is_flying: bool,
        said: Readiness = NOTHING_SAID,
        is_finished: bool = False,
    ) -> None:
        """Decide for this moment. `motion` is None while it is not known.

        Once the status `is_finished`, the user may call `land`, which a setpoint would cancel.
        """
        if is_flying:
            self.is_streaming, self._flew_at = True, now
        elif self._from == "start":
            self.is_streaming = now - self._flew_at <= BRAKING_TIME and not is_finished
        elif self._from == "hover" and False in (said.armed, said.airborne):
            self.is_streaming, self._hovering_since = now - self._flew_at <= BRAKING_TIME, math.inf
        elif self._from == "hover" and motion and self._flew_at == -math.inf:
            self._follow_take_off(now, motion, said)
