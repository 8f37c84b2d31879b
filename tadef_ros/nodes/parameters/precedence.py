"""Which value a node gets when several sections, files and `-p` arguments give one.

The rule is rclpy's. Sections of one name are merged, wherever they stand, and keep the place of
the first. They are then applied in order, so the last wins. `-p` adds to the section `/**`.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from tadef_ros.nodes.parameters.params_file import (
    Given,
    is_for,
    is_shared,
    read_sections,
    ros_matches,
)
from tadef_ros.scenario.section import to_number

EVERY_NODE = "/**"
TYPED = "-p"


class Origin(NamedTuple):
    """A section of one file, or one `-p`."""

    source: str
    pattern: str

    def __str__(self) -> str:
        return TYPED if self.source == TYPED else f"{self.source}: {self.pattern}"

    @property
    def shared(self) -> bool:
        """Whether it is meant for several nodes, and not for one by name."""
        return self.source != TYPED and is_shared(self.pattern)


@dataclass
class Resolved:
    """One node's parameters, where each came from, and what the user should be told."""

    given: Given = field(default_factory=Given)
    origins: dict[str, Origin] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def same(one: Any, other: Any) -> bool:
    """Tell whether two values that were typed mean the same."""
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(same, one, other))
    try:
        return to_number(one) == to_number(other)
    except ValueError:
        return str(one).lower() == str(other).lower()


class Sections:
    """All that the files and arguments say, in the order in which ROS applies it."""

    def __init__(self, files: Iterable[Path] = ()) -> None:
        self._by_pattern: dict[str, list[tuple[Origin, Mapping[str, Any]]]] = {}
        for path in files:
            self.read(path)

    def read(self, path: Path) -> None:
        """Add a params file."""
        for pattern, values in read_sections(path).items():
            self.add(Origin(str(path), pattern), values)

    def add(self, origin: Origin, values: Mapping[str, Any]) -> None:
        """Add one section."""
        self._by_pattern.setdefault(origin.pattern, []).append((origin, values))

    def __iter__(self) -> Iterator[tuple[Origin, Mapping[str, Any]]]:
        return (section for sections in self._by_pattern.values() for section in sections)

    def resolve(self, executable: str, namespace: str, name: str) -> Resolved:
        """Return the parameters of one node."""
        resolved, values = Resolved(), dict[str, Any]()
        by_name: set[str] = set()  # what ROS itself gives this node from a section of its own
        for origin, section in self:
            if not is_for(origin.pattern, namespace, name, executable):
                continue
            part = Given()
            part.add(executable, section, str(origin), shared=origin.shared)
            if not ros_matches(origin.pattern, namespace, name):
                part = Given(_without(part.options, by_name), _without(part.scenario, by_name))
            elif not is_shared(origin.pattern):
                by_name.update(part.options, part.scenario)
            for key, value in (part.options | part.scenario).items():
                loser = resolved.origins.get(key)
                if loser and _surprises(origin, loser) and not same(value, values[key]):
                    resolved.notes.append(
                        f"{origin}: {key}: {value} replaces {values[key]} from {loser}, since ROS "
                        "applies sections in the order in which their names first appear"
                    )
                resolved.origins[key], values[key] = origin, value
            resolved.given.options |= part.options
            resolved.given.override(part.scenario)
        return resolved

    def missed(self, executable: str, namespace: str, name: str) -> list[str]:
        """Return a note for each section that names this node elsewhere, if none names it here."""
        named = [at for at, _ in self if at.pattern.rpartition("/")[2] in (name, executable)]
        if any(is_for(at.pattern, namespace, name, executable) for at in named):
            return []
        here = f"{namespace.rstrip('/')}/{name}"
        return [f"{at}: not used, since this node is {here}; /**/{name} fits both" for at in named]


def _without(values: Mapping[str, Any], keys: set[str]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key not in keys}


def _surprises(winner: Origin, loser: Origin) -> bool:
    """Tell whether a wildcard beats a node's own section, or a file beats `-p`."""
    return winner.source != TYPED and (loser.source == TYPED or winner.shared > loser.shared)


def from_command_line(
    arguments: Sequence[str], files: Sequence[Path], typed: Mapping[str, Any]
) -> Sections:
    """Return `files` and the `typed` values of `-p`, in the order that `arguments` has them."""
    sections, unread, unplaced = Sections(), list(files), dict(typed)
    for flag, word in pairwise(arguments):
        if flag == "--params-file" and Path(word) in unread:
            sections.read(unread.pop(unread.index(Path(word))))
        elif flag in (TYPED, "--param"):
            node, _, key = word.partition(":=")[0].rpartition(":")
            sections.add(
                Origin(TYPED, node or EVERY_NODE), {key: typed[key]} if key in typed else {}
            )
            unplaced.pop(key, None)
    # A program that makes the node itself gives these in no order.
    for path in unread:
        sections.read(path)
    sections.add(Origin(TYPED, "**"), unplaced)
    return sections
