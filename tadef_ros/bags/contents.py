"""The topics that a run's bag holds, with their types."""

from tadef_ros import topics
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.sensing import is_perfect
from tadef_ros.sources.readers import AGENT_STATE

TRACKING = "tadef_ros/msg/VehicleTracking"


def engagement_topics(scenario: Scenario, *, flight: bool = False) -> dict[str, str]:
    """Return every topic that this engagement publishes, but for the viewer's."""
    for_each_agent = {
        topics.STATE: AGENT_STATE,
        topics.COMMAND: "tadef_ros/msg/AccelerationCommand",
    }
    types = {
        topics.SCENARIO: "std_msgs/msg/String",
        topics.STATUS: "tadef_ros/msg/EngagementStatus",
        topics.FAULT: "tadef_ros/msg/FaultReport",
    }
    if scenario.link.enabled:
        types[topics.SHARED] = "tadef_ros/msg/SharedAcceleration"
    if flight or not is_perfect(prepare(scenario)):
        for_each_agent[topics.JUDGED_STATE] = AGENT_STATE
    if flight:
        for_each_agent[topics.VEHICLE] = "tadef_ros/msg/VehicleStatus"
        types |= {topics.TRACKING.format(role): TRACKING for role in scenario.real_roles()}
        types[topics.DIAGNOSTICS] = "diagnostic_msgs/msg/DiagnosticArray"
    else:
        types[topics.CLOCK] = "rosgraph_msgs/msg/Clock"
    return types | {
        topic.format(role): kind for topic, kind in for_each_agent.items() for role in ROLES
    }
