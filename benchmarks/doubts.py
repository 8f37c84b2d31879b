"""Counts the seeded recordings, sound and spoilt, whose results are clean, doubted or wrong."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))

from support.faults import DOUBTFUL, MENDABLE
from support.recordings import errors, is_clean
from support.trials import trial

FLIGHTS = int(sys.argv[1]) if sys.argv[1:] else 200


def measure(title: str, faults: list[str], first_seed: int) -> None:
    """Print how the recordings fare, each with one of `faults` if there are any."""
    doubted, wrong, worst = 0, [], np.zeros(3)
    for number in range(FLIGHTS):
        with tempfile.TemporaryDirectory() as scratch:
            os.chdir(scratch)
            chosen = [faults[number % len(faults)]] if faults else []
            label, result, truth = trial(first_seed + number, chosen)
        if result.doubts:
            doubted += 1
        elif is_clean(result, truth):
            worst = np.maximum(worst, errors(result, truth) * (0.06, 0.1, 0.1))
        else:
            wrong.append(label)
    print(
        f"{title}: {FLIGHTS - doubted - len(wrong)} clean, {doubted} doubted, {len(wrong)} wrong "
        f"without a doubt; the clean ones within {worst[0]:.3f} s, {worst[1]:.3f} m of miss and "
        f"{worst[2]:.3f} s of margin",
        *wrong,
        sep="\n  ",
        flush=True,
    )


if __name__ == "__main__":
    measure("sound", [], 10_000)
    measure("a fault that can be mended", list(MENDABLE), 20_000)
    measure("a lasting fault", list(DOUBTFUL), 30_000)
