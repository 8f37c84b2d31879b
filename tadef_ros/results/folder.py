"""A results folder. Nothing in one is ever overwritten, and no file is left half written."""

import csv
import json
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any, TextIO

from tadef_ros.errors import InputError, TadefError
from tadef_ros.resources import version
from tadef_ros.results.result import RESULT_FORMAT, Result, Run
from tadef_ros.results.trajectory import Trajectory
from tadef_ros.scenario.loading import load_scenario, to_text
from tadef_ros.scenario.model import Scenario

SCENARIO = "scenario.yaml"
RESULT = "result.json"
TRAJECTORY = "trajectory.csv"
REPORT = "report.html"
FIGURES = "figures"
BAG = "bag"
LAWS = "laws"
VERSION = "tadef_version.txt"
_OURS = (
    *(SCENARIO, RESULT, TRAJECTORY, REPORT, FIGURES, BAG),
    *("runs.csv", "study.yaml", "replay.csv", "provenance.json"),
    *("comparison.csv", "comparison.tex", "summary.csv", "summary.tex"),
)

Files = dict[str, bytes]  # by their paths within a results folder


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yield a temporary name that becomes `path` only once it is written in full."""
    temporary = path.with_name(f".partial-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        temporary.replace(path)
    except OSError as error:
        raise TadefError(f"{path}: cannot write the file: {error.strerror}") from error
    finally:
        if temporary.exists():
            temporary.unlink()


@contextmanager
def writing_text(path: Path) -> Iterator[TextIO]:
    """The same, with the file open for text."""
    with (
        writing(path) as temporary,
        temporary.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        yield file


def write_text(path: Path, text: str) -> None:
    """Write a whole text file."""
    with writing_text(path) as file:
        file.write(text)


def write_files(files: Files, folder: Path) -> None:
    """Write each file whole, in order."""
    for name, content in files.items():
        with writing(folder / name) as temporary:
            temporary.write_bytes(content)


def _new_folder(name: str) -> Path:
    word = re.sub(r"[^\w.-]+", "_", Path(name).stem)
    stem = f"{word}-{datetime.now():%Y%m%d-%H%M%S}"
    for attempt in count(1):
        folder = Path("results", stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            if not folder.is_dir():
                raise
        else:
            break
    return folder


def refuse_own_laws(out: Path | None) -> None:
    """Refuse an output folder in which a copy of the laws would go among the user's own files."""
    if out and (out.expanduser() / LAWS).exists() and not (out.expanduser() / SCENARIO).exists():
        raise InputError(
            f"{out}: has a '{LAWS}' of its own, where the copy of your laws would go; "
            "choose another folder"
        )


def claim(out: Path | None, name: str, scenario: Scenario | None = None) -> Path:
    """Return a folder that holds no results: `out`, or else a new one named after `name`."""
    if scenario and scenario.users_laws():
        refuse_own_laws(out)
    try:
        folder = out.expanduser() if out else _new_folder(name)
        folder.mkdir(parents=True, exist_ok=True)
        if earlier := [file for file in _OURS if (folder / file).exists()]:
            raise InputError(
                f"{folder}: holds earlier results ({earlier[0]}); choose another folder"
            )
        if scenario is not None:
            # Created exclusively, so that of two runs started together only one gets the folder.
            (folder / SCENARIO).touch(exist_ok=False)
    except OSError as error:
        cause = f"cannot use it as the output folder: {error.strerror}"
        raise InputError(f"{out or 'results'}: {cause}") from error
    try:
        if scenario is not None:
            write_text(folder / SCENARIO, to_text(scenario))
        write_text(folder / VERSION, f"tadef_ros {version()}\n")
    except TadefError:
        (folder / SCENARIO).unlink(missing_ok=True)
        raise
    return folder


def _with_nan(pairs: dict[str, Any]) -> dict[str, Any]:
    words = ("fault", "fault_vehicle")
    return {k: math.nan if v is None and k not in words else v for k, v in pairs.items()}


def to_json(content: dict[str, Any]) -> str:
    """Return strict JSON: null, never NaN."""
    strict = json.loads(json.dumps(content), parse_constant=lambda word: None)
    return json.dumps(strict, indent=2) + "\n"


def read_json(folder: Path) -> dict[str, Any]:
    """Return a folder's `result.json` as it is."""
    try:
        return dict(json.loads((folder / RESULT).read_bytes()))
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{folder / RESULT}: is missing or damaged") from error


def save_result(result: Result, folder: Path) -> None:
    """Write `result.json`."""
    write_text(folder / RESULT, to_json(asdict(result)))


def save_tables(run: Run, folder: Path) -> None:
    """Write the trajectory and then the result, whose presence marks a whole run."""
    with writing_text(folder / TRAJECTORY) as file:
        run.trajectory.write_csv(file)
    save_result(run.result, folder)


# A file that only one kind of results folder has, and what to say of such a folder.
_OTHER_KINDS = {
    "study.yaml": "a study; to fly one of its runs alone, use tadef rerun, and to read it in "
    "Python, use load_study_result",
    "replay.csv": "a replay, which has no trajectory of its own",
    "comparison.csv": "a comparison, which holds no run of its own",
    "tables.md": "tadef reproduce, whose runs and studies are in the folders below it",
}


def refuse_other_results(folder: Path) -> None:
    """Say what a folder is, if it holds other results than one run's."""
    for file, kind in _OTHER_KINDS.items():
        if (folder / file).is_file():
            raise InputError(f"{folder}: this is not one run's folder, but that of {kind}")


def load_run(folder: str | Path) -> Run:
    """Read a run back from its results folder. No law is imported.

    Args:
        folder: Where `tadef run`, `tadef analyze` or a launch wrote it.

    Example:
        load_run("results/lab").result.margin  # seconds

    """
    folder = Path(folder).expanduser()
    refuse_other_results(folder)
    try:
        content = json.loads((folder / RESULT).read_bytes(), object_hook=_with_nan)
        if content["format"] > RESULT_FORMAT:
            raise InputError(f"{folder / RESULT}: format: needs a newer tadef_ros")
        result, trajectory = Result(**content), Trajectory.read_csv(folder / TRAJECTORY)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}; is this a run's folder?") from error
    except (ValueError, KeyError, TypeError, csv.Error) as error:
        cause = f"{RESULT} or {TRAJECTORY} is damaged, or was not written by tadef for a run"
        raise InputError(f"{folder}: {cause}") from error
    if len(trajectory) <= result.steps > 0:
        raise InputError(
            f"{folder / TRAJECTORY}: is cut short: it has {len(trajectory):,} rows, and the run "
            f"had {result.steps + 1:,}"
        )
    if "fault" not in content:  # earlier releases kept only the sentence
        result = result.stopped_by(result.reason)
    return Run(load_scenario(folder / SCENARIO), trajectory, result)
