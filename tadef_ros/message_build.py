"""Builds the messages once, into the user's cache, where colcon has not built them."""

import ctypes
import hashlib
import importlib.util
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import platformdirs
from filelock import FileLock

import tadef_ros
from tadef_ros.errors import TadefError
from tadef_ros.resources import share_folder

# In the order of their dependencies. ROS opens them by name, which finds one already loaded.
_LIBRARIES = (
    "generator_c",
    "typesupport_c",
    "generator_py",
    "typesupport_fastrtps_c",
    "typesupport_introspection_c",
)
_GENERATED = Path("tadef_ros", "msg", "_agent_state.py")


def require_ros() -> Path:
    """Return where rclpy is, or say how to get it."""
    spec = importlib.util.find_spec("rclpy")
    if spec and spec.origin:
        return Path(spec.origin)
    if (sys.platform, platform.machine()) == ("linux", "x86_64") and sys.version_info < (3, 14):
        cure = "Source ROS 2 Humble or later, or in the clone run: pip install '.[ros]'"
    elif sys.platform != "linux":
        cure = "This command needs it, and so needs Linux. Simulation, studies and analysis do not"
    else:
        cure = (
            f"Its wheels need x86-64 Linux and Python 3.10 to 3.13, and this is {sys.platform} on "
            f"{platform.machine()} with Python {platform.python_version()}. Install ROS 2 Humble "
            "or later and build with colcon, or leave out --ros"
        )
    raise TadefError(f"ROS 2 is not installed. {cure}")


def _cache_folder() -> Path:
    digest = hashlib.sha256(f"{sys.version} {sys.prefix} {require_ros()}".encode())
    for path in sorted(share_folder().glob("msg/*.msg")):
        digest.update(path.read_bytes())
    return platformdirs.user_cache_path("tadef_ros") / f"messages-{digest.hexdigest()[:16]}"


def _build_environment() -> dict[str, str]:
    environment = dict(os.environ)
    for name, ours in (
        ("PATH", sysconfig.get_path("scripts")),
        ("AMENT_PREFIX_PATH", sys.prefix),
        ("CMAKE_PREFIX_PATH", os.pathsep.join([os.getenv("AMENT_PREFIX_PATH", ""), sys.prefix])),
    ):
        environment[name] = os.pathsep.join([environment.get(name, ""), ours]).strip(os.pathsep)
    tools = (os.getenv("CC", "cc"), os.getenv("CXX", "c++"), "make", "cmake")
    missing = [
        tool for tool in tools if not shutil.which(tool.split()[0], path=environment["PATH"])
    ]
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        missing.append("the Python headers")
    if missing:
        raise TadefError(
            f"building the ROS messages needs a compiler and its tools; missing: "
            f"{', '.join(missing)}. On Debian or Ubuntu: "
            "sudo apt install build-essential cmake python3-dev"
        )
    return environment


def _build(prefix: Path) -> None:
    environment, log = _build_environment(), prefix.with_suffix(".log")
    print(f"Building the ROS messages, once, into {prefix}", file=sys.stderr)
    # rosidl fails on spaces and colons in a path, so it works in a plain temporary one.
    with tempfile.TemporaryDirectory() as work, log.open("w") as output:
        source, build, install = (Path(work, name) for name in ("source", "build", "install"))
        shutil.copytree(share_folder() / "msg", source / "msg")
        shutil.copy(share_folder() / "package.xml", source)
        # A colcon installation has no CMakeLists.txt, but neither does it come here.
        shutil.copy(share_folder() / "CMakeLists.txt", source)
        options = {
            "TADEF_MESSAGES_ONLY": "ON",
            "BUILD_TESTING": "OFF",
            "CMAKE_BUILD_TYPE": "Release",
            "CMAKE_INSTALL_PREFIX": install,
            "Python3_EXECUTABLE": sys.executable,
            "PYTHON_EXECUTABLE": sys.executable,  # the one that Humble reads
        }
        for arguments in (
            ["-S", str(source), "-B", str(build), *(f"-D{k}={v}" for k, v in options.items())],
            ["--build", str(build), "--target", "install", "--parallel", str(os.cpu_count())],
        ):
            step = subprocess.run(
                ["cmake", *arguments], env=environment, stdout=output, stderr=output, cwd=work
            )
            if step.returncode:
                raise TadefError(f"building the ROS messages failed; the log is {log}")
        unfinished = prefix.with_suffix(".part")
        shutil.copytree(install, unfinished, dirs_exist_ok=True)
        unfinished.rename(prefix)


def _built_in_cache() -> Path:
    prefix = _cache_folder()
    if not prefix.is_dir():
        prefix.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(prefix.with_suffix(".lock")):
            if not prefix.is_dir():
                _build(prefix)
    for library in _LIBRARIES:
        ctypes.CDLL(str(prefix / "lib" / f"libtadef_ros__rosidl_{library}.so"))
    return next(prefix.glob(f"**/{_GENERATED}"))


def generated_messages() -> Path:
    """Return the folder of the generated Python messages, ready to be imported."""
    sourced = (Path(folder) / _GENERATED for folder in sys.path)
    module = next((path for path in sourced if path.is_file()), None) or _built_in_cache()
    # The type supports are extension modules one level up.
    tadef_ros.__path__.append(str(module.parents[1]))
    return module.parent
