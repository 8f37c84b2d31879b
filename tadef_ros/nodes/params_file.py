"""Standard ROS params files, read as forgivingly and checked as strictly as a scenario.

ROS itself refuses a Windows comment, takes `1e-3` for text, and ignores a misspelt key.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from tadef_ros.errors import InputError, suggest
from tadef_ros.guidance.state import ROLES
from tadef_ros.nodes.options import OPTIONS
from tadef_ros.scenario import keys, yaml_file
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
        for key, value in values.items():
            head = key.partition(".")[0]
            if key in own:
                self.options[key] = value
            elif head in short:
                self.scenario[f"{executable}.{key}"] = value
            elif head in Scenario.__fields__:
                self.scenario[key] = value
            elif head not in ROS_KEYS and not (shared and head in others):
                known = [*own, *short, *Scenario.__fields__, *ROS_KEYS, *(others if shared else ())]
                raise InputError(f"{source}: {key}: unknown parameter; {suggest(head, known)}")


def _sections(content: Any, name: str, source: Path) -> dict[str, dict[str, Any]]:
    if not isinstance(content, dict) or not content:
        raise InputError(
            f"{source}: {name.strip('/')}: expected '{PARAMETERS}:' under a node's name"
        )
    sections: dict[str, dict[str, Any]] = {}
    for key, below in content.items():
        if key != PARAMETERS:
            sections |= _sections(below, f"{name}/{key.strip('/')}", source)
        elif name and isinstance(below, dict | None):
            sections[name] = keys.flatten(below or {})
        else:
            raise InputError(f"{source}: {PARAMETERS}: put 'key: value' lines under a node's name")
    return sections


def read_sections(path: Path) -> dict[str, dict[str, Any]]:
    """Return the dotted parameters under each node pattern, such as `/**/defender`."""
    return _sections(yaml_file.read_mapping(path), "", path)


def is_for(pattern: str, namespace: str, *names: str) -> bool:
    """Tell whether a section is for a node. A bare name matches in any namespace."""
    places = {f"{place}/{name}" for name in names for place in ("", namespace.rstrip("/"))}
    patterns = (pattern, pattern.replace("/**/", "/"))
    return any(fnmatchcase(place, one) for place in places for one in patterns)


def is_shared(pattern: str) -> bool:
    """Tell whether a section is for more than one node."""
    return "*" in pattern.rpartition("/")[2]
