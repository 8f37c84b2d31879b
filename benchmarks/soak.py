"""Fifty lockstep runs in a row with every core loaded. They must all end, and all alike."""

import subprocess
import sys

from measure import fingerprint

from tadef_ros.cores import core_count

RUNS = 50
# A chattering law on a lossy link turns any slip into a different trajectory.
SETTINGS = {"defender": "{law: paper, gains: {paper: {c: 5}}}", "link": "{loss: 0.3, delay: 0.1}"}


def main() -> None:
    """Compare each run with the in-process one."""
    expected, _ = fingerprint("lab", SETTINGS)
    load = [
        subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(core_count())
    ]
    try:
        runs = [fingerprint("lab", SETTINGS, "--ros") for _ in range(RUNS)]
    finally:
        for process in load:
            process.kill()
    same = sum(found == expected for found, _ in runs)
    print(f"{same} of {RUNS} identical; the slowest: {max(cost.seconds for _, cost in runs):.1f} s")
    sys.exit(same != RUNS)


if __name__ == "__main__":
    main()
