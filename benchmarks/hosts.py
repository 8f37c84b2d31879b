"""Network namespaces as computers, on a switch of their own: `python hosts.py`, as root.

First it shows who hears a node that is kept to its computer. Then it flies `room` by the steps of
docs/flights.md, with each bridge and its vehicle on one computer and the other nodes on a fourth.
"""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from listeners import VEHICLES
from measure import own_domain

from tadef_ros.api import load_run
from tadef_ros.guidance.state import ROLES

HOSTS = ("ground", *ROLES)
RUN = "ros2 run tadef_ros"
ECHO = "ros2 topic echo --no-daemon --once /evader/vehicle tadef_ros/msg/VehicleStatus"


def _name(host: str) -> str:
    return f"tadef_{os.getpid()}_{host}"


def _ip(words: str) -> None:
    subprocess.run(["ip", *words.split()], check=True)


@contextmanager
def network() -> Iterator[None]:
    """Make the computers, with no way to any other."""
    with ExitStack() as stack:
        for name in map(_name, ("switch", *HOSTS)):
            _ip(f"netns add {name}")
            stack.callback(_ip, f"netns delete {name}")
        switch = _name("switch")
        _ip(f"-n {switch} link add switch up type bridge mcast_snooping 0")
        for number, name in enumerate(map(_name, HOSTS), start=1):
            _ip(f"-n {name} link add eth0 type veth peer name port{number} netns {switch}")
            _ip(f"-n {switch} link set port{number} master switch up")
            _ip(f"-n {name} address add 10.0.0.{number}/24 dev eth0")
            _ip(f"-n {name} link set lo up")
            _ip(f"-n {name} link set eth0 up")
            _ip(f"-n {name} route add default dev eth0")
        yield


@contextmanager
def running(host: str, command: str, **variables: str) -> Iterator[subprocess.Popen[bytes]]:
    """Run a command on one computer, which has its own shared memory too."""
    script = f"mount -t tmpfs none /dev/shm && exec {command}"
    with subprocess.Popen(
        ["ip", "netns", "exec", _name(host), "sh", "-c", script],
        env=os.environ | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"} | variables,
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)


def _hears(host: str, **variables: str) -> bool:
    with running(host, ECHO, **variables) as listener, suppress(subprocess.TimeoutExpired):
        return listener.wait(10.0) == 0
    return False


def show_confinement() -> None:
    """Print who hears a bridge on the ground computer."""
    local = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    with running("ground", f"{RUN} bridge", **local):
        print("LOCALHOST, heard there by a LOCALHOST listener:", _hears("ground", **local))
        print("LOCALHOST, heard there by a SUBNET listener:", _hears("ground"))
        is_heard = _hears("evader", ROS_STATIC_PEERS="10.0.0.1")
        print("LOCALHOST, heard by another computer that names it as a peer:", is_heard)
    with running("ground", f"{RUN} bridge"):
        print("SUBNET, heard by another computer:", _hears("evader"), flush=True)


def fly() -> None:
    """Print the result of one flight."""
    room = "--ros-args --log-level warn -p scenario:=room"
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        out = Path(folder, "out")
        commands = [("ground", f"{RUN} referee {room} -p autostart:=true")]
        for role in ROLES:
            bridge = f"{RUN} bridge {room} -r __node:={role}_bridge -p agent:={role}"
            commands += [(role, " ".join([*VEHICLES, role])), (role, f"{bridge} -p preset:=mavros")]
            commands += [("ground", f"{RUN} {role} {room}")]
        recording = f"{RUN} recorder {room} -p flight:=true -p out:={out}"
        recorder = stack.enter_context(running("ground", recording))
        for host, command in commands:
            stack.enter_context(running(host, command))
        recorder.wait(90.0)
        result = load_run(out).result
        print(f"{result.outcome}, margin {result.margin:.2f} s {result.reason}", *result.doubts)


def main(*parts: str) -> None:
    """Do both, or only `confinement` or `flight`."""
    with network(), own_domain() as environment:
        os.environ.update(environment)
        for part in parts or ("confinement", "flight"):
            {"confinement": show_confinement, "flight": fly}[part]()


if __name__ == "__main__":
    main(*sys.argv[1:])
