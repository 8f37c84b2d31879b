"""Mocks of the stacks' message packages, which have no wheels, with only the fields that we use.

They are real ROS types, built once as the one package `stack_mocks`. Small modules give them their
usual names in the processes that a test starts. A real package that is installed is used instead.
"""

import hashlib
import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import platformdirs
from filelock import FileLock

from tadef_ros import message_build
from tadef_ros.resources import share_folder

HEADER = "std_msgs/Header header; "
TYPES = {
    "tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms",
    "mavros_msgs/msg/State": "bool connected; bool armed; string mode; uint8 system_status",
    "mavros_msgs/msg/ExtendedState": HEADER + "uint8 landed_state",
    "mavros_msgs/msg/PositionTarget": HEADER + "uint8 FRAME_LOCAL_NED=1; uint16 IGNORE_PX=1; "
    "uint16 IGNORE_PY=2; uint16 IGNORE_PZ=4; uint16 IGNORE_YAW=1024; uint8 coordinate_frame; "
    "uint16 type_mask; geometry_msgs/Point position; geometry_msgs/Vector3 velocity; "
    "geometry_msgs/Vector3 acceleration_or_force; float32 yaw; float32 yaw_rate",
    "mavros_msgs/srv/MessageInterval": "uint32 message_id; float32 message_rate; ---",
    "geographic_msgs/msg/GeoPoint": "float64 latitude; float64 longitude; float64 altitude",
    "geographic_msgs/msg/GeoPointStamped": "GeographicGeoPoint position",
    "px4_msgs/msg/VehicleOdometry": "uint64 timestamp; uint64 timestamp_sample; uint8 pose_frame; "
    "float32[3] position; float32[4] q; uint8 velocity_frame; float32[3] velocity; "
    "uint8 reset_counter",
    "px4_msgs/msg/TrajectorySetpoint": "uint64 timestamp; float32[3] position; "
    "float32[3] velocity; float32[3] acceleration; float32[3] jerk; float32 yaw; "
    "float32 yawspeed",
    "px4_msgs/msg/OffboardControlMode": "uint64 timestamp; bool position; bool velocity",
    "px4_msgs/msg/VehicleStatus": "bool failsafe; uint8 nav_state",
    "px4_msgs/msg/VehicleControlMode": "bool flag_armed; bool flag_control_offboard_enabled",
    "px4_msgs/msg/BatteryStatus": "float32 remaining; uint8 warning",
    "crazyflie_interfaces/msg/Status": "uint16 supervisor_info; float32 battery_voltage; "
    "uint8 pm_state",
    "crazyflie_interfaces/msg/FullState": HEADER + "geometry_msgs/Pose pose; "
    "geometry_msgs/Twist twist; geometry_msgs/Vector3 acc",
    "crazyflie_interfaces/srv/GoTo": "bool relative; geometry_msgs/Point goal; float32 yaw; "
    "builtin_interfaces/Duration duration; ---",
    "crazyflie_interfaces/srv/NotifySetpointsStop": "---",
}
NEEDS = "builtin_interfaces std_msgs geometry_msgs"
PRELOAD = """import ctypes, pathlib
for name in {libraries}:
    ctypes.CDLL("{prefix}/lib/libstack_mocks__rosidl_" + name + ".so")
"""


def _mock_name(kind):
    package, _, name = kind.split("/")
    return package.partition("_")[0].title().replace("2", "") + name


def _write_source(source):
    """It is built as our own messages are, under another name."""
    for kind, fields in TYPES.items():
        folder = kind.split("/")[1]
        (source / folder).mkdir(exist_ok=True)
        (source / folder / f"{_mock_name(kind)}.{folder}").write_text(fields.replace("; ", "\n"))
    for name in ("CMakeLists.txt", "package.xml"):
        text = (share_folder() / name).read_text().replace("tadef_ros", "stack_mocks")
        text = text.replace("msg/*.msg", "msg/*.msg srv/*.srv")
        text = text.replace("find_package(std_msgs", "find_package(geometry_msgs")
        (source / name).write_text(text.replace("builtin_interfaces std_msgs", NEEDS))


def _write_names(folder):
    modules = defaultdict(str)
    for kind in TYPES:
        package, module, name = kind.split("/")
        modules[package, module] += (
            f"from stack_mocks.{module} import {_mock_name(kind)} as {name}\n"
        )
    for (package, module), text in modules.items():
        (folder / package / package).mkdir(parents=True, exist_ok=True)
        (folder / package / package / "__init__.py").touch()
        (folder / package / package / f"{module}.py").write_text(text)


def _build(prefix):
    with tempfile.TemporaryDirectory() as work:
        _write_source(Path(work))
        options = ["-DTADEF_MESSAGES_ONLY=ON", "-DBUILD_TESTING=OFF"]
        options += [f"-D{name}_EXECUTABLE={sys.executable}" for name in ("Python3", "PYTHON")]
        for arguments in (
            ["-S", ".", "-B", "build", f"-DCMAKE_INSTALL_PREFIX={prefix}", *options],
            ["--build", "build", "--target", "install", "--parallel", "2"],
        ):
            environment = message_build._build_environment()
            done = subprocess.run(
                ["cmake", *arguments], env=environment, cwd=work, capture_output=True
            )
            assert not done.returncode, done.stderr.decode()
    package = next(prefix.glob("**/stack_mocks/__init__.py"))
    package.write_text(PRELOAD.format(libraries=message_build._LIBRARIES, prefix=prefix))
    _write_names(prefix / "names")


@cache
def _built():
    """Return the folder of the usual names, and that of the Python package."""
    digest = hashlib.sha256(Path(__file__).read_bytes() + sys.prefix.encode()).hexdigest()
    prefix = platformdirs.user_cache_path("tadef_ros", ensure_exists=True) / f"mocks-{digest[:16]}"
    with FileLock(prefix.with_suffix(".lock")):
        if not (prefix / "names").exists():
            _build(prefix)
    return prefix / "names", next(prefix.glob("**/stack_mocks/__init__.py")).parents[1]


def search_path():
    """Return the PYTHONPATH that supplies each package that is absent."""
    names, mocks = _built()
    absent = [folder for folder in names.iterdir() if not find_spec(folder.name)]
    return os.pathsep.join(map(str, [*absent, mocks]))


def message(kind):
    """Return a type for the test's own process, in which the absent packages stay absent."""
    package, module, name = kind.split("/")
    if find_spec(package):
        return getattr(import_module(f"{package}.{module}"), name)
    if (mocks := str(_built()[1])) not in sys.path:
        sys.path.append(mocks)
    return getattr(import_module(f"stack_mocks.{module}"), _mock_name(kind))
