"""What the referee knows of the three vehicles, and every reason to stop them."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.diagnosis.clock_offsets import ClockOffsets
from tadef_ros.flight.diagnosis.following_monitor import FollowingMonitor
from tadef_ros.flight.diagnosis.origins import origin_faults
from tadef_ros.flight.plan import plan_problems
from tadef_ros.flight.safety.checks import crowding, geofence_fault, is_current, steady_velocity
from tadef_ros.flight.safety.limits import (
    CLOCK_SHARE,
    RELAYED_SILENCE,
    SPIKE_POSES,
    TRACKING_SILENCE,
)
from tadef_ros.flight.tracking import Tracking
from tadef_ros.guidance.state import ROLES, Agents, State, coast
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.scatter import Scatter

_STRAYED = (FaultKind.OUTSIDE_GEOFENCE, FaultKind.LEAVING_GEOFENCE, FaultKind.TOO_CLOSE)

Absence = Callable[[str, str], Fault]  # given a role, and what of it is not heard


def _lost(role: str, node: str) -> Fault:
    return Fault(FaultKind.NODE_LOST, role, node=node)


def _awaited(role: str, node: str) -> Fault:
    return Fault(FaultKind.NOT_READY, role, cause=f"waiting for {node}")


@dataclass
class VehicleReport:
    """The latest from one vehicle's bridge and guidance node, and when each was heard."""

    state: State = State(0.0, 0.0, 0.0, 0.0)  # noqa: RUF009 (it is immutable)
    stamp: int = 0
    height: float = math.nan
    bridge_fault: Fault = NO_FAULT
    law_fault: Fault = NO_FAULT
    state_heard: float = -math.inf
    bridge_heard: float = -math.inf
    command_heard: float = -math.inf
    tracking_heard: float = -math.inf
    velocities: deque[tuple[float, ...]] = field(default_factory=lambda: deque(maxlen=SPIKE_POSES))

    def steady_velocity(self) -> Sequence[float]:
        """Return the velocity that the geofence goes by."""
        return steady_velocity(self.velocities)


class SafetyMonitor:
    """The reports of all three. `now` is in seconds of the flight's clock."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._flight = scenario, scenario.flight
        self._plan_problems = [
            Fault(FaultKind.CANNOT_BE_FLOWN, problem=one) for one in plan_problems(scenario)
        ]
        self.reports = {role: VehicleReport() for role in ROLES}
        self.real = {role: self.reports[role] for role in scenario.real_roles()}
        self.offsets, self._own_stamp = ClockOffsets(list(self.real)), 0
        self.scatters = {role: Scatter() for role in self.real}
        self.following = FollowingMonitor(scenario)
        self.rivalry = NO_FAULT  # a second publisher, if the node has seen one
        self.origins: dict[str, Sequence[float]] = {}  # on Earth, of the poses that count from one
        fastest = max(scenario.agent(role).speed for role in ROLES)
        self._tolerance = min(
            CLOCK_SHARE * scenario.capture_radius / (fastest or 1.0), self._flight.timeout
        )

    def keep_time(self, stamp: int) -> None:
        """Take the flight's own time, which stands in for the vehicles' if all are virtual."""
        self._own_stamp = stamp

    def begin(self, now: float) -> None:
        """Note the beginning of the flight, from which the bridges must report their tracking."""
        for report in self.real.values():
            report.tracking_heard = now

    def _is_current(self, role: str, stamp: int) -> bool:
        """A message that is old does not count as heard. One with no stamp is taken as it comes."""
        clocks = self.reports[role].stamp, self._own_stamp
        return not stamp or is_current(stamp, clocks, self._flight.timeout)

    def take_state(self, role: str, now: float, stamp: int, state: State) -> None:
        """Take a bridge's state, if it is new and finite."""
        report = self.reports[role]
        if stamp == report.stamp or not math.isfinite(math.hypot(*state)):
            return
        report.state, report.stamp, report.state_heard = state, stamp, now
        if role in self.real:
            self.offsets.add(role, now, stamp)
            self.scatters[role].add(stamp, state)
            report.velocities.append(state[2:])

    def take_heartbeat(
        self, role: str, now: float, height: float, fault: str, stamp: int = 0
    ) -> None:
        """Take a bridge's status."""
        if fault or self._is_current(role, stamp):
            report = self.reports[role]
            report.height, report.bridge_heard = height, now
            report.bridge_fault = Fault.of(fault, vehicle=role)

    def take_command(self, role: str, now: float, accel: float, fault: str, stamp: int = 0) -> None:
        """Take a guidance node's command."""
        self.reports[role].law_fault = Fault.of(fault, FaultKind.LAW_FAILED, role)
        if math.isfinite(accel) and self._is_current(role, stamp):
            self.reports[role].command_heard = now

    def take_tracking(self, role: str, now: float, stamp: int, tracking: Tracking) -> None:
        """Take a bridge's report on how its vehicle follows. Only its stamp can place it."""
        is_recent = is_current(stamp, [self.reports[role].stamp], self._flight.timeout)
        if is_recent and np.isfinite(tracking).all():
            self.reports[role].tracking_heard = now
            self.following.add(role, stamp, tracking)

    @property
    def stamp(self) -> int:
        """The time of the newest state, on the vehicles' clock."""
        return max((report.stamp for report in self.real.values()), default=self._own_stamp)

    def agents(self) -> Agents:
        """Return the three states, each carried forward to `stamp`."""
        newest, reports = self.stamp, self.reports.values()
        return Agents(*(coast(r.state, (newest - r.stamp) / NANOSECONDS) for r in reports))

    def _heights(self) -> dict[str, float]:
        return {role: report.height for role, report in self.real.items()}

    def _bridge_problems(self, now: float, lost: Absence) -> Iterator[Fault]:
        timeout = self._flight.timeout
        for role, report in self.reports.items():
            if now - report.bridge_heard > timeout:
                yield lost(role, f"the {role}'s bridge")
            elif report.bridge_fault:
                yield report.bridge_fault
        for role, report in self.reports.items():
            if now - report.state_heard > RELAYED_SILENCE * timeout:
                yield lost(role, f"the state from the {role}'s bridge")

    def _misplacements(self) -> Iterator[Fault]:
        for role, report in self.real.items():
            point = *report.state[:2], report.height
            if fault := geofence_fault(self._flight, role, point, report.steady_velocity()):
                yield fault
        yield from crowding(self._flight, self._heights())

    def _clock_problems(self, offset: float) -> Iterator[Fault]:
        if offset > self._tolerance:
            yield self.offsets.fault(FaultKind.CLOCKS_DIFFER, allowed=self._tolerance)

    def _guidance_problems(self, now: float, lost: Absence) -> Iterator[Fault]:
        timeout = self._flight.timeout
        for role, report in self.reports.items():
            unanswered = report.state_heard - report.command_heard
            if report.law_fault:
                yield report.law_fault
            elif now - report.command_heard > timeout * (
                1 if unanswered > timeout / 2 else RELAYED_SILENCE
            ):
                yield lost(role, f"the {role}'s guidance node")

    def _unwatched(self, now: float) -> Iterator[Fault]:
        for role, report in self.real.items():
            if now - report.tracking_heard > TRACKING_SILENCE * self._flight.timeout:
                yield _lost(role, f"the tracking report from the {role}'s bridge")

    def _worded(self, faults: Iterator[Fault]) -> Iterator[Fault]:
        """A vehicle that is already suspected of disobeying is the likelier cause of a stray."""
        for fault in faults:
            yield (fault.kind in _STRAYED and self.following.suspicion()) or fault

    def dangers(self, now: float) -> Iterator[Fault]:
        """Yield the reasons to stop, causes before their consequences."""
        yield from filter(None, [self.rivalry])
        yield from self._worded(self._bridge_problems(now, _lost))
        yield from filter(None, [self.following.fault])
        yield from self._worded(self._misplacements())
        yield from self._clock_problems(self.offsets.lasting)
        yield from self._guidance_problems(now, _lost)
        yield from self._unwatched(now)

    def refusals(self, now: float) -> Iterator[Fault]:
        """Yield the reasons not to start."""
        yield from self._plan_problems
        yield from filter(None, [self.rivalry])
        yield from origin_faults(self._scenario, self.origins)
        yield from self._bridge_problems(now, _awaited)
        yield from self._clock_problems(self.offsets.latest)
        yield from self._misplacements()
        yield from self._guidance_problems(now, _awaited)
        heights = self._heights()
        planned = sorted(heights, key=lambda role: self._scenario.vehicle(role).height)
        if sorted(heights, key=heights.__getitem__) != planned:
            yield Fault(FaultKind.WOULD_CROSS, order=", ".join(planned))
