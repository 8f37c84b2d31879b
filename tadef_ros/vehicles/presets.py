"""The topics, frames and QoS of the plants that we know. docs/flights.md gives the sources."""

from dataclasses import dataclass

from tadef_ros.scenario.model import Vehicle
from tadef_ros.vehicles.frames import Convention


@dataclass(frozen=True)
class Interface:
    """How to talk to a vehicle. `{agent}` in a topic stands for its role."""

    odometry_topic: str
    setpoint_topic: str
    reliability: str
    world: str
    twist_frame: str
    setpoint_frame: str
    setpoint_type: str

    def convention(self, vehicle: Vehicle) -> Convention:
        """Return the frames of one vehicle's odometry."""
        return Convention(self.world, self.twist_frame, vehicle.origin)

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
    ),
    "mavros": Interface(
        odometry_topic="{agent}/mavros/local_position/odom",
        setpoint_topic="{agent}/mavros/setpoint_velocity/cmd_vel",
        reliability="best_effort",
        world="enu",
        twist_frame="body",
        setpoint_frame="world",
        setpoint_type="twiststamped",
    ),
}
