"""What the simulator and the referee both publish about an engagement."""

from typing import Any

from std_msgs.msg import String

from tadef_ros import topics
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.guidance.state import Agents
from tadef_ros.msg import EngagementStatus
from tadef_ros.nodes.runtime.publishers import LATCHED, FaultPublisher, MessagePublisher
from tadef_ros.scenario.loading import to_text
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import time_to_go_gain
from tadef_ros.simulation.gauges import read_gauges
from tadef_ros.simulation.referee import Outcome, Verdict

_OUTCOMES = {outcome: outcome.name.lower() for outcome in Outcome} | {Outcome.UNDECIDED: ""}


class StatusPublisher(MessagePublisher):
    """Publishes the scenario once, then the status, and the fault if one stops the run."""

    def __init__(self, node: Any, scenario: Scenario) -> None:
        super().__init__(node, EngagementStatus, topics.STATUS)
        self._c, self._margin = time_to_go_gain(scenario), scenario.margin
        self.faults = FaultPublisher(node, topics.FAULT)
        node.create_publisher(String, topics.SCENARIO, LATCHED).publish(
            String(data=to_text(scenario))
        )

    def send_status(
        self, stamp: int, phase: Phase, agents: Agents, verdict: Verdict, reason: str
    ) -> None:
        """Publish how things stand."""
        status = self.message
        status.phase, status.reason = phase.value, str(reason)
        status.s1, status.s2, status.tgo_ep, status.tgo_dp, status.range_ep, status.range_dp = (
            read_gauges(agents, self._c, self._margin)
        )
        outcome, status.time, status.miss_distance, status.evader_clearance, status.margin, _ = (
            verdict
        )
        status.outcome = _OUTCOMES[outcome]
        self.send(stamp)

    def drain(self) -> None:
        """Give subscribers a moment to get the last messages."""
        self.faults.drain()
        super().drain()
