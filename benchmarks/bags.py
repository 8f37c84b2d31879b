"""The analysis of a bag beside merely deserialising it, at the usual length and ten times that."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import best_time, tadef
from rosbags.rosbag2 import Reader

from tadef_ros.api import analyze_bag
from tadef_ros.bags.typestore import typestore
from tadef_ros.results.folder import save_tables

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))

from support.recordings import analysed, flown, record, vehicles_of


def deserialise(bag: Path) -> None:
    """Decode every message, and do nothing with it."""
    store = typestore()
    with Reader(bag) as reader:
        for connection, _, data in reader.messages():
            store.deserialize_cdr(data, connection.msgtype)


def measure(rate_hz: int, folder: Path) -> float:
    """Print the figures of one bag, and return the time of its analysis."""
    run = tadef("run", "--ros", "--no-report", "--set", f"rate_hz={rate_hz}", out=folder)
    bag = folder / "bag"
    decoding = best_time(lambda: deserialise(bag))
    analysis = best_time(lambda: save_tables(analyze_bag(bag).run, folder / "again"))
    whole = tadef("analyze", bag)
    print(
        f"{run.result['steps']:,} steps: deserialising {decoding:.2f} s; "
        f"analysis and tables {analysis:.2f} s, ratio {analysis / decoding:.2f}; "
        f"the whole command with figures {whole.seconds:.1f} s, "
        f"ratio {whole.seconds / decoding:.1f}, {whole.megabytes:.0f} MB"
    )
    return analysis


def measure_poses(kind: str, rate_hz: int, lead_in: float) -> None:
    """Print the figures of three vehicles' noisy topics, after `lead_in` seconds of hovering."""
    run, vehicles, random = flown(), [], np.random.default_rng(0)
    for vehicle in vehicles_of(run, rate_hz, noise=0.002):
        hover = vehicle.take(np.zeros(round(lead_in * rate_hz), dtype=int))
        hover.stamp = np.arange(-len(hover.stamp), 0) / rate_hz
        hover.arrival = hover.stamp + 0.003
        hover.position += random.normal(0, 0.002, hover.position.shape)
        hover.velocity = random.normal(0, 0.02, hover.velocity.shape)
        vehicles.append(hover.joined(vehicle))
    bag = record(vehicles, kind)
    decoding, analysis = [], []
    for _ in range(3):  # by turns, since a shared machine's speed wanders
        decoding.append(best_time(lambda: deserialise(bag), 1))
        analysis.append(best_time(lambda: save_tables(analysed(bag, run, kind).run, bag / "o"), 1))
    print(
        f"{kind} at {rate_hz} Hz after {lead_in:g} s: deserialising {min(decoding):.2f} s; "
        f"analysis and tables {min(analysis):.2f} s, ratio {min(analysis) / min(decoding):.2f}"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        usual, long = (measure(rate, Path(scratch, str(rate))) for rate in (100, 1000))
        print(f"ten times the length takes {long / usual:.1f} times as long")
        os.chdir(scratch)
        for kind in ("odom", "px4", "pose", "tf", "named"):
            measure_poses(kind, 500, 0)
            measure_poses(kind, 50, 115)
