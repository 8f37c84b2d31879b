"""An experiment in Gazebo Harmonic, with three vehicles placed from the scenario."""

from launch import LaunchDescription
from tadef_ros.launcher import arguments
from tadef_ros.launcher.gazebo import gazebo_actions

GAZEBO = arguments.FLIGHT | {
    "model": ("body", "multirotor, or body for a box that takes its velocity at once"),
    "gui": ("true", "Show Gazebo's window"),
}


def generate_launch_description() -> LaunchDescription:
    """Start Gazebo, its bridge and our nodes. Without autostart, they hold until the service."""
    return arguments.describe(GAZEBO, gazebo_actions)
