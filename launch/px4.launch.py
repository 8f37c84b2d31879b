"""An experiment on PX4 vehicles whose uXRCE-DDS agent is already running."""

from launch import LaunchDescription
from tadef_ros.launcher.arguments import FLIGHT, NAMES, describe, launch_engagement


def generate_launch_description() -> LaunchDescription:
    """Start our nodes only, so that the link to each vehicle outlives the experiment."""
    return describe(FLIGHT | NAMES, lambda values: launch_engagement(values | {"plant": "px4"})[1])
