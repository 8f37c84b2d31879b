"""Crazyswarm2's sources of a pose, and its simulator's configuration for a scenario."""

from collections.abc import Mapping
from typing import Any

from tadef_ros.flight.plan import RunUp
from tadef_ros.scenario.model import Scenario

# With the frame of the twist in each one's `odom`. That of cflib is in the body's frame, but the
# pitch beside it has the wrong sign, so it cannot be turned into the world's.
BACKENDS = {"sim": "world", "cpp": "world", "cflib": "none"}
POSE_SOURCES = {
    "tf": {"odometry_topic": "/tf:{agent}", "odometry_type": "tf"},
    "poses": {"odometry_topic": "poses:{agent}", "odometry_type": "named_poses"},
    "pose": {"odometry_topic": "{agent}/pose", "odometry_type": "pose"},
    "odom": {"odometry_topic": "{agent}/odom", "odometry_type": "odometry"},
}


def server_parameters(scenario: Scenario, names: Mapping[str, str]) -> dict[str, Any]:
    """Return the parameters of `crazyflie_sim`. It is slow, so each stands below its run-up."""
    robots = {
        names[role]: {
            "enabled": True,
            "type": "crazyflie",
            "initial_position": [*RunUp(scenario, role).staging_point.tolist(), 0.0],
        }
        for role in scenario.real_roles()
    }
    return {
        "fileversion": 3,
        "robots": robots,
        "robot_types": {"crazyflie": {"connection": "crazyflie"}},
        "robot_description": '<robot name="$NAME"/>',
        "sim": {
            "backend": "np",
            "controller": "mellinger",
            "visualizations": {"rviz": {"enabled": True}},  # which is what publishes /tf
        },
    }
