"""Finds a Gazebo, and something that joins it to ROS: ros_gz_bridge, or else our relay."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from tadef_ros.errors import TadefError
from tadef_ros.launcher.companions import ros_program

PREFIX_VARIABLE = "TADEF_GAZEBO"
FORTRESS = 6
# The numbers in the names of the transport's and the messages' bindings. Jetty's have none.
_BINDINGS = {8: (13, 10), 9: (14, 11)}
_SIMULATOR = {"gz": "sim", "ign": "gazebo"}
_CURE = "run `make gazebo-setup` in the clone, or install the apt package ros-{distribution}-ros-gz"


@dataclass(frozen=True)
class GazeboInstallation:
    """One Gazebo. A usable one has either `bridge` or `python`."""

    program: Path  # gz, or Fortress's ign
    environment: Mapping[str, str] = field(default_factory=dict)
    version: str = ""
    bridge: str = ""  # ros_gz_bridge's program
    python: tuple[str, ...] = ()  # starts a Python that has the bindings

    @property
    def major(self) -> int:
        """The first number of its version."""
        return int(self.version.partition(".")[0])

    @property
    def is_fortress(self) -> bool:
        """Tell whether it is Humble's, which has the names of Ignition."""
        return self.major <= FORTRESS

    @property
    def simulator(self) -> list[str]:
        """The command of the server and of the window."""
        return [str(self.program), _SIMULATOR[self.program.name]]

    @property
    def bindings(self) -> tuple[str, str]:
        """The names of the transport's and the messages' Python packages."""
        transport, messages = _BINDINGS.get(self.major, ("", ""))
        return f"gz.transport{transport}", f"gz.msgs{messages}"


def own_prefix() -> Path:
    """Return the folder that `scripts/install_gazebo.sh` installs into."""
    cache = Path(os.getenv("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.getenv(PREFIX_VARIABLE) or cache / "tadef_ros" / "gazebo").absolute()


def _activated(prefix: Path) -> dict[str, str]:
    """Return what Gazebo needs of a conda environment's activation."""
    return {
        "PATH": f"{prefix / 'bin'}{os.pathsep}{os.getenv('PATH', os.defpath)}",
        "GZ_CONFIG_PATH": str(prefix / "share" / "gz"),  # a sourced ROS points it at its own
        "OGRE_RESOURCE_PATH": str(prefix / "lib" / "OGRE"),
        "OGRE2_RESOURCE_PATH": str(prefix / "lib" / "OGRE-Next"),
    }


def _candidates() -> Iterator[GazeboInstallation]:
    if not os.getenv(PREFIX_VARIABLE):
        yield from (GazeboInstallation(Path(at)) for at in map(shutil.which, _SIMULATOR) if at)
    prefix = own_prefix()
    if not Path(f"{prefix}.unfinished").exists():
        yield from (GazeboInstallation(prefix / "bin" / n, _activated(prefix)) for n in _SIMULATOR)


def _output(command: list[str], environment: Mapping[str, str]) -> str:
    """Return what a command prints, or nothing if it fails."""
    with suppress(OSError, subprocess.SubprocessError):
        return subprocess.check_output(
            command, env={**os.environ, **environment}, stderr=subprocess.DEVNULL, text=True
        )
    return ""


def _version(gazebo: GazeboInstallation) -> str:
    """Gazebo Classic has a `gz` too, and so has a ROS that has only the bridge: they give none."""
    newest, *_ = _output([*gazebo.simulator, "--versions"], gazebo.environment).split() or [""]
    return newest if newest.partition(".")[0].isdigit() else ""


def _bridge(gazebo: GazeboInstallation) -> str:
    """Humble's own bridge speaks to Fortress alone, and later ones to every Gazebo but it."""
    with suppress(TadefError):
        bridge = ros_program("ros_gz_bridge", "parameter_bridge", "")
        is_for_fortress = "libignition-transport" in _output(["ldd", bridge], {})
        return bridge if is_for_fortress == gazebo.is_fortress else ""
    return ""


def _python(gazebo: GazeboInstallation) -> tuple[str, ...]:
    beside = str(gazebo.program.with_name("python3"))
    # -I hides a sourced ROS's packages from a Python that they were not built for.
    pythons = [(beside, "-I")] + [(sys.executable,)] * (not gazebo.environment)
    probe = ["-c", "import {}, {}.clock_pb2; print(1)".format(*gazebo.bindings)]
    return next((one for one in pythons if _output([*one, *probe], gazebo.environment)), ())


def find_gazebo() -> GazeboInstallation:
    """Return the Gazebo of `TADEF_GAZEBO`, or else of the PATH, or else of `make gazebo-setup`."""
    problem = "Gazebo is not installed"
    if os.getenv(PREFIX_VARIABLE):
        problem = f"{PREFIX_VARIABLE} is {own_prefix()}, and there is no Gazebo in it"
    for candidate in _candidates():
        gazebo = replace(candidate, version=_version(candidate))
        if not gazebo.version:
            continue
        if bridge := _bridge(gazebo):
            return replace(gazebo, bridge=bridge)
        if python := _python(gazebo):
            return replace(gazebo, python=python)
        problem = (
            f"Gazebo {gazebo.version} ({gazebo.program}) has neither a ros_gz_bridge that suits "
            "it, nor its Python bindings"
        )
    distribution = os.getenv("ROS_DISTRO") or "$ROS_DISTRO"
    raise TadefError(f"{problem}: {_CURE.format(distribution=distribution)}")
