"""What the tests of the launch files need of the machine."""

import importlib.util
import shutil

import pytest
from ament_index_python import has_resource

LAUNCH = ("ros2", "launch", "-n", "tadef_ros")

needs_launch = pytest.mark.skipif(
    not (
        shutil.which("ros2")
        and importlib.util.find_spec("launch_ros")
        and has_resource("packages", "tadef_ros")
    ),
    reason="needs launch_ros and ros2cli, which have no wheels, and a sourced colcon build",
)


def needs(package, what):
    return pytest.mark.skipif(not has_resource("packages", package), reason=f"{what} is absent")
