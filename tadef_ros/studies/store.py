"""A study's folder. A journal keeps the finished runs, so that an interrupted study resumes."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from shlex import quote
from typing import IO, Any

import numpy as np
from filelock import FileLock, Timeout
from numpy.typing import NDArray

from tadef_ros.errors import InputError, TadefError
from tadef_ros.results import folder as results
from tadef_ros.results.provenance import LAWS, note_outputs, provenance_of, survey, write_outputs
from tadef_ros.scenario.unused_keys import differ_in_flight
from tadef_ros.simulation.referee import Outcome
from tadef_ros.studies.chunks import Chunk, Rows
from tadef_ros.studies.engine.rows import FIRST_COLUMNS, ROW
from tadef_ros.studies.findings.point_table import PointTable
from tadef_ros.studies.runner import unfinished_rows
from tadef_ros.studies.runs_csv import read_runs
from tadef_ros.studies.study import Study, load_study
from tadef_ros.studies.summary import StudyResult

STUDY = "study.yaml"
RUNS = "runs.csv"
JOURNAL = "finished_runs.bin"

# A row takes several records, of the first release's size so that its journals are still read.
# The one with the first columns comes last, and marks the run as finished.
_RECORD = np.dtype([("run", "<i4"), ("part", "<i4"), ("values", "<f8", (FIRST_COLUMNS,))])
_PARTS = len(ROW) // FIRST_COLUMNS


def save_definition(study: Study, folder: Path) -> None:
    """Write the study file that repeats the study, and a copy of its own laws."""
    provenance, files = survey(study.all_scenarios(), study.law_folder)
    results.write_files(files, folder)
    results.write_text(
        folder / STUDY, study.to_text(Path(LAWS) if files else study.folder_of_laws())
    )
    provenance.save(folder)


def _difference(stored: Study, study: Study) -> str:
    """Name the file that differs in meaning: its text may merely lack keys that are newer."""
    if stored.to_text() != study.to_text():
        return STUDY
    pairs = zip(stored.all_scenarios(), study.all_scenarios(), strict=True)
    return results.SCENARIO if any(differ_in_flight(*pair) for pair in pairs) else ""


def lacks_only_its_report(folder: Path) -> bool:
    """Tell whether a folder holds a study whose runs are all done, and no report."""
    are_done = (folder / RUNS).is_file() and not (folder / JOURNAL).exists()
    return are_done and not (folder / results.REPORT).exists()


def _refuse_another(folder: Path, study: Study) -> None:
    if file := _difference(load_study(folder / STUDY), study):
        raise InputError(
            f"{folder}: holds another unfinished study ({file} differs); "
            "repeat its command to resume it, or choose another folder"
        )
    if not (stored := provenance_of(folder)):
        return
    now, _ = survey(study.all_scenarios(), study.law_folder, stored.opened())
    if changes := list(stored.changes_to_laws(now)):
        raise InputError(
            f"{folder}: cannot be resumed, because {'; and '.join(changes)}. Its finished runs are "
            f"kept. Choose another folder, or finish it with the law that it began with: "
            f"tadef study {quote(str(folder / STUDY))} --out {quote(str(folder))}"
        )


def claim_study(out: Path | None, name: str, study: Study, *, report: bool = False) -> Path:
    """Return a new folder, or `out` if it holds this very study unfinished.

    If a `report` is wanted, a study is unfinished until it has one.
    """
    out = out.expanduser() if out else None
    if out and ((out / JOURNAL).is_file() or (report and lacks_only_its_report(out))):
        _refuse_another(out, study)
        return out
    if any(one.users_laws() for one in study.all_scenarios()):
        results.refuse_own_laws(out)
    folder = results.claim(out, name, study.scenario)
    save_definition(study, folder)
    (folder / JOURNAL).touch()
    return folder


def _sound_records(journal: bytes, runs: int) -> NDArray[Any]:
    """Return the records before any damage: a kill cuts the last, and a power cut leaves zeros."""
    records = np.frombuffer(journal, _RECORD, len(journal) // _RECORD.itemsize)
    run, part, first = records["run"], records["part"], records["values"][:, 0]
    has_outcome = np.isnan(first) | np.isin(
        first, [one for one in Outcome if one != Outcome.UNDECIDED]
    )
    is_sound = (
        (run >= 0) & (run < runs) & (part >= 0) & (part < _PARTS) & (has_outcome | (part > 0))
    )
    if is_sound.all() and not journal.endswith(b"\0"):
        return records
    # The damage may begin within the record before. If that marks a run as finished, it goes too.
    end = int(np.append(is_sound, False).argmin())
    return records[: max(end - 1, 0)]


class Journal:
    """The finished runs, appended as they come."""

    def __init__(self, file: IO[bytes], study: Study) -> None:
        self._file = file
        self.rows: Rows = unfinished_rows(study)
        file.seek(0)
        records = _sound_records(file.read(), study.total_runs)
        file.truncate(records.nbytes)
        parts = self.rows.reshape(-1, _PARTS, FIRST_COLUMNS)
        parts[records["run"], records["part"]] = records["values"]
        self.resumed = int(np.isfinite(self.rows[:, 0]).sum())

    def add(self, chunk: Chunk) -> None:
        """Keep a chunk."""
        records = np.empty((len(chunk.rows), _PARTS), _RECORD)
        records["run"] = chunk.start + np.arange(len(records))[:, np.newaxis]
        records["part"] = np.arange(_PARTS)
        records["values"] = chunk.rows.reshape(-1, _PARTS, FIRST_COLUMNS)
        try:
            unwritten = records[:, ::-1].tobytes()
            while unwritten:
                unwritten = unwritten[self._file.write(unwritten) :]
        except OSError as error:
            raise TadefError(f"{self._file.name}: cannot write: {error.strerror}") from error


@contextmanager
def open_journal(folder: Path, study: Study) -> Iterator[Journal]:
    """Yield the folder's journal, and remove it if the block ends well."""
    lock_file = folder / f".{JOURNAL}.lock"
    try:
        lock = FileLock(lock_file).acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder}: this study is running in another process") from None
    with lock:
        with (folder / JOURNAL).open("a+b", buffering=0) as file:
            yield Journal(file, study)
        (folder / JOURNAL).unlink()
    with suppress(OSError):  # some versions of the library have removed it
        lock_file.unlink()


def save_study(result: StudyResult, folder: Path) -> None:
    """Write `runs.csv`, the table for a paper, and the summary."""
    with results.writing_text(folder / RUNS) as file:
        result.write_csv(file)
    summary = result.summary()
    note_outputs(folder, [RUNS])
    write_outputs(PointTable(summary).files(), folder)
    results.write_text(folder / results.RESULT, results.to_json(summary))


def study_in(folder: Path) -> Study:
    """Return the study that a results folder holds. No law is imported."""
    if not (folder / STUDY).is_file():
        raise InputError(f"{folder}: holds no {STUDY}, so it is not the results of a study")
    return load_study(folder / STUDY)


def load_study_result(folder: str | Path) -> StudyResult:
    """Read a finished study back from its results folder. No law is imported.

    Args:
        folder: Where `tadef study` wrote it.

    Example:
        load_study_result("results/sharing").paired("shared", "unshared")

    """
    folder = Path(folder).expanduser()
    if (folder / JOURNAL).exists():
        raise InputError(f"{folder}: this study is unfinished; repeat its command to resume it")
    study, path = study_in(folder), folder / RUNS
    try:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            return StudyResult(study, read_runs(file, study.total_runs))
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from error
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from error
