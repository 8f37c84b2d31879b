"""An experiment on three vehicles whose MAVROS nodes are already running."""

from launch import Action, LaunchDescription
from tadef_ros.guidance.state import ROLES
from tadef_ros.launcher import arguments

MAVROS = arguments.FLIGHT | {
    f"{role}_mavros": (f"{role}/mavros", f"The namespace of the {role}'s MAVROS") for role in ROLES
}


def _actions(values: arguments.Values) -> list[Action]:
    namespaces = {role: values[f"{role}_mavros"] for role in ROLES}
    return arguments.launch_engagement(values | {"plant": "mavros"}, namespaces)[1]


def generate_launch_description() -> LaunchDescription:
    """Start our nodes only, so that the link to each vehicle outlives the experiment."""
    return arguments.describe(MAVROS, _actions)
