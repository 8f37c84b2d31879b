"""Fifty lockstep runs in a row with every core loaded. They must all end, and all alike."""

import hashlib
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import tadef

from tadef_ros.studies.runner import core_count

RUNS = 50
# A chattering law on a lossy link turns any slip into a different trajectory.
SETTINGS = ("defender.law=paper", "defender.gains.paper.c=5", "link.loss=0.3", "link.delay=0.1")


def digest(*options: str) -> tuple[str, float]:
    """Return a run's fingerprint, and how long it took."""
    settings = [word for setting in SETTINGS for word in ("--set", setting)]
    with tempfile.TemporaryDirectory() as scratch:
        cost = tadef("run", "lab", "--no-report", *settings, *options, out=Path(scratch))
        files = (Path(scratch, name).read_bytes() for name in ("trajectory.csv", "result.json"))
        return hashlib.sha256(b"".join(files)).hexdigest(), cost.seconds


def main() -> None:
    """Compare each run with the in-process one."""
    expected, _ = digest()
    load = [
        subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(core_count())
    ]
    try:
        runs = [digest("--ros") for _ in range(RUNS)]
    finally:
        for process in load:
            process.kill()
    same = sum(found == expected for found, _ in runs)
    print(f"{same} of {RUNS} identical; the slowest took {max(time for _, time in runs):.1f} s")
    sys.exit(same != RUNS)


if __name__ == "__main__":
    main()
