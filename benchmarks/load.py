"""The load of a flight's nodes, and their delay: `python load.py [OTHER_CHECKOUT [ROUNDS [HZ]]]`.

They fly `lab` on the vehicles of `model_vehicles.py`, and are measured during the engagement. The
baseline is another checkout of this package, which is flown in turn.

The delay is from a pose's stamp to the recorder's hearing of the first setpoint with that stamp.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from measure import own_domain, spread
from rosbags.highlevel import AnyReader

from tadef_ros.guidance.state import ROLES
from tadef_ros.simulation.setup import nanoseconds

HERE = Path(__file__).resolve().parent
VEHICLES = [sys.executable, str(HERE / "model_vehicles.py"), "lab", *ROLES]
FLIGHT = [sys.executable, "-m", "tadef_ros", "run", "lab", "--ros", "--plant", "mavros"]
FLIGHT += ["--autostart", "--no-report", "--out", "out"]
SAMPLE_PERIOD = 0.5  # s


class Load(NamedTuple):
    """One flight's."""

    shares: dict[str, float]  # of a core, by node
    delay: float  # the mean, in ms
    long_delay: float  # the 99th percentile


def _processor_times(flight: psutil.Popen) -> dict[str, float]:
    return {
        word.removeprefix("__node:="): sum(child.cpu_times()[:2])
        for child in flight.children()
        for word in child.cmdline()
        if word.startswith("__node:=")
    }


def _read(bag: Path) -> tuple[float, float, list[float]]:
    """Return when the engagement began and ended, and the delay of each setpoint in it."""
    engaged, phase, delays = [], "", dict[tuple[str, int], float]()
    with AnyReader([bag]) as reader:
        for connection, heard, data in reader.messages():
            if connection.topic.endswith("/status"):
                phase = reader.deserialize(data, connection.msgtype).phase
            elif phase == "engaged" and connection.topic.endswith("/cmd_vel"):
                stamp = nanoseconds(reader.deserialize(data, connection.msgtype).header.stamp)
                delays.setdefault((connection.topic, stamp), (heard - stamp) / 1e6)
                engaged.append(heard / 1e9)
    return engaged[0], engaged[-1], [*delays.values()]


def fly(checkout: Path, rate: int) -> Load:
    """Fly once with the package of a checkout."""
    samples = {}
    with tempfile.TemporaryDirectory() as folder, own_domain() as environment:
        options = {"cwd": folder, "stdout": subprocess.DEVNULL}
        with psutil.Popen([*VEHICLES, str(rate)], env=environment, **options) as vehicles:
            flight = psutil.Popen(
                FLIGHT, env=environment | {"PYTHONPATH": str(checkout)}, **options
            )
            while flight.poll() is None:
                with suppress(psutil.Error):
                    samples[time.time()] = _processor_times(flight)
                time.sleep(SAMPLE_PERIOD)
            vehicles.terminate()
        began, ended, delays = _read(Path(folder, "out", "bag"))
    first, *_, last = (when for when in samples if began <= when <= ended)
    used = {node: samples[last][node] - before for node, before in samples[first].items()}
    shares = {node: seconds / (last - first) for node, seconds in used.items()}
    return Load(shares, float(np.mean(delays)), float(np.percentile(delays, 99)))


def main(other: str = "", rounds: str = "3", rate: str = "100") -> None:
    """Print each flight, and then ours over the baseline's."""
    checkouts, ratios = [HERE.parent, *([Path(other).resolve()] if other else [])], []
    for _ in range(int(rounds)):
        figures = []
        for checkout in checkouts:
            shares, delay, long_delay = fly(checkout, int(rate))
            total, each = sum(shares.values()), (f"{n} {s:.1%}" for n, s in shares.items())
            print(f"{checkout.name}: {total:.0%} of a core ({', '.join(each)})")
            print(f"  delay {delay:.1f} ms, and {long_delay:.1f} ms in 1 of 100", flush=True)
            figures.append(np.array([total, delay, long_delay]))
        ratios.append(figures[0] / figures[-1])
    for name, column in zip(("load", "delay", "long delay"), np.transpose(ratios), strict=True):
        print(f"{name}, over the baseline's: {spread(column, '.2f')}")


if __name__ == "__main__":
    main(*sys.argv[1:])
