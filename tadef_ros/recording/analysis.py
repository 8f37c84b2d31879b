"""From a bag to the same `Run` that a live engagement gives. No law is ever imported."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from tadef_ros.errors import InputError
from tadef_ros.recording.bag import open_bag
from tadef_ros.recording.folder import BAG
from tadef_ros.recording.odometry import read_odometry
from tadef_ros.recording.recorded import Recorded, read_recorded
from tadef_ros.recording.result import Circumstances, Run, assess
from tadef_ros.recording.selection import Selection, find_prefix
from tadef_ros.recording.trajectory import NO_SAMPLES
from tadef_ros.scenario.loading import load_scenario, scenario_from_text, with_changes
from tadef_ros.scenario.model import Scenario

CUT_SHORT = "the recording ends before the engagement does"


class Analysis(NamedTuple):
    """A run, and what its reader should know about the bag."""

    run: Run
    notes: list[str]


def read_bag(
    path: str | Path,
    selection: Selection,
    scenario: Scenario | None,
    changes: Mapping[str, Any],
    *,
    as_guided: bool = False,
) -> tuple[Recorded, Scenario]:
    """Read a bag, and return it with `scenario`, or else its own, or else the default."""
    with open_bag(path) as bag:
        if selection.odometry:
            chosen = with_changes(scenario or load_scenario(), changes)
            recorded = read_odometry(bag, selection, chosen)
        else:
            prefix = find_prefix(bag, selection.namespace)
            recorded = read_recorded(bag, prefix, as_guided=as_guided)
            if scenario is None and recorded.scenario_text:
                scenario = scenario_from_text(recorded.scenario_text, f"{path}: its scenario")
            chosen = with_changes(scenario or load_scenario(), changes)
    recorded.notes.extend(bag.damage)
    if scenario is None:
        recorded.notes.append(
            f"it holds no scenario, so the capture radius is {chosen.capture_radius:g} m and the "
            f"margin {chosen.margin:g} s; --scenario and --set change them"
        )
    return recorded, chosen


def _assess(scenario: Scenario, recorded: Recorded, reason: str) -> Run:
    run = assess(scenario, recorded.samples, recorded.circumstances)
    if run.result.outcome == "aborted" and not run.result.reason:
        return replace(run, result=replace(run.result, reason=reason, partial=True))
    return run


def analyze_bag(
    path: str | Path,
    selection: Selection | None = None,
    *,
    scenario: Scenario | None = None,
    changes: Mapping[str, Any] | None = None,
) -> Analysis:
    """Recompute a run from the states in a bag."""
    recorded, scenario = read_bag(path, selection or Selection(), scenario, changes or {})
    if not len(recorded.samples.time) and not recorded.circumstances.reason:
        raise InputError(f"{path}: the engagement's topics hold no states")
    return Analysis(_assess(scenario, recorded, CUT_SHORT), recorded.notes)


def conclude(folder: Path, scenario: Scenario, reason: str) -> Run:
    """Return the run in a results folder's bag; `reason` is why it ended, if the bag cannot say."""
    try:
        recorded = read_bag(folder / BAG, Selection(), scenario, {})[0]
    except InputError:  # the recorder never got as far as writing
        return assess(scenario, NO_SAMPLES, Circumstances(reason or CUT_SHORT, partial=True))
    return _assess(scenario, recorded, reason or CUT_SHORT)
