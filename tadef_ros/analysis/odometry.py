"""Reads an engagement from what three vehicles, or their tracker, published."""

from collections.abc import Iterator, Sequence

import numpy as np

from tadef_ros.analysis.candidates import refusal
from tadef_ros.analysis.decoding import DecodedTracks, read_tracks
from tadef_ros.analysis.recorded import Recorded
from tadef_ros.analysis.repair.retiming import has_stamps, restamped, timed_by_arrival
from tadef_ros.analysis.repair.track import RepairLog
from tadef_ros.analysis.selection import Selection, find_sources, has_a_bag_each
from tadef_ros.analysis.tracked import from_tracks
from tadef_ros.bags.bag import Bag
from tadef_ros.errors import InputError, option
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.model import Scenario
from tadef_ros.sources.frames import Convention
from tadef_ros.sources.readers import AGENT_STATE, WITH_TWISTS, Source


def _read(
    bag: Bag, sources: list[Source], conventions: list[Convention], logs: list[RepairLog]
) -> list[DecodedTracks]:
    if has_a_bag_each(bag, sources):
        each = zip(conventions, logs, bag.holders(sources[0].topic), strict=True)
        heard = [read_tracks(bag, sources[:1], [one], [log], n)[0] for one, log, n in each]
    else:
        heard = read_tracks(bag, sources, conventions, logs)
    for role, source, (track, _) in zip(ROLES, sources, heard, strict=True):
        if np.isfinite(track.plane).all(axis=1).sum() < 2:
            damage = "".join(f"; {cause}" for cause in bag.damage)
            raise refusal(bag, f"{option(role)}: '{source}' holds no valid poses{damage}")
    return heard


def _frame_notes(
    heard: Sequence[DecodedTracks], logs: Sequence[RepairLog], sources: list[Source]
) -> Iterator[str]:
    for (_, frame), log in zip(heard, logs, strict=True):
        if frame in ("frd", "unknown"):
            yield f"{log.vehicle} does not say where north is; its x axis is taken for north"
    roots = {one.frame for one, source in zip(heard, sources, strict=True) if source.name}
    if len(roots) > 1:
        yield f"the frames {', '.join(sorted(roots))} are not joined, and are taken to be the same"


def read_odometry(bag: Bag, selection: Selection, scenario: Scenario) -> Recorded:
    """Read the named sources, with each vehicle's origin from the scenario."""
    if selection.unit not in (None, "m"):
        raise InputError(f"{bag.path}: {option('unit')} is for tables; a bag is always in metres")
    sources = find_sources(bag, selection.odometry)
    origins = [scenario.vehicle(role).origin for role in ROLES]
    conventions = [
        Convention(selection.world or "enu", selection.twist_frame, at) for at in origins
    ]
    kinds = [bag.topics[source.topic] for source in sources]
    logs = [
        RepairLog(f"the {role} ({source})", kind in WITH_TWISTS, kind != AGENT_STATE)
        for role, source, kind in zip(ROLES, sources, kinds, strict=True)
    ]
    heard = _read(bag, sources, conventions, logs)
    by_arrival = selection.receive_time or not all(has_stamps(one.track) for one in heard)
    timed = timed_by_arrival if by_arrival else restamped
    tracks = [timed(one.track, log) for one, log in zip(heard, logs, strict=True)]
    recorded = from_tracks(
        str(bag.path),
        tracks,
        logs,
        selection,
        scenario,
        by_arrival=by_arrival,
        partial=bool(bag.damage),
    )
    recorded.notes.extend(_frame_notes(heard, logs, sources))
    return recorded
