"""Lists the vehicles that a bag may hold, as a command that is ready to copy."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, zip_longest

from tadef_ros.bags.bag import Bag
from tadef_ros.errors import CurableError, Cure, InputError, option
from tadef_ros.guidance.state import ROLES
from tadef_ros.sources.placement import is_a_world
from tadef_ros.sources.readers import ONE_BODY, TF_TYPES, TRANSFORM, Source, names_in
from tadef_ros.tables.labels import is_other_quantity

_LOOKED_AT = 2000  # messages of a topic, for the names of its bodies
_MANY_BODIES = re.compile("pose|bod(y|ies)|modelstates|linkstates", re.IGNORECASE)


def _names(bag: Bag, topic: str) -> list[str]:
    """Return the bodies on a topic; of a tf tree, the frames next below its world frames."""
    parents: dict[str, str] = {}
    with suppress(Exception):  # a topic that cannot be decoded is no candidate
        for _, _, data in islice(bag.messages([topic]), _LOOKED_AT):
            message = bag.decoder(topic)(data)
            above = [link.header.frame_id.strip("/") for link in getattr(message, "transforms", ())]
            parents.update(zip_longest(names_in(bag.topics[topic], message), above, fillvalue=""))
    bodies = {name for name in parents if not is_a_world(name)}
    return sorted(name for name in bodies if parents[name] not in bodies - {""})


def _sources(bag: Bag, topic: str, kind: str) -> Iterator[Source]:
    many = kind in (*TF_TYPES, TRANSFORM) or (kind not in ONE_BODY and _MANY_BODIES.search(kind))
    names = _names(bag, topic) if many and not topic.endswith("tf_static") else []
    if is_other_quantity(topic):  # a setpoint has the type of a pose
        return
    if kind in ONE_BODY and len(names) < 2:
        yield Source(topic)
    else:
        yield from (Source(topic, name) for name in names if name)


def _likeliest(bag: Bag, found: list[Source]) -> list[Source]:
    """Return a source for each role: of one kind if it can, and by the roles' names if it can."""
    families: dict[tuple[str, str], list[Source]] = {}
    for source in found:
        ending = source.topic.rpartition("/")[2]
        families.setdefault((bag.topics[source.topic], ending), []).append(source)
        families.setdefault((bag.topics[source.topic], ""), []).append(source)
    full = [key for key, family in families.items() if len(family) >= len(ROLES)]
    rank = {kind: place for place, kind in enumerate(ONE_BODY)}
    best = min(full, key=lambda key: (not key[1], rank.get(key[0], len(rank))), default=None)
    family = families[best] if best else found
    by_name = [next((one for one in family if role in str(one)), None) for role in ROLES]
    rest = iter(one for one in family if one not in by_name)
    if len(family) < len(ROLES):
        shared = [one for one in family if len(bag.holders(one.topic)) == len(ROLES)]
        return shared[:1] * len(ROLES)
    return [one or next(rest, family[0]) for one in by_name]


def printable(text: str) -> str:
    """Return a name from a file without the characters that would steer a terminal."""
    return "".join(char if char.isprintable() or char == "\n" else "?" for char in text)


def naming(sources: Sequence[object]) -> Cure:
    """Return a guess at which vehicle is which."""
    named = dict(zip(ROLES, map(str, sources), strict=True))
    return Cure(named, "\nCheck which is which, and run")


def refusal(bag: Bag, problem: str) -> InputError:
    """Return an error that lists the bag's topics, its candidates, and a command to try."""
    listed = sorted(bag.topics.items())
    found = [source for topic, kind in listed for source in _sources(bag, topic, kind)]
    lines = [f"{bag.path}: {problem}. Its topics are:{'' if listed else ' none'}"]
    lines += [f"  {topic}  ({kind})" for topic, kind in listed]
    if found:
        lines.append(f"These could be vehicles: {', '.join(map(str, found))}")
    if nameless := [
        topic for topic, kind in listed if kind in TF_TYPES and _names(bag, topic) == [""]
    ]:
        lines.append(f"The transforms of {nameless[0]} have no names; record each body's odometry.")
    named = ", ".join(option(role, "TOPIC") for role in ROLES)
    lines.append(f"To analyse three vehicles' odometry or poses, name them with {named}.")
    chosen = _likeliest(bag, found)
    return CurableError(printable("\n".join(lines)), [naming(chosen)] if chosen else [])
