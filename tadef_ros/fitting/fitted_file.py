"""The scenario file that `tadef fit` writes."""

import os
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tadef_ros.scenario import keys, yaml_file
from tadef_ros.scenario.loading import BASE, default_scenario, load_scenario, to_content
from tadef_ros.scenario.model import Scenario


def _nested(flat: Mapping[str, Any]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in flat.items():
        *sections, name = keys.split(key)
        place = content
        for section in sections:
            place = place.setdefault(section, {})
        place[name] = value
    return content


def fitted_text(
    scenario: Scenario, comments: Sequence[str], base: Path | None, folder: Path
) -> str:
    """Return the keys that differ from `default`, or from a `base`, for a file in `folder`."""
    known = keys.flatten(to_content(load_scenario(base) if base else default_scenario()))
    own = keys.flatten(to_content(scenario))
    changed = keys.as_in_a_file({key: one for key, one in own.items() if one != known.get(key)})
    named = {BASE: os.path.relpath(base.resolve(), folder.resolve())} if base else {}
    lines = (line for comment in comments for line in textwrap.wrap(comment, 98))
    return "".join(f"# {line}\n" for line in lines) + yaml_file.dump(named | _nested(changed))
