"""From a name, a file or text to a checked scenario, and back."""

import math
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from tadef_ros.errors import InputError, suggest
from tadef_ros.guidance.catalogue import is_users
from tadef_ros.guidance.state import ROLES
from tadef_ros.guidance.users_law import UsersLaw
from tadef_ros.resources import shipped
from tadef_ros.scenario import keys, yaml_file
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import starting_position

# Keys that say the same thing in two ways. Giving one way replaces the other.
_ALTERNATIVES = (
    (("position",), ("range", "bearing_deg")),
    (("max_accel",), ("max_accel_g",)),
)


def alternatives_to(key: str) -> list[str]:
    """Return the dotted keys that say the same as `key` in another way."""
    role, _, name = key.partition(".")
    ways = (way for one, other in _ALTERNATIVES for way in ((one, other), (other, one)))
    return [f"{role}.{rival}" for own, rivals in ways if name in own for rival in rivals]


def locate(name: str | Path, kind: str, folder: Path = Path()) -> Path:
    """Return the file of a shipped name, or else of a path taken from `folder`."""
    known = shipped(kind)
    path = folder / Path(name).expanduser()
    if isinstance(name, str) and name.lower() in known and not path.is_file():
        return known[name.lower()]
    if not path.exists():
        hint = "" if path.suffix else f", and none of the shipped {kind}; "
        raise InputError(f"{path}: no such file{hint}{hint and suggest(str(name), known)}")
    return path


def to_content(scenario: Scenario) -> dict[str, Any]:
    """Return a scenario as nested dictionaries."""
    return scenario.dict(exclude_none=True)


def to_text(scenario: Scenario) -> str:
    """Return the scenario with every value filled in, as YAML."""
    return yaml_file.dump(to_content(scenario))


def _put(content: dict[str, Any], key: str, value: Any, source: str) -> None:
    """Set one dotted key in nested dictionaries and lists."""
    path = keys.split(key)
    if path[1:2] == ["gains"] and len(path) > 2 and not is_users(path[2]):
        path[2] = path[2].lower()
    for depth, part in enumerate(path[:-1]):
        below = content.setdefault(part, {})
        if isinstance(below, list | tuple):
            try:
                content[part] = keys.replaced(below, path[depth + 1 :], value)
            except (ValueError, LookupError, TypeError):
                raise InputError(f"{source}: {key}: no such item; lists count from 0") from None
            return
        if not isinstance(below, dict):
            raise InputError(f"{source}: {key}: '{part}' takes one value, not keys below it")
        content = below
    content[path[-1]] = value


def _both_ways(scenario: Scenario, role: str) -> dict[str, Any]:
    """Return an agent's place both as a position and as a range and bearing."""
    x, y = starting_position(scenario, role)
    origin_x, origin_y = starting_position(scenario, "evader")
    east, north = x - origin_x, y - origin_y
    return {
        "position": (x, y),
        "range": math.hypot(east, north),
        "bearing_deg": math.degrees(math.atan2(north, east)),
    }


def with_changes(base: Scenario, changes: Mapping[str, Any], source: str = "--set") -> Scenario:
    """Return `base` with nested or dotted keys changed; `source` names them in errors."""
    content, flat = to_content(base), keys.flatten(keys.as_in_a_file(changes))
    for role in ROLES:
        given = {keys.split(key)[1] for key in flat if key.startswith(f"{role}.")}
        for one, other in _ALTERNATIVES:
            if role == "evader" and "position" in one:
                continue
            if given.intersection(one) and (clash := sorted(given.intersection(other))):
                raise InputError(f"{source}: {role}: give '{one[0]}' or '{clash[0]}', not both")
            for used, unused in ((one, other), (other, one)):
                if given.intersection(used):
                    known = _both_ways(base, role) | content[role]
                    content[role] |= {key: known[key] for key in used if key in known}
                    for key in unused:
                        content[role].pop(key, None)
    for key, value in flat.items():
        _put(content, key, value, source)
    scenario = Scenario.checked(content, source)
    for role in ROLES:  # checking keeps only the text of a law's name
        if isinstance(law := flat.get(f"{role}.law", base.agent(role).law), UsersLaw):
            scenario = keys.replaced(scenario, (role, "law"), law)
    return scenario


@cache
def default_scenario() -> Scenario:
    """Return the scenario that supplies every key left out of another."""
    path = shipped("scenarios")["default"]
    return Scenario.checked(yaml_file.read_mapping(path), str(path))


def scenario_from_text(text: str, source: str) -> Scenario:
    """Check a scenario given as YAML. No law is imported."""
    return with_changes(default_scenario(), yaml_file.parse_mapping(text, source), source)


def load_scenario(
    name: str | Path = "default", changes: Mapping[str, Any] | None = None
) -> Scenario:
    """Load a shipped scenario or a file, then apply `changes`. No law is imported.

    In `changes`, a function or a class may stand for a law's name.
    """
    path = locate(name, "scenarios")
    scenario = with_changes(default_scenario(), yaml_file.read_mapping(path), str(path))
    if changes:
        scenario = with_changes(scenario, changes, f"{name} with --set")
    for role, law in scenario.users_laws().items():
        scenario = keys.replaced(scenario, (role, "law"), UsersLaw.beside(law, path.parent))
    return scenario
