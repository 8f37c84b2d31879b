"""From a bag to the same `Run` that a live engagement gives. No law is ever imported."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from tadef_ros.analysis.doubts.checks import reviewed
from tadef_ros.analysis.odometry import read_odometry
from tadef_ros.analysis.recorded import Recorded, read_recorded
from tadef_ros.analysis.selection import Selection, find_prefix
from tadef_ros.bags.bag import Paths, open_bag
from tadef_ros.errors import InputError
from tadef_ros.faults import Fault, FaultKind
from tadef_ros.results.folder import BAG
from tadef_ros.results.result import Circumstances, Run, assess
from tadef_ros.results.trajectory import NO_SAMPLES
from tadef_ros.scenario.loading import load_scenario, scenario_from_text, with_changes
from tadef_ros.scenario.model import Scenario
from tadef_ros.sources.scatter import WINDOW

CUT_SHORT = Fault(FaultKind.RECORDING_CUT_SHORT)
OWN_STATES = (
    "its own states are read; the options for poses apply only with --evader and the others"
)


class Analysis(NamedTuple):
    """A run, and what its reader should know about the bag."""

    run: Run
    notes: list[str]


def read_bag(
    path: Paths,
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
            if selection != Selection(selection.namespace):
                recorded.notes.append(OWN_STATES)
            if scenario is None and recorded.scenario_text:
                scenario = scenario_from_text(recorded.scenario_text, f"{bag.path}: its scenario")
            chosen = with_changes(scenario or load_scenario(), changes)
    recorded.notes.extend(bag.damage)
    if len(bag.members) > len(bag.given):
        recorded.notes.append(f"read as one recording: {', '.join(b.name for b in bag.members)}")
    if bag.strays:
        recorded.mended.append(
            f"ignored the stray files {', '.join(bag.strays)}; no sample is lost"
        )
    if scenario is None:
        recorded.notes.append(
            f"it holds no scenario, so the capture radius is {chosen.capture_radius:g} m and the "
            f"margin {chosen.margin:g} s; --scenario and --set change them"
        )
    return recorded, chosen


def _with_referees_doubt(run: Run, doubt: str) -> Run:
    result = run.result
    doubts = [*result.doubts, doubt]
    stretches = [*result.doubted_stretches, [max(result.time - WINDOW, 0.0), result.time]]
    return replace(run, result=replace(result, doubts=doubts, doubted_stretches=stretches))


def judged(scenario: Scenario, recorded: Recorded, reason: str = CUT_SHORT) -> Run:
    """Return the run in a recording, with its doubts; `reason` is why it ends, if too soon."""
    run = assess(scenario, recorded.samples, recorded.circumstances)
    result = replace(run.result, mended=recorded.mended)
    if result.outcome == "aborted" and not result.reason:
        result = replace(result.stopped_by(reason), partial=True)
    run = replace(run, result=result)
    if recorded.evidence:
        run = reviewed(run, recorded.evidence)
    doubt = recorded.circumstances.doubt
    return _with_referees_doubt(run, doubt) if doubt else run


def analyze_bag(
    path: Paths,
    selection: Selection | None = None,
    *,
    scenario: Scenario | None = None,
    changes: Mapping[str, Any] | None = None,
) -> Analysis:
    """Recompute a run from the states in a bag, or in several."""
    recorded, scenario = read_bag(path, selection or Selection(), scenario, changes or {})
    if not len(recorded.samples.time) and not recorded.circumstances.reason:
        raise InputError(f"{path}: the engagement's topics hold no states")
    return Analysis(judged(scenario, recorded), recorded.notes)


def conclude(folder: Path, scenario: Scenario, reason: str) -> Run:
    """Return the run in a results folder's bag; `reason` is why it ended, if the bag cannot say."""
    try:
        recorded = read_bag(folder / BAG, Selection(), scenario, {})[0]
    except InputError:  # the recorder never got as far as writing
        return assess(scenario, NO_SAMPLES, Circumstances(reason or CUT_SHORT, partial=True))
    return judged(scenario, recorded, reason or CUT_SHORT)
