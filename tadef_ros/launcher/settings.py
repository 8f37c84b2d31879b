"""Applies a params file to a list of nodes, before any of them starts."""

from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from tadef_ros.errors import InputError, suggest
from tadef_ros.launcher.roster import NodeSpec
from tadef_ros.nodes.options import OPTIONS
from tadef_ros.nodes.params_file import Given, is_for, is_shared, read_sections
from tadef_ros.scenario.loading import with_changes
from tadef_ros.scenario.model import Scenario


class Settings(NamedTuple):
    """The nodes and the scenario, with a params file applied."""

    nodes: list[NodeSpec]
    scenario: Scenario
    notes: list[str]


def apply_params_file(
    path: Path | None, nodes: list[NodeSpec], scenario: Scenario, namespace: str
) -> Settings:
    """Check every parameter. Gains go into the scenario, so `scenario.yaml` repeats the run."""
    givens, notes = {node.name: Given() for node in nodes}, []
    for pattern, values in (read_sections(path) if path else {}).items():
        chosen = [node for node in nodes if is_for(pattern, namespace, node.name, node.executable)]
        for node in chosen:
            source = f"{path}: {pattern}"
            givens[node.name].add(node.executable, values, source, shared=is_shared(pattern))
        name, known = pattern.rpartition("/")[2], [*givens, *OPTIONS]
        if not chosen and name not in known and get_close_matches(name.lower(), known, cutoff=0.8):
            raise InputError(f"{path}: {pattern}: unknown node; {suggest(name, known)}")
        if not chosen:
            notes.append(f"{path}: {pattern}: no such node is in this run, so it is not used")

    changes = {key: value for given in givens.values() for key, value in given.scenario.items()}
    checked = []
    for node in nodes:
        given = givens[node.name]
        if "scenario" in given.options:
            raise InputError(f"{path}: scenario: give it as the scenario argument instead")
        values = given.options | node.parameters
        options = OPTIONS[node.executable].checked(values, str(path or "arguments"))
        parameters = {key: getattr(options, key) for key in values}
        checked.append(replace(node, parameters=parameters))
    return Settings(checked, with_changes(scenario, changes, str(path)), notes)
