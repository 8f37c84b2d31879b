"""When a bridge sends setpoints, so that its vehicle hovers before the flight and after it."""

import math

from tadef_ros.flight.safety.readiness import Readiness
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.scenario.model import Flight
from tadef_ros.sources.frames import Motion

AIRBORNE = 0.3  # m above the field, or the geofence's floor, for a stack that does not say
HOVER_SPEED = 0.2  # m/s
HOVER_TIME = 1.0  # s
BRAKING_TIME = 1.0  # s for which a stopped vehicle is held before it is handed back
NOTHING_SAID = Readiness()


class Handover:
    """`is_streaming` tells whether to send. A stream that ends must be followed by a hand-back."""

    def __init__(self, flight: Flight, interface: Interface) -> None:
        self._from = interface.stream_from
        self._airborne = max(AIRBORNE, flight.geofence_min[2])
        self._hovering_since, self._flew_at = math.inf, -math.inf
        self.is_streaming = self._from == "launch"

    def _follow_take_off(self, now: float, motion: Motion, said: Readiness) -> None:
        # Some stacks call a vehicle airborne while it still climbs, so it must hover too.
        is_airborne = said.airborne or motion.position[2] > self._airborne
        is_hovering = is_airborne and math.hypot(*motion.velocity.tolist()) < HOVER_SPEED
        self._hovering_since = min(self._hovering_since, now) if is_hovering else math.inf
        has_hovered = self.is_streaming or now - self._hovering_since >= HOVER_TIME
        self.is_streaming = bool(is_airborne and has_hovered)

    def update(
        self,
        now: float,
        motion: Motion | None,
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
