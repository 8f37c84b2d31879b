"""A results folder repeats what was flown, wherever it is and whatever became of the law."""

import json
import shutil
import signal
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from support.marks import needs_forks

from tadef_ros.api import InputError, load_study, load_study_result, verify
from tadef_ros.results.law_sources import LawSources, importing_from
from tadef_ros.results.provenance import provenance_of, survey
from tadef_ros.studies.chunks import fly_chunk
from tadef_ros.studies.store import JOURNAL, claim_study, open_journal

pytestmark = pytest.mark.thorough
STORED = Path(__file__).parents[1] / "stored"
FILES = {
    "s.yaml": "scenario: lab\nruns: 6\nset: {defender.law: 'steering.law:Law', rate_hz: 10}\n"
    "vary: {margin: [4, 6]}",
    "steering/__init__.py": "",
    "steering/law.py": """
import os, pathlib, yaml
from tadef_ros.api import laws
from . import tuning
SHARE = float(pathlib.Path(__file__).with_name("share.txt").read_text())
pathlib.Path("imported").touch()
class Law:  # a class is not compiled, which is quicker here
    def __call__(self, situation, gains):
        if situation.margin > 5 and os.getenv("DIE"):
            os.kill(os.getpid(), 9)
        return SHARE * tuning.GAIN * laws.defender.pn(situation)
""",
    "steering/tuning.py": "GAIN = 1.0\ndef unused():\n    import lazy\n",
    "steering/share.txt": "0.9",
    "lazy.py": "",
    "unrelated.py": "",
}


@pytest.fixture(autouse=True)
def mine(monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # or an edit within a second is missed
    for name, text in FILES.items():
        Path("mine", name).parent.mkdir(parents=True, exist_ok=True)
        Path("mine", name).write_text(text)


def edit(path, old, new):
    assert old in Path(path).read_text()
    Path(path).write_text(Path(path).read_text().replace(old, new, 1))


def test_a_moved_study_is_verified_rerun_and_drawn_from_its_own_copy(tadef):
    tadef("study", "mine/s.yaml", "--no-report", "--out", "first")
    Path("first").rename("moved")
    kept = {path.relative_to("moved/laws").as_posix() for path in Path("moved/laws").rglob("*.*")}
    assert kept == FILES.keys() - {"s.yaml", "unrelated.py", "lazy.py"}
    assert {"numpy", "PyYAML"} < provenance_of(Path("moved")).versions.keys()
    edit("mine/steering/tuning.py", "1.0", "0.1")
    shutil.copytree("mine/steering", "steering")  # a namesake, which would otherwise come first

    Path("imported").unlink()
    tadef("report", "moved")
    effort = load_study_result("moved")["defender_effort"][3]
    assert (Path("moved/report.html").exists(), Path("imported").exists()) == (True, False)
    job = tadef("rerun", "moved", 3, "--json", "--no-report", "--out", "one")
    assert job.json["control_effort"]["defender"] == pytest.approx(effort)
    assert job.err == f"Running the Python code that is stored in {Path('moved/laws')}\n"
    said = []
    assert verify("moved", warn=said.append).changes == verify("one").changes == []
    assert (verify("moved").ok, verify("one").ok, said) == (True, True, [job.err.strip()])
    assert "steering" not in sys.modules

    edit("moved/laws/steering/tuning.py", "1.0", "0.5")
    found = tadef("verify", "moved", "--json", status=1).json
    assert any(one.startswith("run 3: defender_effort was") for one in found["differences"])
    assert found["changes"][0] == "laws/steering/tuning.py has been edited"
    assert "has changed, in GAIN" in found["changes"][1]


@needs_forks
def test_a_killed_worker_and_a_changed_law_lose_nothing_and_the_report_is_finished(
    tadef, monkeypatch
):
    command = "study", "mine/s.yaml", "--threads", 2, "--out", "o"
    with monkeypatch.context() as patch:
        patch.setenv("DIE", str(signal.SIGKILL))
        error = tadef(*command, status=1).err
    assert "To resume, repeat the command with --out o\nerror: a worker process was killed" in error
    before = Path("o", JOURNAL).read_bytes()

    edit("mine/steering/tuning.py", "1.0", "0.1")
    error = tadef(*command, status=2).err
    assert "'steering.law:Law' has changed, in GAIN (steering/tuning.py was edited)" in error
    assert (Path("o", JOURNAL).read_bytes(), "study o/study.yaml --out o" in error) == (
        before,
        True,
    )
    tadef("study", "o/study.yaml", "--out", "o", "--no-report")
    assert verify("o")

    edit("mine/steering/tuning.py", "0.1", "1.0  # as it was")
    error = tadef(*command, status=2).err  # its fingerprint cannot see all that `os` does
    assert "the law's file steering/tuning.py has changed" in error
    edit("mine/steering/tuning.py", "  # as it was", "")
    assert "only the report is drawn" in tadef(*command).err
    assert Path("o/report.html").exists()


@pytest.mark.parametrize(
    ("source", "old", "new", "change"),
    [
        ("def law(s, g): return 1", "1", "2", "in its own code (mine.py was edited)"),
        ("def law(s, g): return 1\nOTHER = 3", "3", "4  # no law reads it", ""),
        ("def law(s, g):\n import mine\n return mine.f()\nK = 3", "3", "4", "mine.py has changed"),
        (
            "import decimal\nK = decimal.Decimal(3)\ndef law(s, g): return K",
            "3",
            "4",
            "mine.py has",
        ),
        ("import decimal\nK = decimal.Decimal(3)\ndef law(s, g): return K", "3", "3", ""),
        ("import decimal\nK = decimal.Decimal(3)\ndef law(s, g): return K", "3)", "3) #", "py has"),
        ("from random import gauss\ndef law(s, g): return gauss(0, 3)", "3", "3", ""),
    ],
)
def test_what_counts_as_a_change(source, old, new, change):
    study = load_study({"runs": 1, "set": {"defender.law": "mine:law"}})

    def surveyed(text):
        Path("code").mkdir(exist_ok=True)
        Path("code/mine.py").write_text(text)
        with importing_from(Path("code")):
            return survey([study.scenario], Path())[0]

    changes = list(surveyed(source).changes_to_laws(surveyed(source.replace(old, new))))
    assert [change in one for one in changes] == [True] * bool(change)


def test_an_older_folder_resumes_only_if_its_finished_runs_come_out_again(tadef):
    with importing_from(Path("mine")):
        study = load_study("mine/s.yaml")
        folder = claim_study(Path("o"), "", study)
        with suppress(KeyboardInterrupt), open_journal(folder, study) as journal:
            journal.add(fly_chunk(study, 0, 2, False))
            raise KeyboardInterrupt
    Path("o/provenance.json").unlink()
    command = "study", "mine/s.yaml", "--no-report", "--out", "o"
    edit("mine/steering/tuning.py", "1.0", "0.1")
    assert "no longer gives its finished runs (run 0: " in tadef(*command, status=2).err
    edit("mine/steering/tuning.py", "0.1", "1.0")
    assert "Resuming after 2 finished runs" in tadef(*command).err


def test_a_folder_says_so_if_it_cannot_have_a_laws_source():
    space = {"__name__": "__main__"}
    exec("def law(s, g): return 0.0", space)
    assert LawSources("__main__:law", space["law"]).missing == ["__main__"]
    study = load_study({"runs": 1, "set": {"defender.law": space["law"]}})
    [note] = provenance_of(claim_study(Path("o"), "", study)).notes()
    assert "'__main__:law' is not all in the folder" in note


@pytest.mark.parametrize("name", ["format_1", "study_format_1/finished"])
def test_the_folders_of_the_first_release_are_verified(name):
    shutil.copytree(STORED / name, "old")
    found = verify("old", runs=2)
    assert (found.differences, "an earlier release" in found.changes[0]) == ([], True)


def test_a_rerun_that_differs_from_an_older_folders_row_says_so(tadef):
    shutil.copytree(STORED / "study_format_1/finished", "old")
    edit("old/scenario.yaml", "capture_radius: ", "capture_radius: 1")
    assert "this run differs from its row" in tadef("rerun", "old", 0, "--no-report").err


def test_each_edit_of_a_runs_folder_is_named(tadef):
    tadef("run", "lab", "--no-report", "--out", "o")
    assert repr(verify("o")).startswith("The stored figures come out again.")
    result, provenance = (
        json.loads(Path("o", n).read_text()) for n in ("result.json", "provenance.json")
    )
    Path("o/result.json").write_text(json.dumps(result | {"margin": 5.0}))
    provenance["versions"]["numpy"] = "0.1"
    Path("o/provenance.json").write_text(json.dumps(provenance))
    found = verify("o")
    assert found.differences == [f"margin was 5, and is now {result['margin']:.8g}"]
    assert found.changes[0].startswith("numpy was 0.1, and is")
    edit("o/scenario.yaml", "\nmargin: 5", "\nmargin: 4")
    found = verify("o")
    assert "scenario.yaml has been edited" in found.changes
    assert "in trajectory.csv" in found.differences[-1]

    tadef("analyze", "o/trajectory.csv", "--no-report", "--out", "analysed")
    Path("o/provenance.json").write_text("[1")
    for folder, words in (
        ("analysed", "and not the recording"),
        ("o", "is damaged"),
        ("none", "is this a run's folder"),
    ):
        with pytest.raises(InputError, match=words):
            verify(folder)
