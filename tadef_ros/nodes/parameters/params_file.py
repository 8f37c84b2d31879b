"""Standard ROS params files, read as forgivingly and checked as strictly as a scenario.

ROS itself refuses a Windows comment, takes `1e-3` for text, and ignores a misspelt key.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from tadef_ros.errors import InputError, suggest
from tadef_ros.guidance.state import ROLES
from tadef_ros.nodes.parameters.options import OPTIONS
from tadef_ros.scenario import keys, yaml_file
from tadef_ros.scenario.loading import alternatives_to, to_content
from tadef_ros.scenario.model import Scenario

PARAMETERS = "ros__parameters"
ROLE_KEYS = ("law", "gains", "max_accel", "max_accel_g")  # short for the node's own role
ROS_KEYS = ("qos_overrides", "start_type_description_service")  # as in a dump; not ours to check


@dataclass
class Given:
    """One node's parameters, by who checks them."""

    options: dict[str, Any] = field(default_factory=dict)
    scenario: dict[str, Any] = field(default_factory=dict)

    def add(self, executable: str, values: Mapping[str, Any], source: str, *, shared: bool) -> None:
        """Sort `values` in. In a section `shared` by several nodes, some are for the others."""
        own = OPTIONS[executable].__fields__
        short = ROLE_KEYS if executable in ROLES else ()
        others = {*ROLE_KEYS, *(key for model in OPTIONS.values() for key in model.__fields__)}
        changes = {}
        for key, value in values.items():
            head = key.partition(".")[0]
            if key in own:
                self.options[key] = value
            elif head in short:
                changes[f"{executable}.{key}"] = value
            elif shared and key in others:
                continue
            elif head in Scenario.__fields__:
                changes[key] = value
            elif head not in ROS_KEYS and not (shared and head in others):
                known = [*own, *short, *Scenario.__fields__, *ROS_KEYS, *(others if shared else ())]
                raise InputError(f"{source}: {key}: unknown parameter; {suggest(head, known)}")
        self.override(changes)

    def override(self, changes: Mapping[str, Any]) -> None:
        """Set scenario keys, in place of the same said earlier, in this way or another."""
        replaced = {*changes, *(other for key in changes for other in alternatives_to(key))}
        kept = {key: value for key, value in self.scenario.items() if key not in replaced}
        self.scenario = kept | dict(changes)

    def to_declare(self, executable: str, scenario: Scenario) -> dict[str, Any]:
        """Return the checked scenario keys that a dump of the node would otherwise leave out."""
        declared = [*OPTIONS[executable].__fields__]
        if executable in ROLES:
            declared += ["margin", *(f"{executable}.{key}" for key in ROLE_KEYS)]
        return {
            key: value
            for key, value in keys.flatten(to_content(scenario)).items()
            if any(_is_within(given.lower(), key.lower()) for given in self.scenario)
            and not any(_is_within(key, name) for name in declared)
            and _fits_a_parameter(value)
        }


def _fits_a_parameter(value: Any) -> bool:
    return not isinstance(value, tuple) or {type(item) for item in value} == {float}


def _is_within(key: str, other: str) -> bool:
    return f"{key}.".startswith(f"{other}.")


def _sections(content: Any, name: str, source: Path) -> dict[str, dict[str, Any]]:
    if not isinstance(content, dict) or not content:
        raise InputError(
            f"{source}: {name.strip('/')}: expected '{PARAMETERS}:' under a node's name"
        )
    sections: dict[str, dict[str, Any]] = {}
    for key, below in content.items():
        if key != PARAMETERS:
            longer = f"{name.rstrip('/')}/{key.strip('/')}" if name else key
            for pattern, values in _sections(below, longer, source).items():
                sections[pattern] = sections.get(pattern, {}) | values
        elif name and isinstance(below, dict | None):
            sections[name] = keys.flatten(below or {})
        else:
            raise InputError(f"{source}: {PARAMETERS}: put 'key: value' lines under a node's name")
    return sections


def read_sections(path: Path) -> dict[str, dict[str, Any]]:
    """Return the dotted parameters under each node pattern, such as `/**/defender`."""
    return _sections(yaml_file.read_mapping(path), "", path)


def _parts(name: str) -> list[str]:
    return [part for part in name.split("/") if part]


def _matches(pattern: Sequence[str], name: Sequence[str]) -> bool:
    places = {0}  # how much of the name the pattern so far can account for
    for part in pattern:
        if part == "**" and places:
            places = set(range(min(places), len(name) + 1))
        else:
            places = {at + 1 for at in places if at < len(name) and fnmatchcase(name[at], part)}
    return len(name) in places


def ros_matches(pattern: str, namespace: str, name: str) -> bool:
    """Tell whether ROS gives a node this section: `*` is one level, and `**` any number."""
    return _matches(_parts(pattern), [*_parts(namespace), name])


def is_for(pattern: str, namespace: str, *names: str) -> bool:
    """Tell whether a section is for a node, given its name and then its executable's.

    Beyond ROS's rule, `defender` and `/**/defender` reach it in any namespace, and renamed.
    """
    anywhere = pattern.removeprefix("/**/")
    return ros_matches(pattern, namespace, names[0]) or (
        anywhere != "*" and any(fnmatchcase(name, anywhere) for name in names)
    )


def is_shared(pattern: str) -> bool:
    """Tell whether a section is for more than one node."""
    return "*" in pattern.rpartition("/")[2]
