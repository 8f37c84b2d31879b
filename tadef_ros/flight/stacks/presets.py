"""The topics, frames and QoS of the stacks that we know. docs/flights.md is their guide."""

from dataclasses import dataclass
from posixpath import commonpath

from tadef_ros.flight.safety.handover import Channel
from tadef_ros.flight.stacks.status import STACKS
from tadef_ros.scenario.model import Vehicle
from tadef_ros.sources.frames import Convention

# When setpoints begin. Even a zero velocity cancels the take-off of ArduPilot or a Crazyflie.
STREAM_FROM = ("launch", "hover", "start")


@dataclass(frozen=True)
class Interface:
    """How to talk to a vehicle. `{agent}` in a topic stands for its role."""

    odometry_topic: str  # or TOPIC:NAME, for one body among many
    setpoint_topic: str
    reliability: str
    world: str
    twist_frame: str
    setpoint_frame: str
    setpoint_type: str
    odometry_type: str = "odometry"
    feed_forward_topic: str = ""  # used in place of the setpoint's, if the vehicle listens to it
    stream_from: str = "launch"
    receive_time: bool = False  # time the odometry by its arrival, and not by its stamps
    rate_advice: str = "raise the rate at which it is published"
    stack: str = "auto"  # whose status to read; or none
    stack_namespace: str = ""  # where that is, if the other topics do not show it

    @property
    def takes_position(self) -> bool:
        """Whether a setpoint holds a position, which must be in the vehicle's own frame."""
        return self.setpoint_type == "full_state"

    @property
    def channel(self) -> Channel:
        """What the stack takes, before its topics and services have been looked for."""
        is_px4 = self.setpoint_type == "trajectory_setpoint"
        return Channel(self.stream_from, self.takes_position, is_px4, has_heartbeat=is_px4)

    def stack_and_namespace(self, role: str) -> tuple[str, str]:
        """Return the stack whose status to read, or "" if there is none, and where it is."""
        odometry, setpoint = self.topics(role)
        found = (
            (name, topic.removesuffix(f"/{ending}"))
            for topic in (setpoint, odometry)
            for name, stack in STACKS.items()
            for ending in stack.endings
            if topic.endswith(f"/{ending}") and self.stack in ("auto", name)
        )
        named = self.stack if self.stack in STACKS else ""
        name, namespace = next(found, (named, setpoint.rpartition("/")[0]))
        return name, self.stack_namespace.replace("{agent}", role).rstrip("/") or namespace

    def convention(self, vehicle: Vehicle) -> Convention:
        """Return the frames of one vehicle's odometry."""
        return Convention(self.world, self.twist_frame, vehicle.origin)

    def feed_forward_beside(self, setpoint_topic: str) -> str:
        """Return the feed-forward topic of the same stack in another namespace.

        A setpoint that goes anywhere else, say through a multiplexer, must not be bypassed.
        """
        usual = self.feed_forward_topic and commonpath(
            [self.setpoint_topic, self.feed_forward_topic]
        )
        ending = self.setpoint_topic.removeprefix(usual)
        if not (usual and setpoint_topic.endswith(ending)):
            return ""
        return setpoint_topic.removesuffix(ending) + self.feed_forward_topic.removeprefix(usual)

    def topics(self, role: str) -> tuple[str, str]:
        """Return one vehicle's odometry and setpoint topics."""
        return (
            self.odometry_topic.replace("{agent}", role),
            self.setpoint_topic.replace("{agent}", role),
        )


PRESETS = {
    "gazebo": Interface(
        odometry_topic="model/{agent}/odometry",
        setpoint_topic="model/{agent}/cmd_vel",
        reliability="reliable",
        world="enu",
        twist_frame="body",
        setpoint_frame="body",
        setpoint_type="twist",
        stack="none",
        rate_advice="raise the OdometryPublisher's odom_publish_frequency or, if Gazebo is slow, "
        "set flight.clock to simulated",
    ),
    "mavros": Interface(
        odometry_topic="{agent}/mavros/local_position/odom",
        setpoint_topic="{agent}/mavros/setpoint_velocity/cmd_vel",
        reliability="best_effort",
        world="enu",
        twist_frame="body",
        setpoint_frame="world",
        setpoint_type="twiststamped",
        feed_forward_topic="{agent}/mavros/setpoint_raw/local",
        stream_from="hover",
        rate_advice="raise the stream rate of LOCAL_POSITION_NED (message 32) to 30 Hz with "
        "MAVROS's set_message_interval service",
    ),
    "crazyswarm2": Interface(
        odometry_topic="/tf:{agent}",
        setpoint_topic="{agent}/cmd_full_state",
        reliability="best_effort",
        world="enu",
        twist_frame="world",
        setpoint_frame="world",
        setpoint_type="full_state",
        odometry_type="tf",
        stream_from="start",
        rate_advice="raise the pose's frequency under firmware_logging in crazyflies.yaml or, for "
        "the simulator, set flight.clock to simulated",
    ),
    "px4": Interface(
        odometry_topic="{agent}/fmu/out/vehicle_odometry",
        setpoint_topic="{agent}/fmu/in/trajectory_setpoint",
        reliability="best_effort",
        world="ned",
        twist_frame="world",
        setpoint_frame="world",
        setpoint_type="trajectory_setpoint",
        odometry_type="px4",
        rate_advice="raise the baud rate of the uXRCE-DDS connection, or the topic's rate_limit in "
        "dds_topics.yaml",
    ),
}
ROTORPY_PRESETS = ("gazebo", "mavros")
