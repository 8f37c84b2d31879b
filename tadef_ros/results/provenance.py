"""What a results folder keeps so that it can be repeated: its laws' source, and the versions."""

import hashlib
import json
import platform
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields, replace
from importlib import metadata
from pathlib import Path
from typing import Any

from tadef_ros.errors import InputError
from tadef_ros.guidance.catalogue import find_law
from tadef_ros.guidance.state import ROLES
from tadef_ros.guidance.watching import digest_of
from tadef_ros.resources import package_digest, version
from tadef_ros.results import folder as results
from tadef_ros.results.law_sources import LawSources, laid_out
from tadef_ros.results.outcome import FROM_BRIDGES
from tadef_ros.results.result import Run
from tadef_ros.scenario.dependencies import Dependencies
from tadef_ros.scenario.model import Scenario

PROVENANCE, LAWS = "provenance.json", results.LAWS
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
    # are the `whole` of it; the digests of the files that it has `opened`; and what is `missing`.
    laws: dict[str, dict[str, Any]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # digests, by path in the folder
    code: dict[str, str] = field(default_factory=dict)  # only earlier releases filled it
    analysed: bool = False  # it is the analysis of a recording that lies elsewhere
    compared: dict[str, str] = field(default_factory=dict)  # a comparison's folders, by label
    reference: str = ""  # and the folder that it sets them beside
    package: str = field(default_factory=package_digest)  # empty if an earlier release wrote it
    import_path: list[str] = field(default_factory=lambda: ["."])  # within the copy of the laws
    working_folder: str = "."  # and where in it they run
    outputs: dict[str, str] = field(default_factory=dict)  # digests of the results, as written
    groups: dict[str, list[str]] = field(default_factory=dict)  # of a comparison's labels
    flown_on: str = ""  # of a flight, its vehicles in words

    def save(self, folder: Path) -> None:
        """Write it, with the digests of the files that say what was flown."""
        present = (name for name in DEFINITIONS if (folder / name).is_file())
        files = self.files | {name: digest_of(folder / name) for name in present}
        results.write_text(folder / PROVENANCE, results.to_json(asdict(replace(self, files=files))))

    def stored_files(self) -> list[str]:
        """Return the paths within the copy of the laws."""
        prefix = f"{LAWS}/"
        return sorted(name.removeprefix(prefix) for name in self.files if name.startswith(prefix))

    def opened(self) -> dict[str, dict[str, str]]:
        """Return the digests of each law's files. Earlier releases kept one list for all laws."""
        together = {name: self.files[f"{LAWS}/{name}"] for name in self.stored_files()}
        return {name: law.get("opened", together) for name, law in self.laws.items()}

    def notes(self) -> list[str]:
        """Say what cannot be repeated from the folder alone."""
        return [
            f"the law '{name}' is not all in the folder: it needs {', '.join(law['missing'])}. "
            "To be stored, a law must be in a module, and must open files of at most 20 MB by "
            "paths from that module or from the working directory"
            for name, law in self.laws.items()
            if law["missing"]
        ]

    def _edited_files(self, now: "Provenance") -> list[str]:
        after, edited = now.opened(), set()
        of_any_law = {name: digest for files in after.values() for name, digest in files.items()}
        for law, before in self.opened().items():
            found = after.get(law, before) if self.package else of_any_law
            edited |= {name for name in before if found.get(name) != before[name]}
        return sorted(edited)

    def changes_to_laws(self, now: "Provenance") -> Iterator[str]:
        """Yield how the laws differ `now`. Files count where the fingerprint cannot tell all."""
        edited = self._edited_files(now)
        is_same_python = self.versions.get("python") == now.versions["python"]
        are_whole = is_same_python and all(law["whole"] for law in now.laws.values())
        for name in self.laws.keys() & now.laws.keys() if is_same_python else ():
            before, after = self.laws[name]["parts"], now.laws[name]["parts"]
            if parts := [part for part in before | after if before.get(part) != after.get(part)]:
                where = f" ({', '.join(edited)} was edited)" if edited else ""
                yield f"the law '{name}' has changed, in {', '.join(parts[:5])}{where}"
        for name in edited:
            if not (are_whole and name.endswith(".py")):
                yield f"the law's file {name} has changed"

    def changes_here(self, folder: Path) -> Iterator[str]:
        """Yield how the folder and the installed libraries differ from when it was written."""
        installed = versions(self.versions)
        for name, stored in self.versions.items():
            if installed.get(name) != stored:
                yield f"{name} was {stored}, and is {installed.get(name, 'not installed')} here"
        if self.package not in ("", package_digest()):
            yield f"tadef_ros's source was {self.package}, and is {package_digest()} here"
        for name, stored in self.files.items():
            if not (folder / name).is_file():
                yield f"{name} is missing"
            elif digest_of(folder / name) != stored:
                yield f"{name} has been edited"


def _namesakes(own: LawSources, others: Iterable[LawSources]) -> list[str]:
    """Name the modules that another law has too, with other code: a copy can import only one."""
    return [
        f"its own {name}, whose name another law's module has too"
        for other in others
        for name, content in own.files.items()
        if name.endswith(".py") and other.files.get(name, content) != content
    ]


def survey(
    scenarios: Iterable[Scenario],
    law_folder: Path,
    opened: Mapping[str, Iterable[str]] | None = None,
) -> tuple[Provenance, results.Files]:
    """Import the scenarios' own laws, and return what to keep of them as they are now.

    `opened` names the files that each law has read in other processes.
    """
    laws: dict[str, dict[str, Any]] = {}
    sources: list[LawSources] = []
    for role, name in (item for one in scenarios for item in one.users_laws().items()):
        if name not in laws:
            law = find_law(role, name, str(law_folder))
            found, own = Dependencies(law), LawSources(name, law, (opened or {}).get(name, ()))
            laws[str(name)] = {
                "parts": found.parts,
                "whole": not found.opaque,
                "opened": {
                    one: digest_of(path) for one, path in own.paths.items() if path.is_file()
                },
                "missing": own.missing + _namesakes(own, sources),
            }
            sources.append(own)
    packages = {package for one in sources for package in one.libraries}
    # Finding a package's distribution takes a moment, so it is done only for an unusual one.
    owners: Mapping[str, list[str]] = (
        metadata.packages_distributions() if packages - set(LIBRARIES) else {}
    )
    libraries = sorted(owner for package in packages for owner in owners.get(package, ()))
    copies, import_path, working_folder = laid_out(sources)
    files = {f"{LAWS}/{path}": content for path, content in copies.items()}
    digests = {path: digest(content) for path, content in files.items()}
    provenance = Provenance(versions(libraries), laws, digests)
    return replace(provenance, import_path=import_path, working_folder=working_folder), files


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
        known.setdefault("package", "")
        found = Provenance(**known)
        found.notes(), found.versions.items(), found.files.items(), found.compared.items()
        found.opened(), found.outputs.items(), found.groups.items()
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: is damaged, or was not written by tadef") from error
    return found


def note_outputs(folder: Path, names: Iterable[str]) -> None:
    """Keep the digests of some results that were just written, if this release began the folder."""
    with suppress(InputError):  # `verify` will say that the provenance is damaged
        if (stored := provenance_of(folder)) and stored.package:
            outputs = stored.outputs | {name: digest_of(folder / name) for name in names}
            content = asdict(replace(stored, outputs=outputs))
            results.write_text(folder / PROVENANCE, results.to_json(content))


def save_analysis(run: Run, folder: Path) -> None:
    """Write the tables of a recording's analysis, with digests, since they cannot be made again."""
    Provenance(analysed=True).save(folder)
    results.save_tables(run, folder)
    note_outputs(folder, [results.TRAJECTORY, results.RESULT])


def write_outputs(files: results.Files, folder: Path) -> None:
    """Write some results, and keep their digests."""
    results.write_files(files, folder)
    note_outputs(folder, files)


def flown_on(run: Run, folder: Path) -> str:
    """Say what a flight of ours was flown on. Of any other run, say nothing."""
    vehicles, is_flight = "", "".join(run.result.read_as).startswith(FROM_BRIDGES)
    with suppress(InputError, OSError):
        vehicles = (provenance_of(folder) or Provenance()).flown_on
        is_flight |= b"VehicleStatus" in (folder / results.BAG / "metadata.yaml").read_bytes()
    if not (vehicles or is_flight):
        return ""
    virtual = (role for role in ROLES if role not in run.scenario.real_roles())
    said = [f"A flight on {vehicles or 'vehicles that this folder does not name'}."]
    return " ".join([*said, *(f"The {role} was virtual." for role in virtual)])
