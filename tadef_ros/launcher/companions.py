"""Other people's programs that a launch starts, such as a simulator."""

import json
import signal
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tadef_ros.errors import TadefError
from tadef_ros.faults import NO_FAULT, Fault, FaultKind


@dataclass(frozen=True)
class Companion:
    """One process, without which the flight cannot go on."""

    name: str
    title: str  # what a sentence calls it
    command: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=dict)
    is_errand: bool = False  # it ends by itself, before the flight can start

    def failure(self, status: int) -> Fault:
        """Say how it ended, unless it was meant to."""
        return NO_FAULT if self.is_errand and not status else describe_end(self.title, status)


def describe_end(process: str, status: int) -> Fault:
    """Say how a process ended. A shell, or our wrapper, adds 128 to the number of a signal."""
    how = f"failed with status {status}" if status else "has ended"
    if status < 0 or 0 < status - 128 < signal.NSIG:
        how = f"was killed by signal {abs(status) % 128}"
    return Fault(FaultKind.PROCESS_ENDED, process=process, how=how, status=status)


def quoted(path: Path) -> str:
    """Return a path as the value of a ROS parameter, which is read as YAML."""
    return json.dumps(str(path), ensure_ascii=False)


def ros_program(package: str, executable: str, cure: str) -> str:
    """Return the file that `ros2 run` would start."""
    from ament_index_python.packages import PackageNotFoundError, get_package_prefix

    try:
        return str(Path(get_package_prefix(package), "lib", package, executable))
    except (PackageNotFoundError, OSError):  # the second, if no ROS is sourced
        raise TadefError(f"the ROS package {package} is not installed: {cure}") from None
