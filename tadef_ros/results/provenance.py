"""What a results folder keeps so that it can be repeated: its laws' source, and the versions."""

import ast
import hashlib
import json
import platform
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, fields, replace
from importlib import metadata
from pathlib import Path
from typing import Any

from tadef_ros.errors import InputError
from tadef_ros.guidance.catalogue import find_law
from tadef_ros.resources import version
from tadef_ros.results import folder as results
from tadef_ros.results.law_sources import LawSources, importing_from
from tadef_ros.scenario.dependencies import Dependencies
from tadef_ros.scenario.model import Scenario

PROVENANCE, LAWS = "provenance.json", "laws"
LIBRARIES = ("numpy", "scipy", "numba", "llvmlite")
DEFINITIONS = (results.SCENARIO, "study.yaml")


def digest(content: bytes) -> str:
    """Return a file's SHA-256, whichever line endings a checkout has given it."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def versions(libraries: Iterable[str] = ()) -> dict[str, str]:
    """Return those of Python, this package, and each of some libraries that is installed."""
    found = {"python": platform.python_version(), "tadef_ros": version()}
    for name in dict.fromkeys([*LIBRARIES, *libraries]):
        with suppress(metadata.PackageNotFoundError):
            found.setdefault(name, metadata.version(name))
    return found


@dataclass(frozen=True)
class Provenance:
    """The contents of `provenance.json`."""

    versions: dict[str, str] = field(default_factory=versions)
    # For each user's law: its `parts`, which are the digests behind its fingerprint; whether those
    # are the `whole` of it; and the modules whose source is `missing`.
    laws: dict[str, dict[str, Any]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # digests, by path in the folder
    code: dict[str, str] = field(default_factory=dict)  # those of modules, without their comments
    analysed: bool = False  # it is the analysis of a recording that lies elsewhere
    compared: dict[str, str] = field(default_factory=dict)  # a comparison's folders, by label
    reference: str = ""  # and the folder that it sets them beside

    def save(self, folder: Path) -> None:
        """Write it, with the digests of the files that say what was flown."""
        present = (name for name in DEFINITIONS if (folder / name).is_file())
        files = self.files | {name: digest((folder / name).read_bytes()) for name in present}
        results.write_text(folder / PROVENANCE, results.to_json(asdict(replace(self, files=files))))

    def notes(self) -> list[str]:
        """Say what cannot be repeated from the folder alone."""
        return [
            f"the source of the law '{name}' is not all in the folder: {', '.join(law['missing'])} "
            "has no Python file, as when it is a notebook"
            for name, law in self.laws.items()
            if law["missing"]
        ]

    def changes_to_laws(self, now: "Provenance") -> Iterator[str]:
        """Yield how the laws differ `now`. Files count where the fingerprint cannot tell all."""
        files = {name for name in (*self.files, *now.files) if name.startswith(f"{LAWS}/")}
        edited = sorted(name for name in files if self.files.get(name) != now.files.get(name))
        names = [name.removeprefix(f"{LAWS}/") for name in edited]
        is_same_python = self.versions.get("python") == now.versions["python"]
        are_whole = is_same_python and all(law["whole"] for law in now.laws.values())
        for name in self.laws.keys() & now.laws.keys() if is_same_python else ():
            before, after = self.laws[name]["parts"], now.laws[name]["parts"]
            if parts := [part for part in before | after if before.get(part) != after.get(part)]:
                where = f" ({', '.join(names)} was edited)" if names else ""
                yield f"the law '{name}' has changed, in {', '.join(parts[:5])}{where}"
        for path, name in zip(edited, names, strict=True):
            is_same_code = path in now.code and self.code.get(path) == now.code[path]
            if not (is_same_code or (are_whole and path.endswith(".py"))):
                yield f"the law's file {name} has changed"

    def changes_here(self, folder: Path) -> Iterator[str]:
        """Yield how the folder and the installed libraries differ from when it was written."""
        installed = versions(self.versions)
        for name, stored in self.versions.items():
            if installed.get(name) != stored:
                yield f"{name} was {stored}, and is {installed.get(name, 'not installed')} here"
        for name, stored in self.files.items():
            if not (folder / name).is_file():
                yield f"{name} is missing"
            elif digest((folder / name).read_bytes()) != stored:
                yield f"{name} has been edited"


def survey(scenarios: Iterable[Scenario], law_folder: Path) -> tuple[Provenance, results.Files]:
    """Import the scenarios' own laws, and return what to keep of them as they are now."""
    laws: dict[str, dict[str, Any]] = {}
    files: results.Files = {}
    packages: set[str] = set()
    for role, name in (item for one in scenarios for item in one.users_laws().items()):
        if name not in laws:
            law = find_law(role, name, str(law_folder))
            found, sources = Dependencies(law), LawSources(name, law)
            laws[str(name)] = {
                "parts": found.parts,
                "whole": not found.opaque,
                "missing": sources.missing,
            }
            files |= {f"{LAWS}/{path}": content for path, content in sources.files.items()}
            packages |= sources.libraries
    # Finding a package's distribution takes a moment, so it is done only for an unusual one.
    owners: Mapping[str, list[str]] = (
        metadata.packages_distributions() if packages - set(LIBRARIES) else {}
    )
    libraries = sorted(owner for package in packages for owner in owners.get(package, ()))
    digests = {path: digest(content) for path, content in files.items()}
    trees = {path: ast.parse(content) for path, content in files.items() if path.endswith(".py")}
    code = {path: digest(ast.dump(tree).encode()) for path, tree in trees.items()}
    return Provenance(versions(libraries), laws, digests, code), files


def keep_provenance(folder: Path, scenarios: Iterable[Scenario], law_folder: Path) -> list[str]:
    """Store it all, before any law has flown. Returns warnings of what could not be stored."""
    provenance, files = survey(scenarios, law_folder)
    results.write_files(files, folder)
    provenance.save(folder)
    return provenance.notes()


def provenance_of(folder: Path) -> Provenance | None:
    """Return a folder's; one from an earlier release has none."""
    path = folder / PROVENANCE
    if not path.is_file():
        return None
    try:
        content = json.loads(path.read_bytes())
        known = {one.name: content[one.name] for one in fields(Provenance) if one.name in content}
        found = Provenance(**known)
        found.notes(), found.versions.items(), found.files.items(), found.compared.items()
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: is damaged, or was not written by tadef") from error
    return found


@contextmanager
def stored_laws(folder: Path | None, say: Callable[[str], object]) -> Iterator[None]:
    """Within this block a law's name means the folder's copy, if it has one. It says so first."""
    if not (folder and (folder / PROVENANCE).is_file() and (folder / LAWS).is_dir()):
        yield
        return
    say(f"Running the Python code that is stored in {folder / LAWS}")
    with importing_from(folder / LAWS):
        yield
