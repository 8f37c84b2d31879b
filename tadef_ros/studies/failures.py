"""Why a run was not won on time, as far as its row can tell."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tadef_ros.results.trajectory import Array
from tadef_ros.simulation.referee import Outcome, is_on_margin
from tadef_ros.studies.engine.rows import ROW


class Failure(NamedTuple):
    """A kind of failure: its word in files, what it means, and the test of the columns."""

    word: str
    meaning: str
    applies: Callable[[dict[str, Any]], Any]


# A run is of the first kind that applies.
FAILURES = (
    Failure("", "", lambda run: is_on_margin(run["margin"], run["margin_asked"])),
    Failure("early", "Won, but too early", lambda run: run["margin"] > run["margin_asked"]),
    Failure("late", "Won, but too late", lambda run: run["margin"] < run["margin_asked"]),
    Failure(
        "no_margin",
        "Won while the pursuer was not closing on the evader",
        lambda run: run["outcome"] == Outcome.INTERCEPTED,
    ),
    Failure("law_failed", "Lost: a law failed", lambda run: run["outcome"] == Outcome.ABORTED),
    Failure(
        "time_limit",
        "Lost: the time limit came first",
        lambda run: run["outcome"] == Outcome.TIMEOUT,
    ),
    Failure(
        "no_closing_speed",
        "Lost: the defender never came nearer than it started",
        lambda run: run["closest_time"] == 0.0,
    ),
    Failure(
        "still_closing",
        "Lost: the defender was still on its way",
        lambda run: run["closest_time"] >= run["time"],
    ),
    Failure(
        "missed_saturated",
        "Lost: the defender missed, at its acceleration limit",
        lambda run: run["closest_saturation_time"] > 0.0,
    ),
    Failure(
        "missed",
        "Lost: the defender missed, below its acceleration limit",
        lambda run: run["closest_saturation_time"] == 0.0,
    ),
    Failure(
        "unmeasured",
        "Lost, in an earlier release that did not measure why",
        lambda run: np.isnan(run["closest_time"]),
    ),
)


def classify(rows: Array, margin_asked: Any) -> NDArray[np.int8]:
    """Return each run's place in `FAILURES`: zero for one that is won on time."""
    columns = dict(zip(ROW, rows.T, strict=True)) | {"margin_asked": margin_asked}
    return np.asarray(np.argmax([kind.applies(columns) for kind in FAILURES], axis=0), np.int8)


def tally(rows: Array, kinds: NDArray[np.int8], first_run: int) -> dict[str, dict[str, Any]]:
    """Return for each kind that occurs its count, its first run, and its typical figures."""
    found = {}
    for kind in np.unique(kinds[kinds > 0]).tolist():
        runs = np.flatnonzero(kinds == kind)
        found[FAILURES[kind].word] = {
            "runs": len(runs),
            "first_run": first_run + int(runs[0]),
            **{
                f"median_{name}": float(np.median(rows[runs, ROW.index(name)]))
                for name in ("miss_distance", "margin")
            },
        }
    return found
