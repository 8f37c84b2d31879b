"""The processor time of a flight's nodes while they only hold: `python holding.py [HZ [SECONDS]]`.

The vehicles are those of `model_vehicles.py`, whose own process is the baseline.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from measure import own_domain

from tadef_ros.guidance.state import ROLES

WARM_UP = 15.0  # s
VEHICLES = [sys.executable, str(Path(__file__).with_name("model_vehicles.py")), "room", *ROLES]
FLIGHT = [sys.executable, "-m", "tadef_ros", "run", "room", "--ros", "--plant", "mavros"]


def shares(processes: dict[str, psutil.Process], seconds: float) -> dict[str, float]:
    """Return the share of one core that each process takes."""
    before = {name: sum(one.cpu_times()[:2]) for name, one in processes.items()}
    time.sleep(seconds)
    return {n: (sum(one.cpu_times()[:2]) - before[n]) / seconds for n, one in processes.items()}


def main(rate: int = 100, seconds: int = 20) -> None:
    """Print each node's share, and their sum beside the vehicles' own."""
    with tempfile.TemporaryDirectory() as folder, own_domain() as environment:
        quiet = subprocess.DEVNULL
        vehicles, flight = (
            psutil.Popen(command, cwd=folder, env=environment, stdout=quiet, stderr=quiet)
            for command in ([*VEHICLES, str(rate)], FLIGHT)
        )
        try:
            time.sleep(WARM_UP)
            nodes = {
                word.removeprefix("__node:="): child
                for child in flight.children()
                for word in child.cmdline()
                if word.startswith("__node:=")
            }
            taken = shares(nodes | {"vehicles": vehicles}, seconds)
        finally:
            for process in (flight, vehicles):
                process.terminate()
                process.wait()
    baseline, total = taken.pop("vehicles"), sum(taken.values())
    print(", ".join(f"{name} {share:.1%}" for name, share in taken.items()))
    print(f"{len(taken)} nodes: {total:.0%} of a core, {total / baseline:.1f} times the vehicles'")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
