"""Dotted keys, such as `defender.gains.paper.c`: for `--set`, studies and ROS parameters."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from tadef_ros.errors import InputError
from tadef_ros.guidance.users_law import name_of
from tadef_ros.scenario import yaml_file
from tadef_ros.scenario.section import Section


def split(key: str) -> list[str]:
    """Split a dotted key. The dots inside a user's law name do not count."""
    parts = key.split(".")
    if parts[1:2] == ["gains"]:
        for index, part in enumerate(parts[2:], start=2):
            if ":" in part:
                return [*parts[:2], ".".join(parts[2 : index + 1]), *parts[index + 1 :]]
    return parts


def flatten(content: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return nested mappings as one mapping with dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in content.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def as_in_a_file(content: Any) -> Any:
    """Return what a program gives as a file would: arrays as lists, and laws by name."""
    if isinstance(content, Mapping):
        return {str(as_in_a_file(key)): as_in_a_file(value) for key, value in content.items()}
    if isinstance(content, np.ndarray | np.generic):
        return content.tolist()
    if isinstance(content, list | tuple | range):
        return [as_in_a_file(item) for item in content]
    if isinstance(content, PurePath):
        return str(content)
    return name_of(content) if callable(content) else content


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Parse `KEY=VALUE` arguments; a value is YAML."""
    parsed = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {setting}: expected KEY=VALUE, such as margin=4")
        parsed[key.strip()] = yaml_file.parse(value, f"--set {key}")
    return parsed


def replaced(content: Any, path: Sequence[str], value: Any) -> Any:
    """Return a copy with one existing value changed, unchecked: fast enough for every run."""
    if not path:
        return value
    head, rest = path[0], path[1:]
    if isinstance(content, Section):
        return content.with_field(head, replaced(getattr(content, head), rest, value))
    if isinstance(content, dict):
        return content | {head: replaced(content[head], rest, value)}
    index = int(head)
    return (*content[:index], replaced(content[index], rest, value), *content[index + 1 :])
