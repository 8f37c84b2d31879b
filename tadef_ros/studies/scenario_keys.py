"""What a study needs to know of a scenario's dotted keys."""

from collections.abc import Iterable
from typing import Any

from tadef_ros.guidance.catalogue import SHIPPED, describe_gains
from tadef_ros.scenario import keys
from tadef_ros.scenario.loading import alternatives_to
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.section import LARGEST, Section


def path_of(key: str) -> list[str]:
    """Return the steps from a scenario to a key. A shipped law's name has no case."""
    path = keys.split(key)
    if path[1:2] == ["gains"] and path[2:] and ":" not in path[2]:
        path[2] = path[2].lower()
    return path


def value_at(scenario: Scenario, key: str) -> Any:
    """Return the value of a key that the scenario holds."""
    content: Any = scenario
    for part in path_of(key):
        if isinstance(content, Section):
            content = getattr(content, part)
        else:
            content = content[part if isinstance(content, dict) else int(part)]
    return content


def allowed_range(key: str) -> tuple[float, float]:
    """Return the range that a key declares; for any other, that of every number."""
    path = path_of(key)
    if len(path) == 4 and path[1] == "gains" and path[2] in SHIPPED.get(path[0], ()):
        gain = describe_gains(path[0], path[2]).get(path[3])
        return (gain.low, gain.high) if gain else (-LARGEST, LARGEST)
    kind: Any = Scenario
    declared: dict[str, float] = {}
    for part in path:
        field = getattr(kind, "__fields__", {}).get(part)
        kind, declared = (field.type_, field.field_info.extra) if field else (None, {})
    return float(declared.get("low", -LARGEST)), float(declared.get("high", LARGEST))


def rival_of(key: str, others: Iterable[str]) -> str | None:
    """Return the first of `others` that would undo `key`: itself, a part of it, or another way."""
    paths = [path_of(key), *map(path_of, alternatives_to(".".join(path_of(key)[:2])))]
    for other in others:
        theirs = path_of(other)
        if any(path[: len(theirs)] == theirs[: len(path)] for path in paths):
            return other
    return None
