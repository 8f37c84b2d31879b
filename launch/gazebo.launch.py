"""An experiment in Gazebo Harmonic, with three vehicles placed from the scenario."""

import shutil

from launch.actions import ExecuteProcess
from launch_ros.actions import Node

from launch import Action, LaunchDescription
from tadef_ros.errors import TadefError
from tadef_ros.guidance.state import ROLES
from tadef_ros.launcher import arguments
from tadef_ros.recording.folder import write_text
from tadef_ros.vehicles.gazebo import gazebo_files

GAZEBO = arguments.FLIGHT | {"gui": ("true", "Show Gazebo's window")}


def _actions(values: arguments.Values) -> list[Action]:
    if not shutil.which("gz"):
        raise TadefError("Gazebo is not installed: sudo apt install ros-jazzy-ros-gz")
    headless = [] if arguments.is_true(values, "gui") else ["-s"]
    # This world reports every pose from the one origin.
    origins = "".join(f" flight.{role}.origin=[0,0,0]" for role in ROLES)
    chosen = values | {"plant": "gazebo", "set": values["set"] + origins}
    engagement, nodes = arguments.launch_engagement(chosen)
    folder = engagement.folder.resolve()
    for name, text in gazebo_files(engagement.scenario).items():
        write_text(folder / name, text)
    # Gazebo's own topics know no namespace; a partition keeps two worlds apart.
    partition = {
        "GZ_PARTITION": f"tadef{arguments.domain()}{engagement.namespace}".replace("/", "_")
    }
    return [
        ExecuteProcess(
            cmd=["gz", "sim", "-r", *headless, str(folder / "world.sdf")],
            additional_env=partition,
            output="screen",
        ),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            namespace=engagement.namespace,
            parameters=[{"config_file": str(folder / "bridge.yaml")}],
            additional_env=partition,
        ),
        *nodes,
    ]


def generate_launch_description() -> LaunchDescription:
    """Start Gazebo, its bridge and our nodes. The vehicles hold until the start service."""
    return arguments.describe(GAZEBO, _actions)
