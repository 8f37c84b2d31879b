"""Installing and finding Gazebo, with shell scripts in the place of the programs."""

import shutil
from pathlib import Path

import pytest

from tadef_ros.errors import InputError, TadefError
from tadef_ros.launcher.engagement import prepare_engagement
from tadef_ros.launcher.gazebo_installation import find_gazebo, own_prefix
from tadef_ros.launcher.gazebo_processes import GazeboFlight
from tadef_ros.launcher.roster import Request

INSTALL = (Path(__file__).resolve().parents[2] / "scripts" / "install_gazebo.sh",)
CREATE = 'echo "$*"; mkdir -p "$5/bin"; touch "$5/bin/gz"; chmod +x "$5/bin/gz"'


def program(path, script):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(f"#!/bin/sh\n{script}\n")
    Path(path).chmod(0o755)


@pytest.fixture(autouse=True)
def bare_machine(tmp_path, monkeypatch):
    Path("bin").mkdir()
    for name in (
        "bash",
        "basename",
        "chmod",
        "dirname",
        "cat",
        "ls",
        "mkdir",
        "rm",
        "rmdir",
        "touch",
    ):
        Path("bin", name).symlink_to(shutil.which(name))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "my cache"))
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "ros"))
    for name in ("TADEF_GAZEBO", "MAMBA_EXE", "CONDA_EXE", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


def install_jetty():
    program(own_prefix() / "bin" / "gz", "echo 10.1.0")
    program(own_prefix() / "bin" / "python3", "echo 1")


def install_bridge(library):
    program("ros/share/ament_index/resource_index/packages/ros_gz_bridge", "")
    program("bin/ldd", f"echo {library}.so")


@pytest.mark.parametrize("tool", ["micromamba", "mamba", "conda"])
def test_it_is_installed_once_where_it_is_looked_for(tadef, tool):
    program(f"bin/{tool}", CREATE)
    size, arguments = tadef(program=INSTALL).out.splitlines()
    assert "GB to download" in size
    assert f"--prefix {own_prefix()} --override-channels --channel conda-forge " in arguments
    assert tadef(program=INSTALL).out == ""


def test_without_a_conda_tool_it_says_how_to_get_one(tadef):
    assert "micromamba-installation" in tadef(program=INSTALL, status=1).err
    assert tadef("--if-possible", program=INSTALL).err == ""


def test_half_an_installation_is_not_used_and_is_made_again(tadef):
    program("bin/conda", f"{CREATE}; exit 3")
    tadef("--if-possible", program=INSTALL, status=1)
    install_jetty()
    with pytest.raises(TadefError, match="make gazebo-setup"):
        find_gazebo()
    program("bin/conda", CREATE)
    tadef(program=INSTALL)
    assert not (own_prefix() / "bin" / "python3").exists()


def test_a_folder_of_the_users_is_left_alone(tadef, monkeypatch):
    program("bin/conda", CREATE)
    program("mine/thesis", "")
    monkeypatch.setenv("TADEF_GAZEBO", "mine")
    assert "is not empty" in tadef(program=INSTALL, status=1).err
    assert Path("mine/thesis").exists()
    assert "there is no Gazebo in it" in tadef("gazebo", status=1).err
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("name", "answer", "library", "version", "uses_bridge"),
    [
        ("gz", "echo 8.9.0", "libgz-transport13", "8.9.0", True),  # Jazzy
        ("ign", "echo 6.16.0", "libignition-transport11", "6.16.0", True),  # Humble
        ("gz", "echo 8.9.0", "libignition-transport11", "10.1.0", False),  # Humble, and Harmonic
        ("gz", "echo Invalid arguments", "libgz-transport13", "10.1.0", True),  # Gazebo Classic
        ("gz", "exit 255", "", "10.1.0", False),
    ],
)
def test_a_ros_uses_its_own_gazebo_if_its_bridge_suits(name, answer, library, version, uses_bridge):
    install_jetty()
    program(f"bin/{name}", answer)
    if library:
        install_bridge(library)
    gazebo = find_gazebo()
    assert (gazebo.version, bool(gazebo.bridge), bool(gazebo.python)) == (
        version,
        uses_bridge,
        not uses_bridge,
    )


@pytest.mark.thorough
@pytest.mark.parametrize("network", [False, True])
def test_every_process_stays_on_loopback_unless_asked(network):
    install_jetty()
    install_bridge("libgz-transport15")
    flight = GazeboFlight("body", gui=None, network=network)
    request = flight.request(Request("room", {"time_limit": 1}, plant="gazebo"))
    engagement = prepare_engagement(request, "gazebo_test")
    engagement.lock.close()
    addresses = {c.name: c.environment.get("GZ_IP") for c in flight.companions(engagement, print)}
    names = ("gazebo", "ros_gz_bridge", "gazebo_start")
    assert addresses == dict.fromkeys(names, None if network else "127.0.0.1")


def test_a_window_needs_a_screen():
    with pytest.raises(InputError, match="DISPLAY is not set"):
        GazeboFlight("body", gui=True, network=False)
