"""What joins the simulators to ROS: one Micro XRCE-DDS agent, or a MAVROS for each."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from tadef_ros.errors import TadefError
from tadef_ros.flight.stacks.message_types import FEED_FORWARD_TYPE, ODOMETRY_TYPES, require
from tadef_ros.launcher.companions import Companion, ros_program
from tadef_ros.launcher.rehearsal.autopilots import AutopilotBuild, Berth, Px4Build
from tadef_ros.launcher.rehearsal.ports import LOOPBACK, agent_port

AGENTS = ("MicroXRCEAgent", "micro-xrce-dds-agent")  # the second is its snap
# Those that a flight uses. That for parameters holds the poses up for seconds as it fetches them.
PLUGINS = ["sys_status", "sys_time", "command", "imu", "local_position", "global_position"]
PLUGINS += ["setpoint_raw", "setpoint_velocity"]


def find_middleware(build: AutopilotBuild) -> str:
    """Return the program that joins this autopilot to ROS, or say what to install."""
    if build.uses_mavros:
        program = ros_program("mavros", "mavros_node", "install MAVROS, and source it")
        require(FEED_FORWARD_TYPE)
        return program
    if not (agent := next(filter(None, map(shutil.which, AGENTS)), None)):
        raise TadefError(
            f"{AGENTS[0]} is not on the PATH: install the Micro XRCE-DDS agent, or add --mavros"
        )
    require(ODOMETRY_TYPES["px4"])
    return agent


def _mavros(program: str, build: AutopilotBuild, berth: Berth) -> Companion:
    launch_folder = Path(program).parents[2] / "share" / "mavros" / "launch"
    firmware = "px4" if isinstance(build, Px4Build) else "apm"
    command = [program, "--ros-args", "-r", f"__ns:=/{berth.role}/mavros"]
    command += ["--params-file", str(launch_folder / f"{firmware}_config.yaml")]
    command += ["-p", "plugin_denylist:=['*']", "-p", f"plugin_allowlist:=[{','.join(PLUGINS)}]"]
    command += ["-p", f"fcu_url:=udp://{LOOPBACK}:{berth.ports.mavros}@"]
    command += ["-p", f"tgt_system:={berth.system_id}"]
    return Companion(f"{berth.role}_mavros", f"the {berth.role}'s MAVROS", command)


def middleware(program: str, build: AutopilotBuild, berths: Sequence[Berth]) -> list[Companion]:
    """Return the processes that join these simulators to ROS."""
    if build.uses_mavros:
        return [_mavros(program, build, berth) for berth in berths]
    command = [program, "udp4", "--port", str(agent_port(berths[0].domain))]
    return [Companion("agent", "the Micro XRCE-DDS agent", command)]
