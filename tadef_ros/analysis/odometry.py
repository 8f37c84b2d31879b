"""Reads an engagement from what three vehicles, or their tracker, published."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tadef_ros.analysis.candidates import refusal
from tadef_ros.analysis.decoding import DecodedTracks, read_tracks, static_topics, tf_topics
from tadef_ros.analysis.recorded import Recorded
from tadef_ros.analysis.repair.track import RepairLog
from tadef_ros.analysis.selection import Selection, find_sources, has_a_bag_each
from tadef_ros.analysis.tracked import HowRead, axes_of, from_tracks, on_their_clocks
from tadef_ros.bags.bag import Bag
from tadef_ros.errors import InputError, option
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.model import Scenario
from tadef_ros.sources.frames import Convention
from tadef_ros.sources.placement import owned, unjoined
from tadef_ros.sources.readers import AGENT_STATE, PX4_ODOMETRY, WITH_TWISTS, Source
from tadef_ros.tables.labels import METRES


def _read(
    bag: Bag,
    sources: list[Source],
    conventions: list[Convention],
    logs: list[RepairLog],
    whole_tree: bool = False,
) -> list[DecodedTracks]:
    if has_a_bag_each(bag, sources):
        each = zip(conventions, logs, bag.holders(sources[0].topic), strict=True)
        heard = [
            read_tracks(bag, sources[:1], [one], [log], n, whole_tree=whole_tree)[0]
            for one, log, n in each
        ]
    else:
        heard = read_tracks(bag, sources, conventions, logs, whole_tree=whole_tree)
    for role, source, one in zip(ROLES, sources, heard, strict=True):
        if np.isfinite(one.track.plane).all(axis=1).sum() < 2:
            damage = "".join(f"; {cause}" for cause in bag.damage)
            raise refusal(bag, f"{option(role)}: '{source}' holds no valid poses{damage}")
    return heard


def _unjoined(bag: Bag, sources: list[Source], heard: Sequence[DecodedTracks]) -> str:
    """Say so if the poses end in different frames, or in namesakes of different trees."""
    roots = {}
    for number, (source, one) in enumerate(zip(sources, heard, strict=True)):
        topics = [*tf_topics(bag, source.topic), *static_topics(bag, source.topic)]
        tree = max((topic.rpartition("/")[0] for topic in topics), key=len, default="")
        if has_a_bag_each(bag, sources):
            tree = str(bag.members[bag.holders(source.topic)[number]])
        roots[ROLES[number]] = owned(one.placement.root, tree, source.topic)
    return unjoined(roots)


def _place(one: DecodedTracks, kind: str, selection: Selection) -> str:
    """Say in which unit, axes and frame a topic was read."""
    if kind == AGENT_STATE:
        return "in m, on the field"
    axes = one.frame if kind == PX4_ODOMETRY else axes_of(selection.world or "enu")
    frame = f", frame {one.frame}" * (bool(one.frame) and kind != PX4_ODOMETRY)
    carried = f" carried to {one.placement.root or 'its origin'}" * one.placement.moves
    return f"in {selection.unit or 'm'}, {axes}{frame}{carried}"


def read_odometry(bag: Bag, selection: Selection, scenario: Scenario) -> Recorded:
    """Read the named sources, each placed by its frame or by its origin in the scenario."""
    for name in {"columns", "rate"} & {*selection.options()}:
        raise InputError(f"{bag.path}: {option(name)} is for tables, and this is a bag")
    sources = find_sources(bag, selection.odometry)
    origins = [scenario.vehicle(role).origin for role in ROLES]
    world, metres = selection.world or "enu", METRES[selection.unit or "m"]
    conventions = [Convention(world, selection.twist_frame, at, metres) for at in origins]
    kinds = [bag.topics[source.topic] for source in sources]
    logs = [
        RepairLog(f"the {role} ({source})", kind in WITH_TWISTS, kind != AGENT_STATE)
        for role, source, kind in zip(ROLES, sources, kinds, strict=True)
    ]
    heard = _read(bag, sources, conventions, logs)
    if _unjoined(bag, sources, heard) and any("tf" in topic for topic in bag.topics):
        spare = [replace(log, counts=Counter()) for log in logs]
        wider = _read(bag, sources, conventions, spare, whole_tree=True)
        heard = heard if _unjoined(bag, sources, wider) else wider
    tracks, by_arrival = on_their_clocks([one.track for one in heard], logs, selection)
    zeros = [one.placement.point((x, y, z)) for one, (x, y, z) in zip(heard, origins, strict=True)]
    clock = "the times of recording" if by_arrival else "the stamps"
    read_as = [
        f"{source}, {_place(one, kind, selection)}; clock: {clock}"
        for source, one, kind in zip(sources, heard, kinds, strict=True)
    ]
    recorded = from_tracks(
        str(bag.path),
        tracks,
        logs,
        selection,
        scenario,
        by_arrival=by_arrival,
        partial=bool(bag.damage),
        how=HowRead(read_as, _unjoined(bag, sources, heard), zeros, len(bag.members) == 1),
    )
    if differ := unjoined({r: one.placement.root for r, one in zip(ROLES, heard, strict=True)}):
        recorded.notes.append(differ)
    recorded.notes.extend(
        f"{log.vehicle} does not say where north is; its x axis is taken for north"
        for one, log in zip(heard, logs, strict=True)
        if one.frame in ("frd", "unknown")
    )
    return recorded
