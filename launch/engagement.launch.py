"""A whole engagement, on the built-in simulator or on outside vehicles."""

from launch import LaunchDescription
from tadef_ros.launcher.arguments import ENGAGEMENT, PLANT, describe, launch_engagement


def generate_launch_description() -> LaunchDescription:
    """Run the engagement, print its outcome, and shut down."""
    return describe(ENGAGEMENT | PLANT, lambda values: launch_engagement(values)[1])
