"""What the referee knows of the three vehicles, and every reason to stop them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from tadef_ros.guidance.state import ROLES, Agents, State, coast
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.vehicles.plan import crowding, outside_geofence, plan_problems


@dataclass
class Report:
    """The latest from one vehicle's bridge and guidance node, and when each was heard."""

    state: State = State(0.0, 0.0, 0.0, 0.0)  # noqa: RUF009 (it is immutable)
    stamp: int = 0
    height: float = math.nan
    bridge_fault: str = ""
    law_fault: str = ""
    state_heard: float = -math.inf
    bridge_heard: float = -math.inf
    command_heard: float = -math.inf


class Watch:
    """The reports of all three. `now` is a steady wall clock."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._flight = scenario, scenario.flight
        self.reports = {role: Report() for role in ROLES}

    @property
    def stamp(self) -> int:
        """The time of the newest state, on the vehicles' clock."""
        return max(report.stamp for report in self.reports.values())

    def agents(self) -> Agents:
        """Return the three states, each carried forward to `stamp`."""
        reports = self.reports.values()
        return Agents(*(coast(r.state, (self.stamp - r.stamp) / NANOSECONDS) for r in reports))

    def _heights(self) -> dict[str, float]:
        return {role: report.height for role, report in self.reports.items()}

    def dangers(self, now: float) -> Iterator[str]:
        """Yield the reasons to stop, causes before their consequences."""
        reports, since = self.reports.items(), now - self._flight.timeout
        for role, report in reports:
            if report.bridge_heard < since:
                yield f"the {role}'s bridge is silent"
            elif report.bridge_fault:
                yield report.bridge_fault
            elif report.state_heard < since:
                yield f"the {role}'s odometry is stale, or its bridge is lost"
        for role, report in reports:
            if outside_geofence(self._flight, (report.state.x, report.state.y, report.height)):
                yield f"the {role} is outside the geofence"
        yield from crowding(self._flight, self._heights())
        for role, report in reports:
            if (self.stamp - report.stamp) / NANOSECONDS > 1.5 * self._flight.timeout:
                yield f"the {role}'s clock is behind the others'; all three must share one"
        for role, report in reports:
            if report.law_fault:
                yield report.law_fault
            elif report.command_heard < since:
                yield f"the {role}'s guidance node is lost"

    def refusals(self, now: float) -> Iterator[str]:
        """Yield the reasons not to start."""
        yield from plan_problems(self._scenario)
        yield from self.dangers(now)
        planned = sorted(ROLES, key=lambda role: self._scenario.vehicle(role).height)
        if sorted(ROLES, key=self._heights().__getitem__) != planned:
            yield f"the vehicles would cross in height; from the lowest, fly {', '.join(planned)}"
