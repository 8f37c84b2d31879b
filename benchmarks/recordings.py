"""Puts real trackers' noise on simulated runs, and sets the analysis beside the truth.

Each CSV file in the folder is one tracker's timing and error, with these columns. The true position
at `frame_time` gets `dx`, `dy` and `dz` added, is stamped `stamp_error` later, and is recorded
`latency` after that. Where `repeated` is 1, the position before is sent again.
"""

import argparse
import math
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tadef_ros.guidance.state import ROLES
from tadef_ros.results.result import Result

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))

from support.recordings import AFTERMATH, flown, result_of, tracked

MEASURES = ("control_effort", "saturation_time", "settling_time")


def window(noise: np.ndarray, seconds: float, random: np.random.Generator) -> np.ndarray:
    """Return the noise from a random row on. A file that is too short is repeated."""
    lap = np.ptp(noise["frame_time"]) + np.median(np.diff(noise["frame_time"]))
    laps = [noise.copy() for _ in range(math.ceil(seconds / lap))]
    for number, one in enumerate(laps):
        one["frame_time"] += number * lap
    noise = np.concatenate(laps)
    last = np.searchsorted(noise["frame_time"], noise["frame_time"][-1] - seconds)
    return noise[random.integers(last + 1) :]


def grades(result: Result, truth: Result, margin: float) -> Iterator[tuple[str, str]]:
    """Yield each figure's name and how it fared."""
    doubt = ", doubted" * bool(result.doubts)
    yield "outcome", ("right" if result.outcome == truth.outcome else "WRONG") + doubt
    if result.outcome != truth.outcome:
        return
    if math.isfinite(truth.margin):
        grade = "right" if abs(result.margin - truth.margin) <= margin else "WRONG"
        yield "margin", ("null" if "margin" in result.withheld else grade) + doubt
    for measure in MEASURES:
        for name, true in getattr(truth, measure).items():
            found = getattr(result, measure)[name]
            allowed = max(0.15 * true, 0.05) if measure == "control_effort" else 0.5
            right = abs(found - true) <= allowed or (math.isnan(found) and math.isnan(true))
            withheld = f"{measure}.{name}" in result.withheld
            yield measure, "null" if withheld else "right" if right else "WRONG"
    for name, deviation in result.uncertainty.items():
        if math.isfinite(error := abs(getattr(result, name) - getattr(truth, name))):
            yield f"{name}, in two deviations", "within" if error <= 2 * deviation else "beyond"


def measure(file: Path, name: str, seeds: range, verbose: bool) -> None:
    """Print how the starts near one scenario fare; every third is lost."""
    noise = np.genfromtxt(file, delimiter=",", names=True)
    has_bursts = np.ptp(noise["stamp_error"]) > 2 * np.median(np.diff(noise["frame_time"]))
    counts: dict[str, Counter[str]] = {}
    worst = 0.0
    for seed in seeds:
        run, random = flown(seed, seed % 3 == 2, name), np.random.default_rng(seed)
        seconds = run.trajectory["t"][-1] + AFTERMATH
        vehicles = [tracked(run, role, window(noise, seconds, random)) for role in ROLES]
        with tempfile.TemporaryDirectory() as scratch:
            os.chdir(scratch)
            result = result_of(vehicles, run, "pose")
            os.chdir(file.parent)
        graded = list(grades(result, run.result, 0.1 if has_bursts else 0.05))
        for figure, grade in graded:
            counts.setdefault(figure, Counter())[grade] += 1
        worst = np.fmax(worst, abs(result.margin - run.result.margin))
        if verbose:
            wrong = [figure for figure, grade in graded if "WRONG" in grade]
            for remark in [*wrong, *result.doubts]:
                print(f"    seed {seed}: {remark}")
    kind = "bursts" if has_bursts else "steady"
    print(f"{file.name} on {name}, {kind}; margins within {worst:.3f} s")
    for figure, count in counts.items():
        print(
            f"  {figure}: {'; '.join(f'{n} {grade}' for grade, n in count.most_common())}",
            flush=True,
        )


def main() -> None:
    """Measure every file, near `lab` and `room`."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--starts", type=int, default=50)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--verbose", action="store_true", help="list what is wrong or doubted")
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.starts)
    for file in sorted(options.folder.resolve().glob("*.csv")) or sys.exit(
        f"{options.folder}: no CSV files"
    ):
        for name in ("lab", "room"):
            measure(file, name, seeds, options.verbose)


if __name__ == "__main__":
    main()
