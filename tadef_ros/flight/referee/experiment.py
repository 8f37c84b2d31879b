"""An experiment from start to end: hold, position, run up, engage, stop."""

import math

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.plan import RunUp
from tadef_ros.flight.referee.safety_monitor import SafetyMonitor
from tadef_ros.flight.safety.limits import HAND_BACK_TIME, PATIENCE, STEADY, TEST_MOVE_TIME
from tadef_ros.flight.safety.phases import MOVING, Phase, step_fault
from tadef_ros.guidance.state import ROLES, Agents, speed
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.referee import NO_VERDICT, abort, judge, opening_verdict
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.drift import drift_doubt

NEAR = 0.3  # m from the staging point; this and the next are less in a small scenario
STILL = 0.2  # m/s
NOTICE = 0.2  # s for the bridges to learn of the run-up
SETTLING = Fault(FaultKind.SETTLING, seconds=STEADY)
NEGLIGIBLE = 0.02  # m


class Experiment:
    """The referee's part. Give the reports to `monitor`, and call `tick` steadily."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._setup = scenario, prepare(scenario)
        self._run_ups = {role: RunUp(scenario, role) for role in ROLES}
        self._deadline, self._tested_at, self._ready_since = 0, 0, math.inf
        self._near = min(NEAR, max(scenario.capture_radius, NEAR / 3))
        self._still = min(STILL, max(scenario.defender.speed / 4, STILL / 2))
        self._judged: tuple[float, Agents] | None = None
        self.monitor = SafetyMonitor(scenario)
        self.phase, self.verdict = Phase.HOLDING, NO_VERDICT
        self.fault = NO_FAULT  # why it cannot start, or why it was stopped
        self.doubt = NO_FAULT  # of the verdict
        self.start = 0
        self.not_handed_back: set[str] = set()  # the roles whose bridges may still send something
        self._is_over, self._finish_by = False, math.inf

    @property
    def reason(self) -> Fault:
        """What the status says: the fault, or else the doubt."""
        return self.fault or self.doubt

    def _stamp_in(self, seconds: float) -> int:
        return self.monitor.stamp + round(seconds * NANOSECONDS)

    def _enter(self, phase: Phase) -> None:
        if step_fault("", self.phase, phase):
            raise RuntimeError(f"'{phase.value}' may not follow '{self.phase.value}'")
        self.phase = phase

    def _hold(self, now: float, hindrance: str) -> None:
        if hindrance:
            self.fault = Fault(FaultKind.NOT_READY, cause=hindrance)
        else:
            self.fault = next(self.monitor.refusals(now), NO_FAULT)
        self._ready_since = math.inf if self.fault else min(self._ready_since, now)
        if not self.fault and now - self._ready_since < STEADY:
            self.fault = SETTLING

    def begin(self, now: float, hindrance: str = "") -> str:
        """Start, or return why not."""
        if self.phase != Phase.HOLDING:
            return f"the experiment is {self.phase.value}; launch again for another"
        self._hold(now, hindrance)
        if not self.fault:
            flight = self._scenario.flight
            crossing = math.dist(flight.geofence_min, flight.geofence_max) / flight.transit_speed
            self._enter(Phase.POSITIONING)
            self.monitor.begin(now)
            self._deadline = self._stamp_in(crossing + PATIENCE)
            self._tested_at = self._stamp_in((TEST_MOVE_TIME + NOTICE) * bool(self.monitor.real))
        return self.fault

    def stop(self, reason: str) -> None:
        """End at once."""
        if not self._is_over:
            self.verdict, self.fault = abort(self.verdict), Fault.of(reason)
            self._end()

    @property
    def stop_reason(self) -> Fault:
        """Why it was stopped, if it was."""
        return self.fault if self._is_over else NO_FAULT

    def _end(self, is_overdue: bool = False) -> None:
        """`finished` promises that a `land` will hold, so it waits for each hand-back."""
        must_wait = self.phase in MOVING and self.not_handed_back and not is_overdue
        self._is_over = True
        self._enter(Phase.STOPPING if must_wait else Phase.FINISHED)

    def _not_staged(self) -> list[str]:
        def offset(role: str) -> float:
            report, height = self.monitor.reports[role], self._scenario.vehicle(role).height
            here = report.state.x, report.state.y, report.height
            return math.dist(here, (*self._run_ups[role].staging_point, height))

        real = self.monitor.real
        return [r for r in real if offset(r) > self._near or speed(real[r].state) > self._still]

    def _position(self) -> None:
        if self.monitor.stamp < self._tested_at:
            return
        if not (waiting_for := self._not_staged()):
            longest = max(run_up.duration for run_up in self._run_ups.values())
            self._enter(Phase.RUN_UP)
            self.start = self._stamp_in(longest + NOTICE)
        elif self.monitor.stamp > self._deadline:
            self.stop(Fault(FaultKind.NOT_AT_START, waiting_for[0]))

    def _doubt(self, agents: Agents) -> Fault:
        """Say so if errors that stop no flight could have decided so narrow an outcome."""
        verdict, offsets = self.verdict, self.monitor.offsets
        gaps = {role: self.monitor.following.drift(role) for role in ROLES}
        figures = verdict.miss_distance, verdict.evader_clearance, verdict.margin
        if doubt := drift_doubt(self._scenario, agents, gaps, *figures):
            return doubt
        by_clocks = offsets.lasting * max(map(speed, agents))
        scatters = ((one.size, role) for role, one in self.monitor.scatters.items())
        scatter, role = max(scatters, default=(0.0, ""))
        closest = min(verdict.miss_distance, verdict.evader_clearance)
        if by_clocks + scatter <= max(abs(closest - self._scenario.capture_radius), NEGLIGIBLE):
            return NO_FAULT
        if by_clocks > scatter:
            return offsets.fault(FaultKind.CLOCKS_COULD_DECIDE)
        return Fault(FaultKind.SCATTER_COULD_DECIDE, role, distance=scatter)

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
            self.doubt = self._doubt(agents)
            self._enter(Phase.STOPPING)
            self._deadline = self._stamp_in(PATIENCE)
        return agents

    def tick(self, now: float, hindrance: str = "") -> Agents | None:
        """Move on, and return the states if they were judged just now.

        A `hindrance` is the caller's own reason not to start.
        """
        if self.phase == Phase.HOLDING:
            self._hold(now, hindrance)
        elif self._is_over:
            self._finish_by = min(self._finish_by, now + HAND_BACK_TIME)
            self._end(is_overdue=now > self._finish_by)
        elif danger := next(self.monitor.dangers(now), NO_FAULT):
            self.stop(danger)
        elif self.phase == Phase.POSITIONING:
            self._position()
        elif self.phase in (Phase.RUN_UP, Phase.ENGAGED) and self.monitor.stamp >= self.start:
            self._enter(Phase.ENGAGED)
            return self._judge()
        elif self.phase == Phase.STOPPING:
            still = all(speed(state) < self._still for state in self.monitor.agents())
            if still or self.monitor.stamp > self._deadline:
                self._end()
        return None
