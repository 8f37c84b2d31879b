"""The copy of a user's laws in a results folder: keeping it whole, and flying it."""

import io
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import replace
from pathlib import Path

from tadef_ros.errors import InputError, TadefError
from tadef_ros.guidance.catalogue import EXTERNAL
from tadef_ros.guidance.state import ROLES
from tadef_ros.guidance.watching import LawWatch, watch_of
from tadef_ros.results import folder as results
from tadef_ros.results.law_sources import importing_from, seen_so_far
from tadef_ros.results.provenance import LAWS, PROVENANCE, Provenance, provenance_of, survey
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import guarded_law, prepare
from tadef_ros.simulation.loop import fly_plain
from tadef_ros.simulation.pilot import GuardedLaw

Opened = Mapping[str, Mapping[str, str]]  # digests, by law and then by file


def opened_by(scenario: Scenario) -> Opened:
    """Return what a scenario's own laws have read in this process."""
    return {str(law): seen_so_far(law) for law in scenario.users_laws().values()}


def try_laws(scenario: Scenario, law_folder: Path, *, whole: bool) -> dict[str, str]:
    """Fly a user's laws in silence, for the `whole` run or one step. Returns why any failed."""
    laws, failures = [], {}
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for role in ROLES:
            name = scenario.agent(role).law
            try:
                laws.append(guarded_law(scenario, role, law_folder))
            except InputError as error:
                failures[name] = str(error)
                laws.append(GuardedLaw(role, EXTERNAL, lambda situation, gains: 0.0))
        setup = prepare(scenario)
        if not whole:
            setup = setup._replace(time_limit=setup.period / 2)
        fly_plain(setup, (laws[0], laws[1], laws[2]))
    return failures | {law.name: str(law.fault) for law in laws if law.fault}


@contextmanager
def flying_the_copy(folder: Path, stored: Provenance, *, there: bool = True) -> Iterator[Path]:
    """Import laws from a folder's copy, and run them `there`. Yields where the copy is.

    It is copied once more, so that a law which writes a file does not change the record.
    """
    with ExitStack() as stack:
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory())).resolve() / LAWS
        shutil.copytree(folder / LAWS, copy)
        places = [(copy / one).resolve() for one in (stored.working_folder, *stored.import_path)]
        if not all(place.is_relative_to(copy) for place in places):
            raise InputError(f"{folder / PROVENANCE}: is damaged, or was not written by tadef")
        for place in places:
            place.mkdir(parents=True, exist_ok=True)
        for place in places[1:]:
            stack.enter_context(importing_from(place))
        stack.callback(setattr, LawWatch, "working_folder", LawWatch.working_folder)
        LawWatch.working_folder = places[0] if there else None
        yield copy


@contextmanager
def stored_laws(folder: Path | None, say: Callable[[str], object]) -> Iterator[None]:
    """Within this block a law's name means the folder's copy, if it has one. It says so first."""
    stored = provenance_of(folder) if folder and (folder / LAWS).is_dir() else None
    if not (folder and stored and stored.stored_files()):
        yield
        return
    say(f"Running the Python code that is stored in {folder / LAWS}")
    # A law whose data was not stored may still find it in the real working directory.
    has_data = any(not name.endswith(".py") for name in stored.stored_files())
    with flying_the_copy(
        folder, stored, there=has_data or bool(stored.package and not stored.notes())
    ):
        yield


class LawCopy:
    """The `laws/` of a folder that this process is flying into."""

    def __init__(self, folder: Path, scenarios: Iterable[Scenario], law_folder: Path) -> None:
        self._folder, self._law_folder = folder.resolve(), law_folder
        self._scenarios = [one for one in scenarios if one.users_laws()]
        self._stored = provenance_of(folder) or Provenance()

    def add(self, opened: Opened) -> None:
        """Store any file that is new. Raise if one is no longer what the stored one is."""
        known, is_new = self._stored.opened(), False
        for law in known.keys() & opened.keys():
            for name, digest in opened[law].items():
                is_new |= name not in known[law]
                if known[law].get(name, digest) != digest and not name.endswith(".py"):
                    raise TadefError(
                        f"the law's file {name} was changed while '{law}' flew; put it back as it "
                        f"is in {self._folder / LAWS}, or begin again"
                    )
        if is_new:
            self._store({law: {*known[law], *opened.get(law, ())} for law in known})

    def _store(self, names: Mapping[str, Iterable[str]]) -> None:
        now, files = survey(self._scenarios, self._law_folder, names)
        for name, law in now.laws.items():  # the fingerprint stays that of before any flight
            law |= {key: self._stored.laws[name][key] for key in ("parts", "whole")}
        shutil.rmtree(self._folder / LAWS, ignore_errors=True)  # a new file may move the others
        results.write_files(files, self._folder)
        self._stored = now
        now.save(self._folder)

    def prove(self, *, whole: bool = True) -> list[str]:
        """Fly the copy, and record what it lacks. Returns warnings of all that is not stored."""
        stored = self._stored
        has_data = any(not name.endswith(".py") for one in stored.opened().values() for name in one)
        by_laws = {tuple(one.users_laws().items()): one for one in self._scenarios}
        for scenario in by_laws.values() if stored.stored_files() else ():
            with flying_the_copy(self._folder, stored) as copy:
                failures = try_laws(scenario, self._law_folder, whole=whole and has_data)
                lacking = {
                    law: [str(path) for path in watch_of(law).read if copy not in path.parents]
                    for law in scenario.users_laws().values()
                }
                failures = {law: why.replace(str(copy), LAWS) for law, why in failures.items()}
            if failures.keys() & lacking.keys():  # which is the copy's fault if the original flies
                expected = try_laws(scenario, self._law_folder, whole=whole and has_data)
                for law in (failures.keys() & lacking.keys()) - expected.keys():
                    lacking[law].append(f"something that we did not see it open ({failures[law]})")
            for law, names in lacking.items():
                missing = stored.laws[law]["missing"]
                missing += [name for name in names if name not in missing]
        if stored.laws:
            replace(provenance_of(self._folder) or stored, laws=stored.laws).save(self._folder)
        return stored.notes()

    def listing(self) -> list[str]:
        """Return a line that names the stored files, if there are any."""
        names = self._stored.stored_files()
        return [f"Stored in {LAWS}/, as the laws read them: {', '.join(names)}"] if names else []
