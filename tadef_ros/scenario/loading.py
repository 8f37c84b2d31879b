"""From a name, a file or text to a checked scenario, and back."""

import math
import shlex
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from tadef_ros.errors import ON_COMMAND_LINE, InputError, option, suggest
from tadef_ros.guidance.catalogue import is_users
from tadef_ros.guidance.state import ROLES
from tadef_ros.guidance.users_law import UsersLaw, holds_module
from tadef_ros.resources import shipped
from tadef_ros.scenario import keys, yaml_file
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import starting_position

# Keys that say the same thing in two ways. Giving one way replaces the other.
_ALTERNATIVES = (
    (("position",), ("range", "bearing_deg")),
    (("max_accel",), ("max_accel_g",)),
)


BASE = "base"
_OTHER_KIND = {"scenarios": "studies", "studies": "scenarios"}
_STUDY_KEYS = {"scenario", "runs", "set", "vary", "grid", "cases"}


def wrong_kind(name: str | Path, kind: str) -> InputError:
    """Return the error for one of the `scenarios` or `studies` that was given as the other."""
    one, other, command = {
        "studies": ("study", "scenario", "study"),
        "scenarios": ("scenario", "study", "run"),
    }[kind]
    how = f"load it with load_{one}"
    if ON_COMMAND_LINE.get():
        how = f"run it with: {shlex.join(['tadef', command, str(name)])}"
    return InputError(f"{name}: this is a {one}, not a {other}; {how}")


def read_file(path: Path, kind: str) -> dict[str, Any]:
    """Read a file of `scenarios` or `studies`, and refuse one that is plainly something else."""
    content = yaml_file.read_mapping(path)
    if any(isinstance(one, dict) and "ros__parameters" in one for one in content.values()):
        raise InputError(f"{path}: this is a ROS params file; give it as {option('params_file')}")
    own_keys = {"studies": _STUDY_KEYS, "scenarios": {BASE, *Scenario.__fields__} - {"seed"}}
    kinds = [one for one, known in own_keys.items() if known.intersection(content)]
    if kinds == [_OTHER_KIND[kind]]:
        raise wrong_kind(path, kinds[0])
    return content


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
        if str(name).lower() in shipped(_OTHER_KIND[kind]):
            raise wrong_kind(name, _OTHER_KIND[kind])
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


def with_changes(base: Scenario, changes: Mapping[str, Any], source: str = "") -> Scenario:
    """Return `base` with nested or dotted keys changed; `source` names them in errors."""
    source = source or option("changes")
    content, flat = to_content(base), keys.flatten(keys.as_in_a_file(changes))
    if BASE in flat:
        raise InputError(f"{source}: {BASE}: only a scenario file can have a base")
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


def _files_of(name: str | Path) -> dict[Path, dict[str, Any]]:
    """Return a scenario's file, its base's and so on, each with its own keys."""
    path, files = locate(name, "scenarios"), dict[Path, dict[str, Any]]()
    while BASE in (content := files.setdefault(path, read_file(path, "scenarios"))):
        if not isinstance(base := content.pop(BASE), str) or not base.strip():
            raise InputError(f"{path}: {BASE}: name one shipped scenario, or one file")
        try:
            found = locate(base, "scenarios", path.parent)
        except InputError as error:
            raise InputError(f"{path}: {BASE}: {error}") from None
        if any(map(found.samefile, files)):
            loop = ", which is based on ".join(map(str, [*files, found]))
            raise InputError(f"{path}: {BASE}: the bases go round in a loop: {loop}")
        path = found
    return files


def on_top_of(scenario: Scenario, name: str | Path) -> Scenario:
    """Return a scenario with the keys of a file's bases applied, and then the file's own."""
    for path, content in reversed(_files_of(name).items()):
        scenario = with_changes(scenario, content, str(path))
    return scenario


def law_folder_of(name: str | Path, scenario: Scenario) -> Path:
    """Return the folder of a scenario's file, or that of a base which has its law beside it."""
    modules = [law.partition(":")[0] for law in scenario.users_laws().values()]
    folders = [
        path.parent for path in (_files_of(name) if modules else [locate(name, "scenarios")])
    ]
    return next((one for one in folders if any(holds_module(one, m) for m in modules)), folders[0])


def _folder_of(role: str, law: str, files: Mapping[Path, dict[str, Any]]) -> Path:
    """Return a law's folder: that of the file that names it, if the law is beside that file."""
    naming = [path for path, own in files.items() if keys.flatten(own).get(f"{role}.law") == law]
    folders = [*(path.parent for path in naming[:1]), Path(), *(path.parent for path in files)]
    holding = (
        folder for folder in folders if holds_module(folder.resolve(), law.partition(":")[0])
    )
    return next(holding, next(iter(files)).parent)


def with_law_folders(scenario: Scenario, name: str | Path) -> Scenario:
    """Tell each of the user's laws where it lies, among a scenario's file and its bases."""
    for role, law in scenario.users_laws().items():
        folder = _folder_of(role, law, _files_of(name))
        scenario = keys.replaced(
            scenario, (role, "law"), UsersLaw.beside(law, folder, is_located=True)
        )
    return scenario


def load_scenario(
    name: str | Path = "default", changes: Mapping[str, Any] | None = None
) -> Scenario:
    """Load a scenario and check it. No law is imported.

    Args:
        name: A shipped scenario, such as `lab`, or a file.
        changes: Keys to change, dotted or nested. They are in metres and seconds, and angles are in
            degrees. A function or a class may stand for a law's name.

    Example:
        load_scenario("lab", {"margin": 4, "defender.heading_deg": -30})

    """
    scenario = on_top_of(default_scenario(), name)
    if changes:
        scenario = with_changes(scenario, changes, f"{name} with {option('changes')}")
    return with_law_folders(scenario, name)
