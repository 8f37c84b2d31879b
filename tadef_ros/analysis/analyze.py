"""From a bag or a table to the same `Run` that a live engagement gives. No law is imported."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from tadef_ros import topics
from tadef_ros.analysis.advice import Adviser, Standing
from tadef_ros.analysis.decoding import decoded
from tadef_ros.analysis.doubts.checks import doubted, reviewed
from tadef_ros.analysis.doubts.review import CAPTURES, Doubt
from tadef_ros.analysis.doubts.witness import start_in_words, start_notes
from tadef_ros.analysis.flown import LACKING, disagreement, on_estimated_paths
from tadef_ros.analysis.odometry import read_odometry
from tadef_ros.analysis.recorded import Recorded, flight_prefixes, read_recorded
from tadef_ros.analysis.request import AnalysisRequest
from tadef_ros.analysis.selection import Selection, find_prefix
from tadef_ros.analysis.tabulated import open_tables, read_exact, read_tables
from tadef_ros.bags.bag import Bag, Paths, listed, open_bag
from tadef_ros.bags.layout import may_be_a_bag
from tadef_ros.errors import CurableError, InputError, option
from tadef_ros.faults import Fault, FaultKind
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.folder import (
    BAG,
    SCENARIO,
    TRAJECTORY,
    claim,
    refuse_other_results,
)
from tadef_ros.results.provenance import save_analysis
from tadef_ros.results.result import Circumstances, Run, assess
from tadef_ros.results.trajectory import NO_SAMPLES
from tadef_ros.scenario.loading import load_scenario, scenario_from_text, with_changes
from tadef_ros.scenario.model import Scenario
from tadef_ros.sources.scatter import WINDOW
from tadef_ros.tables.formats import Columns

_LOG = logging.getLogger("tadef_ros")
CUT_SHORT = Fault(FaultKind.RECORDING_CUT_SHORT)
# These take seconds to show, so one that is found after the verdict may have begun before it.
FOUND_LATE = (FaultKind.NOT_FOLLOWING, FaultKind.POSITION_DRIFTS)


class Analysis(NamedTuple):
    """A run, and what its reader should know about the bag."""

    run: Run
    notes: list[str]


def _own_scenario(text: str, bag: Bag) -> Scenario | None:
    return scenario_from_text(text, f"{bag.path}: its scenario") if text else None


def _scenario_for_poses(
    bag: Bag, namespace: str | None, given: Scenario | None, notes: list[str]
) -> Scenario | None:
    """Return the bag's own scenario; or the given one, with the bag's origins if it has none."""
    ending = f"/{namespace or ''}/{topics.SCENARIO}".replace("//", "/")
    found = [topic for topic in bag.topics if f"/{topic}".endswith(ending)]
    texts = [message.data for *_, message in decoded(bag, found, Counter())]
    if len(found) != 1 or not texts:
        return given
    if given is None:
        return _own_scenario(texts[0], bag)
    with suppress(InputError):  # it is from a later release
        own = _own_scenario(texts[0], bag) or given
        origins = {f"flight.{role}.origin": own.vehicle(role).origin for role in ROLES}
        if any(map(any, origins.values())) and not any(any(given.vehicle(r).origin) for r in ROLES):
            notes.append(f"the origins are the bag's own, since {option('scenario')} gives none")
            return with_changes(given, origins)
    return given


def _with_disobedience(
    recorded: Recorded, own: Recorded | None, bag: Bag, scenario: Scenario
) -> Recorded:
    """Add what our nodes' `own` topics show, and poses cannot: that a vehicle did not obey."""
    evidence = recorded.evidence
    if own is None or evidence is None:
        return recorded
    said = [own.circumstances.reason]
    if own.evidence and own.evidence.is_unwatched:
        with suppress(InputError):  # its scenario is from a later release
            flown = _own_scenario(own.scenario_text, bag) or scenario
            said += _from_samples(flown, own).result.doubts
    faults = [fault for fault in map(Fault.of, said) if fault.kind == FaultKind.NOT_FOLLOWING]
    doubts = [Doubt(fault, 0.0, float(recorded.samples.time[-1])) for fault in faults[:1]]
    return replace(recorded, evidence=replace(evidence, doubts=[*evidence.doubts, *doubts]))


def _read_bags(
    path: Paths, request: AnalysisRequest, as_guided: bool
) -> tuple[Recorded, Scenario, bool]:
    _, selection, scenario, changes, _ = request
    with open_bag(path) as bag:
        if selection.odometry:
            flights, notes = flight_prefixes(bag), list[str]()
            own = read_recorded(bag, flights[0]) if len(flights) == 1 else None
            scenario = _scenario_for_poses(bag, selection.namespace, scenario, notes)
            chosen = with_changes(scenario or load_scenario(), changes)
            recorded = _with_disobedience(read_odometry(bag, selection, chosen), own, bag, chosen)
            recorded.notes.extend(notes)
        else:
            prefix = find_prefix(bag, selection.namespace)
            recorded = read_recorded(bag, prefix, as_guided=as_guided)
            if selection != Selection(selection.namespace):
                recorded.notes.append(
                    "the states that our nodes published are read; the options for poses apply "
                    f"only with {option('evader')} and the other two vehicles"
                )
            scenario = scenario or _own_scenario(recorded.scenario_text, bag)
            chosen = with_changes(scenario or load_scenario(), changes)
            if as_guided and chosen.has_own_sensing():
                true = read_recorded(bag, prefix, as_guided=True, true_states=True)
                recorded = replace(recorded, samples=true.samples)
    recorded.notes.extend(bag.damage)
    if len(bag.members) > len(bag.given):
        recorded.notes.append(f"read as one recording: {', '.join(b.name for b in bag.members)}")
    if bag.strays:
        recorded.mended.append(
            f"ignored the stray files {', '.join(bag.strays)}; no sample is lost"
        )
    return recorded, chosen, scenario is not None


def _read_tables(paths: list[Path], request: AnalysisRequest) -> tuple[Recorded, Scenario, bool]:
    _, selection, scenario, changes, _ = request
    tables, beside = open_tables(paths, selection), paths[0].with_name(SCENARIO)
    is_ours = len(tables) == 1 and tables[0].layout.is_ours
    if has_own_scenario := is_ours and scenario is None and beside.is_file():
        scenario = load_scenario(beside)
    chosen, recorded = with_changes(scenario or load_scenario(), changes), None
    if is_ours and selection in (Selection(), Selection(odometry={role: role for role in ROLES})):
        recorded = read_exact(tables[0], timed=has_own_scenario)
    return recorded or read_tables(tables, selection, chosen), chosen, scenario is not None


def _read(request: AnalysisRequest, as_guided: bool = False) -> tuple[Recorded, Scenario]:
    paths = [
        one / TRAJECTORY if (one / TRAJECTORY).is_file() and not (one / BAG).exists() else one
        for one in request.paths
    ]
    if not paths:
        raise InputError("name a bag or a table")
    for one in paths:
        refuse_other_results(one)
    bags = [one for one in paths if may_be_a_bag(one)]
    if 0 < len(bags) < len(paths) and all(one.exists() for one in bags):
        raise InputError(f"{bags[0]}: a bag cannot be read together with tables")
    recorded, scenario, is_known = (
        _read_bags(bags, request, as_guided) if bags else _read_tables(paths, request)
    )
    if not is_known:
        recorded.notes.append(
            f"it holds no scenario, so the capture radius is {scenario.capture_radius:g} m and the "
            f"margin {scenario.margin:g} s; {option('scenario')} and {option('changes')} change "
            "them"
        )
    elif (seen := recorded.evidence) and (seen.selection or request.scenario):
        if not any(doubt.is_basic for doubt in seen.doubts):
            recorded.notes.extend(start_notes(seen.timeline, scenario, request.selection.skip))
        if seen.selection:
            recorded.read_as.append(start_in_words(seen.timeline, scenario))
    return recorded, scenario


def _standing(request: AnalysisRequest) -> Standing:
    recorded, scenario = _read(request)
    run = assess(scenario, recorded.samples, recorded.circumstances)
    doubts = doubted(run, recorded.evidence)[1] if recorded.evidence else []
    return Standing.of(doubts, run.result.outcome not in CAPTURES)


def read_bag(
    path: Paths,
    selection: Selection,
    scenario: Scenario | str | Path | None,
    changes: Mapping[str, Any],
    *,
    as_guided: bool = False,
) -> tuple[Recorded, Scenario]:
    """Read bags or tables, and return them with `scenario`, or their own, or else the default."""
    name = ""
    if isinstance(scenario, str | Path):
        name, scenario = str(scenario), load_scenario(scenario)
    request = AnalysisRequest(listed(path), selection, scenario, changes, name)
    adviser = Adviser(request, _standing)
    try:
        recorded, chosen = _read(request, as_guided)
    except CurableError as error:
        raise adviser.on_error(error) from None
    if recorded.evidence:
        recorded = replace(recorded, evidence=replace(recorded.evidence, advise=adviser.on_doubt))
    return recorded, chosen


def _at_the_verdict(sentence: str, run: Run) -> Doubt:
    return Doubt(sentence, max(run.result.time - WINDOW, 0.0), run.result.time)


def _with_doubt(run: Run, doubt: Doubt) -> Run:
    result = run.result
    doubts = [*result.doubts, doubt.sentence]
    stretches = [*result.doubted_stretches, [doubt.start, doubt.end]]
    return replace(run, result=replace(result, doubts=doubts, doubted_stretches=stretches))


def _from_samples(scenario: Scenario, recorded: Recorded, reason: str = CUT_SHORT) -> Run:
    """Judge a recording's samples as they are: for a flight, the states that its referee had."""
    run = assess(scenario, recorded.samples, recorded.circumstances)
    result = replace(run.result, mended=recorded.mended, read_as=recorded.read_as)
    if result.outcome == "aborted" and not result.reason:
        result = replace(result.stopped_by(reason), partial=True)
    run = replace(run, result=result)
    if recorded.evidence:
        run = reviewed(run, recorded.evidence)
    doubt, stop = recorded.circumstances.doubt, Fault.of(recorded.circumstances.reason)
    if stop.kind in FOUND_LATE and result.outcome != "aborted":
        doubt = doubt or stop
    return _with_doubt(run, _at_the_verdict(doubt, run)) if doubt else run


def judged(scenario: Scenario, recorded: Recorded, reason: str = CUT_SHORT) -> Run:
    """Return the run in a recording, with its doubts; `reason` is why it ends, if too soon.

    A flight's outcome is its referee's, who ended it. Its figures are the estimator's.
    """
    run = _from_samples(scenario, recorded, reason)
    if not (recorded.poses and scenario.real_roles()):
        return run
    has_figures = run.result.outcome != "aborted"
    if not (paths := on_estimated_paths(recorded, run)):
        return _with_doubt(run, _at_the_verdict(LACKING, run)) if has_figures else run
    estimated = _from_samples(scenario, paths, reason)
    if doubt := disagreement(run.result, estimated.result):
        return _with_doubt(run, doubt)
    return estimated if has_figures else run


def analyze_bag(
    path: Paths,
    selection: Selection | None = None,
    *,
    scenario: Scenario | str | Path | None = None,
    changes: Mapping[str, Any] | None = None,
) -> Analysis:
    """Recompute a run from one or more bags or tables. `analyze` is the easier way.

    Args:
        path: A bag or a table, or a list of them.
        selection: What to read. With none, the one engagement of our own nodes is found.
        scenario: In place of the bag's own: a name, a file or a `Scenario`.
        changes: Scenario keys to change, as `--set` does.

    Returns:
        The `Run`, in seconds and metres, and a list of warnings.

    Example:
        run, warnings = analyze_bag("live/bag")

    """
    recorded, chosen = read_bag(path, selection or Selection(), scenario, changes or {})
    if not len(recorded.samples.time) and not recorded.circumstances.reason:
        raise InputError(f"{path}: the engagement's topics hold no states")
    return Analysis(judged(chosen, recorded), recorded.notes)


def analyze(
    paths: Paths,
    scenario: Scenario | str | Path | None = None,
    *,
    evader: str | None = None,
    defender: str | None = None,
    pursuer: str | None = None,
    changes: Mapping[str, Any] | None = None,
    namespace: str | None = None,
    world: str | None = None,
    unit: str | None = None,
    columns: Columns | str | None = None,
    rate: float | None = None,
    shift: Mapping[str, float] | None = None,
    twist_frame: str = "body",
    receive_time: bool = False,
    skip: float = 0.0,
    until: float = math.inf,
    stretch: int | None = None,
    out: str | Path | None = None,
    warn: Callable[[str], object] = _LOG.warning,
) -> Run:
    """Judge the engagement in one or more bags or tables, as `tadef analyze` does.

    Args:
        paths: A bag or a table, or a list of them.
        scenario: Gives the capture radius, margin, limits and origins: a name, file or `Scenario`.
        evader: Its topic, `TOPIC:NAME`, or its name in a table.
        defender: The same.
        pursuer: The same.
        changes: Scenario keys to change, as `--set` does.
        namespace: The engagement to read, in a bag of ours that has several.
        world: The poses' axes: `enu`, `ned` or `y_up`.
        unit: Of positions that give none: `m`, `cm` or `mm`.
        columns: What a table holds, as `"time=A,x=B,y=C"` or as a dict.
        rate: In Hz, for a table that counts frames.
        shift: The seconds to add to a role's clock, such as `{"pursuer": -0.7}`.
        twist_frame: Of the odometry's velocities: `body` or `world`.
        receive_time: Use the time at which each pose was recorded, and not its stamp.
        skip: Seconds to leave out at the start.
        until: Seconds from that same start, after which all is left out.
        stretch: The part to judge, from 1, of several flights or of a simulator's resets.
        out: A folder to save the run in, for `load_run`.
        warn: Is given each warning.

    Returns:
        The `Run`, in seconds and metres. Always look at `run.result.doubts`.

    Example:
        analyze("take.csv", "room", evader="cf1", defender="cf2", pursuer="cf3")

    """
    selection = Selection.of(
        evader=evader,
        defender=defender,
        pursuer=pursuer,
        namespace=namespace,
        world=world,
        unit=unit,
        columns=columns,
        rate=rate,
        shift=shift,
        twist_frame=twist_frame,
        receive_time=receive_time,
        skip=skip,
        until=until,
        stretch=stretch,
    )
    run, notes = analyze_bag(paths, selection, scenario=scenario, changes=changes)
    for note in notes:
        warn(note)
    if out is not None:
        folder = claim(Path(out), "analysis", run.scenario)
        save_analysis(run, folder)
    return run


def conclude(folder: Path, scenario: Scenario, reason: str, *, as_refereed: bool = False) -> Run:
    """Return the run in a results folder's bag; `reason` is why it ended, if the bag cannot say.

    `as_refereed` keeps the figures that a flight's referee had, and estimates no paths.
    """
    try:
        recorded = read_bag(folder / BAG, Selection(), scenario, {})[0]
    except InputError:  # the recorder never got as far as writing
        return assess(scenario, NO_SAMPLES, Circumstances(reason or CUT_SHORT, partial=True))
    return (_from_samples if as_refereed else judged)(scenario, recorded, reason or CUT_SHORT)
