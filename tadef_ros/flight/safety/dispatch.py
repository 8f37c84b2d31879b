"""Answers each tick of a bridge with all that is to be sent to its vehicle, and in what order."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from tadef_ros.flight.safety import limits
from tadef_ros.flight.safety.checks import ZERO, Setpoint
from tadef_ros.flight.safety.gate import Gate
from tadef_ros.flight.safety.hand_back import HandBack, Outbox, ServiceCall
from tadef_ros.flight.safety.handover import Channel, Handover
from tadef_ros.flight.safety.hold import Hold
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.flight.safety.readiness import Estimate
from tadef_ros.flight.safety.streams import StreamRequest, Streams
from tadef_ros.scenario.model import Flight


class Steering(NamedTuple):
    """A setpoint in the vehicle's own frame. The heading is for a stack that must have one."""

    setpoint: Setpoint
    heading: float


class Heartbeat(NamedTuple):
    """Tells PX4 that setpoints are on offer, and whether they have a position."""

    has_position: bool


Order = Steering | Heartbeat | ServiceCall | StreamRequest


class Dispatcher:
    """One vehicle's. `to_own` carries a setpoint from the field into the vehicle's frame."""

    def __init__(
        self, flight: Flight, gate: Gate, channel: Channel, to_own: Callable[[Setpoint], Setpoint]
    ) -> None:
        self._gate, self._to_own, self.channel = gate, to_own, channel
        self._handover, self.hold = Handover(flight, channel), Hold(flight.timeout)
        self._last = Steering(Setpoint(), math.nan)
        self._outbox, self._is_unsent, self._has_offered = Outbox(), False, False
        self._ended_at, self._stops_left = math.inf, limits.LAST_STOPS
        self.hand_back: HandBack | None = None
        self.streams = Streams()
        self.is_streaming = False
        self.is_finished = False  # the referee has said so, and the user may call `land`
        self.is_adrift = False  # the referee has seen its estimate slide away

    def learn(self, **facts: Any) -> None:
        """Take what has been seen of the stack's topics and services, as fields of `Channel`."""
        self.channel = self.channel._replace(**facts)

    def end(self, now: float) -> None:
        """Prepare for the end of the bridge. Go on with the ticks while it `is_busy`."""
        self._ended_at = min(self._ended_at, now)

    @property
    def is_busy(self) -> bool:
        """Whether more is to be sent."""
        return not self.hand_back.is_over if self.hand_back else self.is_streaming

    @property
    def is_handed_back(self) -> bool:
        """Whether the vehicle is known to have had its stop, and to be its own master again."""
        if self.hand_back:
            return self.hand_back.is_done
        is_past = self._gate.phase != Phase.HOLDING or self._ended_at < math.inf
        return is_past and not self.is_streaming and not self._is_unsent

    @property
    def wanders(self) -> bool:
        """Whether the vehicle keeps to no path of its own while it is sent velocities, as PX4."""
        return self.channel.has_heartbeat or self._gate.readiness.holds_place is False

    def _may_hold(self, now: float) -> bool:
        """ArduCopter holds by itself, and a position would upset it. PX4 might take off to one."""
        if self.is_adrift or not self.hold.is_possible(now):
            return False
        said, pose = self._gate.readiness, self._gate.pose
        is_ours = said.takes_setpoints is not False and self._handover.is_airborne(pose, said)
        is_wanted = self.channel.offers_position and self.wanders and is_ours
        return self.channel.needs_position or (is_wanted and not self.hold.has_jumped(now))

    def admit(self, now: float, wanted: Setpoint) -> Steering | None:
        """Return what the gate lets through, or a stop; None if the stack could not take it."""
        may_hold, last = self._may_hold(now), self._last
        setpoint = self._to_own(self._gate.admit(now, wanted, self.wanders and not may_hold))
        place = None
        if self._gate.is_open(now) or not may_hold:
            self.hold.release()
        elif last.setpoint.position or not (self.channel.needs_position and self._gate.fault(now)):
            place = self.hold.place(now, last.setpoint.velocity)
        heading = (place or self.hold.estimate or Estimate(ZERO, last.heading)).heading
        if place:
            setpoint = setpoint._replace(position=place.position)
        elif self.channel.needs_position:  # which it goes on holding anyway, but now at rest
            setpoint = setpoint._replace(position=setpoint.position or last.setpoint.position)
            heading = heading if math.isnan(last.heading) else last.heading
            if setpoint.position is None:
                return None
        self._last = Steering(setpoint, heading)
        return self._last

    def _may_offer(self, now: float) -> bool:
        """A PX4 whose failsafe is for lost setpoints would go back to Offboard at the first one."""
        said, is_steady = self._gate.readiness, now - self._gate.first_pose_at >= limits.STEADY
        is_known = (is_steady or self.channel.stream_from != "launch") and now <= said.valid_until
        self._has_offered |= is_known or not self.wanders or said.takes_setpoints is True
        self._has_offered |= self._gate.phase != Phase.HOLDING
        return self._has_offered and not (said.failsafe and said.takes_setpoints is False)

    def _is_cut_short(self, now: float) -> bool:
        """Tell whether to end the stream early: for the bridge's end, or for a safer planner."""
        if self._ended_at < math.inf:
            pose, is_overdue = self._gate.pose, now - self._ended_at >= limits.LAST_HOLD
            is_moving = pose is not None and math.hypot(*pose.velocity) > limits.HOVER_SPEED
            if is_overdue or not (self.wanders and is_moving):
                self._stops_left -= 1
        is_unsteerable = self._is_unsent or not self._may_hold(now)
        return self._stops_left <= 0 or (self.channel.hands_back and is_unsteerable)

    def _stream(self, now: float, course: Callable[[], Setpoint]) -> Iterator[Order]:
        mode, self._is_unsent = self._gate.readiness.takes_setpoints, True
        steering, has_heartbeat = self.admit(now, course()), self.channel.has_heartbeat
        # In any other mode, PX4's own setpoints use the same topic, and ours would fight them.
        is_in_mode = mode or (mode is None and self._gate.has_flown)
        if steering and (is_in_mode or not has_heartbeat):
            yield steering
        self._is_unsent = False
        if has_heartbeat:  # last, or it would keep an old setpoint alive when the new one fails
            yield Heartbeat(bool(steering and steering.setpoint.position))

    def tick(self, now: float, course: Callable[[], Setpoint], has_braked: bool) -> Iterator[Order]:
        """Yield the orders. One counts as sent when the next is asked for; after an error, stop."""
        gate, was_streaming = self._gate, self.is_streaming
        is_flying, said = gate.is_open(now) and not has_braked, gate.readiness
        self._handover.update(
            now, gate.pose, is_flying=is_flying, said=said, is_finished=self.is_finished
        )
        is_wanted = self._handover.is_streaming and not self.hand_back and self._may_offer(now)
        self.is_streaming = is_wanted and not self._is_cut_short(now)
        is_last = was_streaming and not self.is_streaming
        if is_last and self.channel.hands_back and self._last.setpoint.position:
            self.hand_back = HandBack(self._outbox)
        if self.hand_back:
            self.hand_back.is_ending = self._ended_at < math.inf
            self.hand_back.may_be_landing = self.is_finished
            self.hand_back.step(now)
        requests, must_hold = self._outbox.emptied()
        yield from requests
        if self.is_streaming or must_hold or (is_last and self._may_offer(now)):
            yield from self._stream(now, course)
        if gate.phase == Phase.HOLDING:
            yield from self.streams.due(now, said)
