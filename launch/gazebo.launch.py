"""An experiment in Gazebo, with three vehicles placed from the scenario."""

from launch import LaunchDescription
from tadef_ros.launcher import arguments
from tadef_ros.launcher.gazebo import gazebo_actions

GAZEBO = arguments.FLIGHT | {
    "model": ("body", "multirotor, or body for a box that takes its velocity at once"),
    "gui": ("", "true or false: show Gazebo's window; empty shows it if there is a screen"),
    "network": ("false", "Let Gazebo reach beyond this machine"),
}


def generate_launch_description() -> LaunchDescription:
    """Start Gazebo, its bridge and our nodes. Without autostart, they hold until the service."""
    return arguments.describe(GAZEBO, gazebo_actions)
