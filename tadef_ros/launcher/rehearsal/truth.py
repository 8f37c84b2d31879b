"""Judges a rehearsal again, on where the simulators say that the vehicles really were."""

import csv
import math
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tadef_ros import topics
from tadef_ros.analysis.own_topics import OwnTopics
from tadef_ros.analysis.recorded import states_at
from tadef_ros.analysis.series import Series, common_stamps
from tadef_ros.bags.bag import open_bag
from tadef_ros.guidance.state import ROLES
from tadef_ros.results import folder as results
from tadef_ros.results.provenance import note_outputs
from tadef_ros.results.result import Circumstances, Result, Run, assess
from tadef_ros.results.trajectory import Array, Samples
from tadef_ros.results.wording import Summary, number, run_summary
from tadef_ros.simulation.setup import NANOSECONDS

TRUTH, TRUE_PATHS = "truth.json", "true_paths.csv"
PATH_COLUMNS = ("wall_time", "x", "y", "z", "vx", "vy", "vz")  # s; then east, north and up
OVERTIME = 1.0  # s after our end in which the true closest approach may still come


class Truth(NamedTuple):
    """What really happened. A figure is NaN if there is none, as in a flight that was stopped."""

    true_miss_distance: float = math.nan
    true_margin: float = math.nan

    def beside(self, result: Result) -> Summary:
        """Return a run's summary, with the truth at the head of its facts."""
        summary = run_summary(result)
        if math.isnan(self.true_miss_distance):
            return summary
        margin = number(self.true_margin, ".2f", "s", "none, since there was no true interception")
        our_miss = number(result.miss_distance, ".3f", "m", "none")
        our_margin = number(result.margin, ".2f", "s", "none")
        facts = [
            ("True miss distance", f"{self.true_miss_distance:.3f} m (we measured {our_miss})"),
            ("True margin", f"{margin} (we measured {our_margin})"),
        ]
        return summary._replace(facts=[*facts, *summary.facts])


def _planar(path: Array) -> Series:
    columns = [PATH_COLUMNS.index(name) for name in ("x", "y", "vx", "vy")]
    return Series.of((path[:, 0] * NANOSECONDS).astype(np.int64), path[:, columns])


def judge_truth(run: Run, folder: Path, namespace: str, paths: Mapping[str, Array]) -> Truth:
    """Judge the vehicles' true paths. A virtual agent's is what it published, in the bag."""
    if run.result.outcome == "aborted":
        return Truth()
    with open_bag(folder / results.BAG) as bag:
        prefix = f"{namespace.rstrip('/')}/"
        published = OwnTopics(bag, prefix, topics.STATE)  # which go on after the verdict
        start = OwnTopics(bag, prefix, topics.JUDGED_STATE).start or 0
    series = [
        _planar(paths[role]) if role in paths else states
        for role, states in zip(ROLES, published.states, strict=True)
    ]
    stamps = common_stamps(series)
    time = (stamps - start) / NANOSECONDS
    engaged = (time >= 0.0) & (time <= run.trajectory["t"][-1] + OVERTIME)
    if not (count := int(engaged.sum())):
        return Truth()
    no_commands = np.zeros((count, len(ROLES))), np.zeros(count)
    samples = Samples(time[engaged], states_at(series, stamps[engaged]), *no_commands)
    true = assess(run.scenario, samples, Circumstances()).result
    return Truth(true.miss_distance, true.margin)


def save_truth(truth: Truth, paths: Mapping[str, Array], folder: Path) -> None:
    """Write the true figures and paths into a results folder."""
    with results.writing_text(folder / TRUE_PATHS) as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["role", *PATH_COLUMNS])
        for role, path in paths.items():
            table.writerows([role, *row] for row in path.round(4).tolist())
    results.write_text(folder / TRUTH, results.to_json(truth._asdict()))
    note_outputs(folder, [TRUE_PATHS, TRUTH])
