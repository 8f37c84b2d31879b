"""Applies params files to a list of nodes, before any of them starts."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from tadef_ros.errors import InputError, suggest
from tadef_ros.launcher.one_scenario import merged_changes
from tadef_ros.launcher.roster import NodeSpec
from tadef_ros.nodes.parameters.options import OPTIONS
from tadef_ros.nodes.parameters.params_file import is_for
from tadef_ros.nodes.parameters.precedence import Sections
from tadef_ros.scenario.loading import load_scenario, with_changes
from tadef_ros.scenario.model import Scenario

Files = Path | Sequence[Path] | None

# A dump of a launched node has these, and each launch sets them anew.
_LAUNCHERS_OWN = ("scenario", "claimed", "print_progress")


class Settings(NamedTuple):
    """The nodes and the scenario, with the params files applied."""

    nodes: list[NodeSpec]
    scenario: Scenario
    notes: list[str]


def listed_files(files: Files) -> list[Path]:
    """Return no params file, one or several as a list."""
    return [files] if isinstance(files, Path) else list(files or ())


def _unused(sections: Sections, nodes: list[NodeSpec], namespace: str) -> Iterator[str]:
    names = [node.name for node in nodes]
    for origin, _ in sections:
        if any(is_for(origin.pattern, namespace, node.name, node.executable) for node in nodes):
            continue
        name, known = origin.pattern.rpartition("/")[2], [*names, *OPTIONS]
        if name not in known and get_close_matches(name.lower(), known, cutoff=0.8):
            raise InputError(f"{origin}: unknown node; {suggest(name, known)}")
        cure = f"; /**/{name} would reach the one in {namespace}" if name in names else ""
        yield f"{origin}: no such node is in this run, so it is not used{cure}"


def _named_scenarios(sections: Sections, nodes: list[NodeSpec], namespace: str) -> dict[str, str]:
    """Return each scenario that the nodes are given, with where."""
    named = {}
    for node in nodes:
        resolved = sections.resolve(node.executable, namespace, node.name)
        if name := resolved.given.options.get("scenario"):
            named[str(name)] = str(resolved.origins["scenario"])
    return named


def scenario_in(files: Files, nodes: list[NodeSpec], namespace: str) -> str | None:
    """Return the scenario that the files name, for a launch that was given none."""
    named = _named_scenarios(Sections(listed_files(files)), nodes, namespace)
    loaded = []
    for name, origin in named.items():
        try:
            loaded.append(load_scenario(name))
        except InputError as error:
            raise InputError(f"{origin}: scenario: {error}") from error
        if loaded[-1] != loaded[0]:
            raise InputError(
                f"{origin}: scenario: the nodes of a run share one, and another is given "
                f"'{next(iter(named))}'; choose one with the scenario argument"
            )
    return next(iter(named), None)


def _is_among(name: str, *scenarios: Scenario) -> bool:
    with suppress(InputError):
        return load_scenario(name) in scenarios
    return False


def apply_params_file(
    path: Files, nodes: list[NodeSpec], scenario: Scenario, namespace: str
) -> Settings:
    """Check every parameter. Gains go into the scenario, so `scenario.yaml` repeats the run."""
    sections, source = (
        Sections(listed_files(path)),
        ", ".join(map(str, listed_files(path))) or "arguments",
    )
    notes = list(_unused(sections, nodes, namespace))
    resolved = {
        node.name: sections.resolve(node.executable, namespace, node.name) for node in nodes
    }
    changes, overruled = merged_changes(resolved, [origin for origin, _ in sections])
    changed = with_changes(scenario, changes, source)
    notes += [note for one in resolved.values() for note in one.notes] + overruled
    notes += [
        f"{origin}: scenario: '{name}' is not used, since the scenario argument wins"
        for name, origin in _named_scenarios(sections, nodes, namespace).items()
        if not _is_among(name, scenario, changed)
    ]

    checked = []
    for node in nodes:
        given = resolved[node.name].given.options
        values = {key: given[key] for key in given if key not in _LAUNCHERS_OWN} | node.parameters
        options = OPTIONS[node.executable].checked(values, source)
        checked.append(replace(node, parameters={key: getattr(options, key) for key in values}))
    return Settings(checked, changed, list(dict.fromkeys(notes)))
