"""Which topics of a bag hold the engagement."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from tadef_ros import topics
from tadef_ros.analysis.candidates import refusal
from tadef_ros.bags.bag import Bag
from tadef_ros.errors import InputError, option, suggest
from tadef_ros.guidance.state import ROLES
from tadef_ros.sources.frames import TWIST_FRAMES, WORLDS, Convention
from tadef_ros.sources.readers import AGENT_STATE, Source, reader_for
from tadef_ros.tables.formats import METRES


@dataclass(frozen=True)
class Selection:
    """What a user may say about a recording. With nothing said, its one engagement is found."""

    namespace: str | None = None
    odometry: Mapping[str, str] = field(default_factory=dict)  # each role's topic, or its name
    world: str | None = None  # as a table has it, or else enu
    twist_frame: str = "body"
    receive_time: bool = False  # for vehicles whose clocks differ
    skip: float = 0.0  # seconds to leave out at the start, such as a take-off
    until: float = math.inf  # seconds from the same start, after which the rest is left out
    stretch: int | None = None  # between a simulator's resets, from 1
    unit: str | None = None  # of a table that does not say

    def __post_init__(self) -> None:
        for name, value, choices in (
            ("world", self.world, WORLDS),
            ("twist_frame", self.twist_frame, TWIST_FRAMES),
            ("unit", self.unit, METRES),
        ):
            if value is not None and value not in choices:
                raise InputError(
                    f"{option(name)}: '{value}' is not known; {suggest(value, choices)}"
                )
        if not self.skip < self.until:
            raise InputError(
                f"{option('skip', self.skip)} must be less than {option('until', self.until)}"
            )


def find_prefix(bag: Bag, namespace: str | None) -> str:
    """Return what stands before the relative topic names, such as `/` or `/lab/`."""
    ending = topics.STATE.format(ROLES[0])
    candidates = (topic.removesuffix(ending) for topic in bag.topics if topic.endswith(ending))
    prefixes = [
        prefix
        for prefix in sorted(candidates)
        if all(bag.topics.get(prefix + topics.STATE.format(role)) == AGENT_STATE for role in ROLES)
        and (namespace is None or prefix.strip("/") == namespace.strip("/"))
    ]
    if not prefixes:
        where = "" if namespace is None else f" in the namespace '{namespace}'"
        raise refusal(bag, f"holds no engagement{where}")
    if len(prefixes) > 1:
        cause = f"holds engagements in {', '.join(prefixes)}; choose one with {option('namespace')}"
        raise InputError(f"{bag.path}: {cause}")
    return prefixes[0]


def has_a_bag_each(bag: Bag, sources: list[Source]) -> bool:
    """Tell whether three bags hold the same topic, each for its own vehicle."""
    return len(set(sources)) == 1 and len(bag.holders(sources[0].topic)) == len(ROLES)


def find_sources(bag: Bag, named: Mapping[str, str]) -> list[Source]:
    """Return the source of each role, with its topic as the bag spells it."""
    spelt, found = {topic.strip("/"): topic for topic in bag.topics}, []
    for role in ROLES:
        if role not in named:
            raise refusal(bag, f"{option(role)} is missing")
        topic, name = Source.parse(named[role])
        if topic.strip("/") not in spelt:
            raise refusal(bag, f"{option(role)}: it has no topic '{topic}'")
        found.append(Source(spelt[topic.strip("/")], name))
        try:
            reader_for(bag.topics[found[-1].topic], name, Convention())
        except ValueError as problem:
            raise refusal(bag, f"{option(role)}: {topic}: {problem}") from None
    if len(set(found)) < len(found) and not has_a_bag_each(bag, found):
        raise refusal(bag, "each agent needs a topic, a name or a bag of its own")
    return found


def find_odometry(bag: Bag, named: Mapping[str, str]) -> list[str]:
    """Return the topic of each role, as the bag spells it."""
    return [source.topic for source in find_sources(bag, named)]
