"""Whole commands with their reports: `tadef run` beside bare imports, `tadef analyze` beside evo.

evo is no dependency. Install it in an environment of its own, and name its `evo_traj` with --evo.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
from measure import spread
from rosbags.rosbag2 import StoragePlugin, Writer

from tadef_ros.bags.typestore import typestore
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.in_process import run_scenario
from tadef_ros.scenario.loading import load_scenario

TADEF = [sys.executable, "-m", "tadef_ros"]
ODOMETRY = "nav_msgs/msg/Odometry"
TOPICS = {role: f"/{role}/odom" for role in ROLES}


class Timing(NamedTuple):
    """The seconds that a command took, and that all its processes spent on a core."""

    wall: float
    processor: float


def timed(command: list[str], environment: Mapping[str, str]) -> Timing:
    """Run a command in an empty folder."""
    with tempfile.TemporaryDirectory() as scratch:
        before, began = os.times(), time.perf_counter()
        done = subprocess.run(command, cwd=scratch, env=environment, capture_output=True, text=True)
        wall, after = time.perf_counter() - began, os.times()
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    return Timing(wall, sum(after[2:4]) - sum(before[2:4]))


def compare(commands: Mapping[str, list[str]], rounds: int, environment: Mapping[str, str]) -> None:
    """Print the first command's times over each other's, after a round that fills the caches."""
    timings = [[timed(c, environment) for c in commands.values()] for _ in range(rounds + 1)][1:]
    ours = [first for first, *_ in timings]
    for name, column in zip(commands, zip(*timings, strict=True), strict=True):
        line = f"{name}: {median(timing.wall for timing in column):.2f} s"
        if list(column) != ours:
            wall, processor = (spread(ratios, ".2f") for ratios in np.divide(ours, column).T)
            line = f"  over {line}; ratio {wall}; in processor time {processor}"
        print(line)


def odometry(stamp: int, x: float, y: float, vx: float, vy: float) -> bytes:
    """Return the message of a level vehicle that faces east."""

    def make(name: str, *fields: object) -> object:
        return typestore().types[name.replace("/", "/msg/")](*fields)

    header = make("std_msgs/Header", make("builtin_interfaces/Time", *divmod(stamp, 10**9)), "map")
    place, level = (
        make("geometry_msgs/Point", x, y, 2),
        make("geometry_msgs/Quaternion", 0, 0, 0, 1),
    )
    linear, angular = (make("geometry_msgs/Vector3", *v) for v in ((vx, vy, 0), (0, 0, 0)))
    pose, twist = (
        make(f"geometry_msgs/{name}WithCovariance", make(f"geometry_msgs/{name}", *v), np.zeros(36))
        for name, v in (("Pose", (place, level)), ("Twist", (linear, angular)))
    )
    message = make("nav_msgs/Odometry", header, "base_link", pose, twist)
    return bytes(typestore().serialize_cdr(message, ODOMETRY))


def record(bag: Path, scenario: str) -> int:
    """Write a run as three odometry topics, and return how many messages each has."""
    table = run_scenario(load_scenario(scenario)).trajectory
    with Writer(bag, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
        topics = [
            writer.add_connection(t, ODOMETRY, typestore=typestore()) for t in TOPICS.values()
        ]
        for row, seconds in enumerate(table["t"]):
            stamp = 1_700_000_000 * 10**9 + round(seconds * 1e9)
            for role, topic in zip(ROLES, topics, strict=True):
                state = (table[f"{role}_{name}"][row] for name in ("x", "y", "vx", "vy"))
                writer.write(topic, stamp, odometry(stamp, *state))
    return len(table)


def beside_evo(evo: str, scenario: str, rounds: int) -> None:
    """Time both on one bag. evo keeps its settings in the home folder, so both get a new one."""
    with tempfile.TemporaryDirectory() as home:
        bag, environment = str(Path(home, "bag")), {**os.environ, "HOME": home}
        environment.pop("DISPLAY", None)  # so that evo draws without a window
        count = record(Path(bag), scenario)
        sources = [word for role, topic in TOPICS.items() for word in (f"--{role}", topic)]
        ours = [*TADEF, "analyze", bag, "--scenario", scenario, *sources]
        commands = {f"tadef analyze, 3 topics of {count:,} messages": ours}
        for kind in ("png", "pdf"):
            theirs = [evo, "bag2", bag, *TOPICS.values(), "--save_plot", f"plot.{kind}"]
            commands[f"evo_traj, saving {kind.upper()}"] = theirs
        compare(commands, rounds, environment)


def main() -> None:
    """Print the ratios."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evo", default="evo_traj", help="the path of evo_traj")
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()

    imports = [sys.executable, "-c", "import numpy, matplotlib.figure"]
    compare({"tadef run": [*TADEF, "run"], imports[-1]: imports}, options.rounds, os.environ)
    if not (evo := shutil.which(options.evo)):
        print(f"tadef analyze: skipped, since {options.evo} is not installed; see --help")
        return
    for scenario in ("lab", "default"):
        beside_evo(str(Path(evo).absolute()), scenario, options.rounds)


if __name__ == "__main__":
    main()
