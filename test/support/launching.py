"""What the tests of the launch files need of the machine."""

import importlib.util
import os
import shutil

import pytest
from ament_index_python import has_resource

LAUNCH = ("ros2", "launch", "-n", "tadef_ros")


def is_sourced(package):
    return bool(os.getenv("AMENT_PREFIX_PATH")) and has_resource("packages", package)


needs_launch = pytest.mark.skipif(
    not (
        shutil.which("ros2") and importlib.util.find_spec("launch_ros") and is_sourced("tadef_ros")
    ),
    reason="needs launch_ros and ros2cli, which have no wheels, and a sourced colcon build",
)


def needs(package, what):
    return pytest.mark.skipif(not is_sourced(package), reason=f"{what} is absent")
