"""An experiment on Crazyflies: in Crazyswarm2's simulator, or through its running server."""

from launch import LaunchDescription
from tadef_ros.launcher import arguments
from tadef_ros.launcher.crazyswarm import crazyswarm_actions

CRAZYSWARM = arguments.FLIGHT | {
    "scenario": ("room", arguments.FLIGHT["scenario"][1]),
    "backend": ("sim", "sim starts the simulator; cpp and cflib use the server that you started"),
    "pose": ("", "Where the poses come from: tf (the default), poses, pose or odom"),
    **arguments.NAMES,
}


def generate_launch_description() -> LaunchDescription:
    """Start our nodes. A real server is not started, so that it outlives the experiment."""
    return arguments.describe(CRAZYSWARM, crazyswarm_actions)
