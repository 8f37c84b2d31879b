"""An experiment from start to end: hold, position, run up, engage, stop."""

import math

from tadef_ros.flight.plan import Phase, RunUp
from tadef_ros.flight.referee.safety_monitor import NOT_READY, SafetyMonitor
from tadef_ros.guidance.state import ROLES, Agents, speed
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.referee import NO_VERDICT, abort, judge, opening_verdict
from tadef_ros.simulation.setup import NANOSECONDS

NEAR = 0.3  # m from the staging point; this and the next are less in a small scenario
STILL = 0.2  # m/s
NOTICE = 0.2  # s for the bridges to learn of the run-up
STEADY = 1.0  # s of readiness before a start, since nodes that have just begun stutter
SETTLING = f"{NOT_READY}: waiting for the nodes to be steady for {STEADY:g} s"
NEGLIGIBLE = 0.02  # m
DECISIVE = "which is enough to change this outcome"  # marks a reason as a doubt, and not a stop
PATIENCE = 30.0  # s allowed for positioning, beyond crossing the field, and for stopping


class Experiment:
    """The referee's part. Give the reports to `monitor`, and call `tick` steadily."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._setup = scenario, prepare(scenario)
        self._run_ups = {role: RunUp(scenario, role) for role in ROLES}
        self._deadline, self._ready_since = 0, math.inf
        self._near = min(NEAR, max(scenario.capture_radius, NEAR / 3))
        self._still = min(STILL, max(scenario.defender.speed / 4, STILL / 2))
        self._judged: tuple[float, Agents] | None = None
        self.monitor = SafetyMonitor(scenario)
        self.phase, self.reason, self.verdict = Phase.HOLDING, "", NO_VERDICT
        self.start = 0

    def _stamp_in(self, seconds: float) -> int:
        return self.monitor.stamp + round(seconds * NANOSECONDS)

    def _hold(self, now: float, hindrance: str) -> None:
        self.reason = (
            f"{NOT_READY}: {hindrance}" if hindrance else next(self.monitor.refusals(now), "")
        )
        self._ready_since = math.inf if self.reason else min(self._ready_since, now)
        if not self.reason and now - self._ready_since < STEADY:
            self.reason = SETTLING

    def begin(self, now: float, hindrance: str = "") -> str:
        """Start, or return why not."""
        if self.phase != Phase.HOLDING:
            return f"the experiment is {self.phase.value}; launch again for another"
        self._hold(now, hindrance)
        if not self.reason:
            flight = self._scenario.flight
            crossing = math.dist(flight.geofence_min, flight.geofence_max) / flight.transit_speed
            self.phase, self._deadline = Phase.POSITIONING, self._stamp_in(crossing + PATIENCE)
        return self.reason

    def stop(self, reason: str) -> None:
        """End at once."""
        if self.phase != Phase.FINISHED:
            self.phase, self.reason, self.verdict = Phase.FINISHED, reason, abort(self.verdict)

    def _not_staged(self) -> list[str]:
        def offset(role: str) -> float:
            report, height = self.monitor.reports[role], self._scenario.vehicle(role).height
            here = report.state.x, report.state.y, report.height
            return math.dist(here, (*self._run_ups[role].staging_point, height))

        real = self.monitor.real
        return [r for r in real if offset(r) > self._near or speed(real[r].state) > self._still]

    def _position(self) -> None:
        if not (waiting_for := self._not_staged()):
            longest = max(run_up.duration for run_up in self._run_ups.values())
            self.phase, self.start = Phase.RUN_UP, self._stamp_in(longest + NOTICE)
        elif self.monitor.stamp > self._deadline:
            self.stop(f"the {waiting_for[0]} did not reach the start of its run-up")

    def _doubt(self, agents: Agents) -> str:
        """Say so if errors that stop no flight could have decided so narrow an outcome."""
        verdict, offsets = self.verdict, self.monitor.offsets
        by_clocks = offsets.lasting * max(map(speed, agents))
        scatters = ((one.size, role) for role, one in self.monitor.scatters.items())
        scatter, role = max(scatters, default=(0.0, ""))
        closest = min(verdict.miss_distance, verdict.evader_clearance)
        if by_clocks + scatter <= max(abs(closest - self._scenario.capture_radius), NEGLIGIBLE):
            return ""
        if by_clocks > scatter:
            return f"{offsets.describe()}, {DECISIVE}; synchronise the clocks"
        return (
            f"the {role}'s poses scatter by {scatter:.2f} m, {DECISIVE}; stamp each pose when it "
            "is measured, and not when it arrives, or lower the tracker's noise"
        )

    def _judge(self) -> Agents | None:
        time, agents = (self.monitor.stamp - self.start) / NANOSECONDS, self.monitor.agents()
        if self._judged is None:
            self.verdict = opening_verdict(agents, time)
        elif time > self._judged[0]:
            earlier, before = self._judged
            self.verdict = judge(self._setup, self.verdict, before, agents, earlier, time)
        else:
            return None
        self._judged = time, agents
        if self.verdict.finished:
            self.reason = self._doubt(agents)
            self.phase, self._deadline = Phase.STOPPING, self._stamp_in(PATIENCE)
        return agents

    def tick(self, now: float, hindrance: str = "") -> Agents | None:
        """Move on, and return the states if they were judged just now.

        A `hindrance` is the caller's own reason not to start.
        """
        if self.phase == Phase.HOLDING:
            self._hold(now, hindrance)
        elif danger := next(self.monitor.dangers(now), ""):
            self.stop(danger)
        elif self.phase == Phase.POSITIONING:
            self._position()
        elif self.phase in (Phase.RUN_UP, Phase.ENGAGED) and self.monitor.stamp >= self.start:
            self.phase = Phase.ENGAGED
            return self._judge()
        elif self.phase == Phase.STOPPING:
            still = all(speed(state) < self._still for state in self.monitor.agents())
            if still or self.monitor.stamp > self._deadline:
                self.phase = Phase.FINISHED
        return None
