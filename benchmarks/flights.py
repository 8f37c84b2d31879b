"""`lab` on RotorPy from 20 varied starts, taking each preset and each link setting in turn."""

import tempfile
from itertools import cycle, product
from pathlib import Path

import numpy as np
from measure import as_options, tadef

from tadef_ros.api import load_study
from tadef_ros.guidance.state import ROLES
from tadef_ros.recording.bag import open_bag
from tadef_ros.recording.recorded import decode

TOLERANCE = 0.5  # s


def least_separation(folder: Path) -> float:
    """Return the least difference in height between any two vehicles, at any time."""
    heights, least = {}, np.inf
    with open_bag(folder) as bag:
        for topic, _, data in bag.messages({f"/{role}/vehicle" for role in ROLES}):
            heights[topic] = decode(bag, topic, data).height
            least = np.fmin.reduce([least, *np.diff(np.sort(list(heights.values())))])
    return least


def main() -> None:
    """Print each flight, and the rate."""
    study, good = load_study("lab_starts", runs=20), 0
    turns = cycle(product(("mavros", "gazebo"), (True, False)))
    for (*values, _), (preset, shared) in zip(study.draws(0, study.runs), turns, strict=False):
        settings = {**dict(zip(study.vary, values, strict=True)), "link.enabled": shared}
        with tempfile.TemporaryDirectory() as scratch:
            plant = ("--ros", "--plant", "rotorpy", "--preset", preset, "--no-report")
            result = tadef("run", "lab", *plant, *as_options(settings), out=Path(scratch)).result
            separation = least_separation(Path(scratch))
        margin = result["margin"] or np.nan
        good += abs(margin - result["margin_asked"]) <= TOLERANCE and not result["reason"]
        print(
            f"{preset}, shared {shared}: {result['outcome']}, margin {margin:.2f} s, "
            f"separation {separation:.2f} m {result['reason']}",
            flush=True,
        )
    print(f"{good} of {study.runs} within {TOLERANCE} s of the margin")


if __name__ == "__main__":
    main()
