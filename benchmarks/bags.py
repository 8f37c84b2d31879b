"""The analysis of a bag beside merely deserialising it, at the usual length and ten times that."""

import tempfile
from pathlib import Path

from measure import best_time, tadef
from rosbags.rosbag2 import Reader

from tadef_ros.api import analyze_bag
from tadef_ros.recording.folder import save_tables
from tadef_ros.recording.typestore import typestore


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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        usual, long = (measure(rate, Path(scratch, str(rate))) for rate in (100, 1000))
    print(f"ten times the length takes {long / usual:.1f} times as long")
