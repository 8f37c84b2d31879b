"""What a user says about a recording, and which topics of a bag hold the engagement."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from tadef_ros import topics
from tadef_ros.analysis.candidates import refusal
from tadef_ros.bags.bag import Bag
from tadef_ros.errors import InputError, option, suggest
from tadef_ros.guidance.state import ROLES
from tadef_ros.sources.frames import TWIST_FRAMES, WORLDS, Convention
from tadef_ros.sources.readers import AGENT_STATE, Source, reader_for
from tadef_ros.tables.formats import COLUMN_KEYS, TIME_KEYS, Columns
from tadef_ros.tables.labels import METRES

LATEST = 4e9  # s; a later stamp does not fit in 64 bits
_RATES = (1e-3, 1e6)  # Hz


def _pairs(name: str, given: object, example: str) -> dict[str, Any]:
    """Read a mapping, or texts such as `a=1,b=2`. A label may hold commas."""
    if isinstance(given, Mapping):
        return dict(given)
    texts = given if isinstance(given, list | tuple) else [given] * (given is not None)
    pairs: dict[str, Any] = {}
    for part in (part for text in texts for part in re.split(r",\s*(?=\w+\s*=)", str(text))):
        key, _, value = (word.strip() for word in part.partition("="))
        if not value:
            raise InputError(f"{option(name)}: '{part}' is not of the form {example}")
        if pairs.setdefault(key.lower(), value) != value:
            raise InputError(f"{option(name)}: {key} is given twice")
    return pairs


def _seconds(role: str, value: Any) -> float:
    with suppress(TypeError, ValueError):
        if abs(seconds := float(value)) < LATEST:
            return seconds
    raise InputError(f"{option('shift')}: {role}: '{value}' is not a number of seconds")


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
    unit: str | None = None  # of positions that do not say
    columns: Columns = field(default_factory=dict)  # of a table, by label or by number from 1
    rate: float | None = None  # Hz, of a table that counts frames
    shift: Mapping[str, float] = field(default_factory=dict)  # s to add to a role's clock

    def __post_init__(self) -> None:
        for name, value, choices in (
            ("world", self.world, WORLDS),
            ("twist_frame", self.twist_frame, TWIST_FRAMES),
            ("unit", self.unit, METRES),
            *(("columns", key, COLUMN_KEYS) for key in self.columns),
            *(("shift", role, ROLES) for role in self.shift),
        ):
            if value is not None and value not in choices:
                raise InputError(
                    f"{option(name)}: '{value}' is not known; {suggest(value, choices)}"
                )
        if not self.skip < self.until:
            raise InputError(
                f"{option('skip', self.skip)} must be less than {option('until', self.until)}"
            )
        object.__setattr__(self, "skip", max(self.skip, 0.0))  # nothing lies before the start
        if self.rate is not None and not _RATES[0] <= self.rate <= _RATES[1]:
            raise InputError(f"{option('rate', self.rate)}: give the frames in a second, in Hz")

    @classmethod
    def of(cls, **options: Any) -> "Selection":
        """Return what the arguments of `analyze`, or the options of a command, select."""
        odometry = {role: source for role in ROLES if (source := options.pop(role, None))}
        columns = _pairs("columns", options.pop("columns", None), "time=A,x=B,y=C")
        shifts = _pairs("shift", options.pop("shift", None), "ROLE=SECONDS")
        shift = {role: _seconds(role, value) for role, value in shifts.items()}
        return cls(odometry=odometry, columns=columns, shift=shift, **options)

    def options(self) -> dict[str, Any]:
        """Return the arguments of `analyze` that select it."""
        plain = vars(Selection(odometry=self.odometry))
        return {**self.odometry, **{k: v for k, v in vars(self).items() if v != plain[k]}}

    def changed(self, options: Mapping[str, Any]) -> "Selection":
        """Return it with some more arguments of `analyze`."""
        more = options.get("columns", {})
        replaced = TIME_KEYS if {*more} & {*TIME_KEYS} else ()
        columns = {key: one for key, one in self.columns.items() if key not in replaced} | more
        return Selection.of(**self.options() | dict(options) | {"columns": columns})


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
