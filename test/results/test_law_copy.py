"""A folder holds the files that its laws were seen to read, and flies from those alone."""

import json
import shutil
from pathlib import Path

import pytest
from support.marks import needs_forks

from tadef_ros.api import TadefError, verify
from tadef_ros.results.law_copy import LawCopy
from tadef_ros.results.provenance import provenance_of

STEERING = """
import importlib, os, sys
from pathlib import Path
import numpy as np
HERE = Path(__file__).parent
{setup}
class law:
    def __call__(self, situation, gains):
        pair = situation.defender_pursuer
        return -float({gain}) * pair.range_rate * pair.los_rate
if __name__ == "__main__":
    open(".env")
"""
SCENARIO = "base: room\nrate_hz: 10\ndefender: {law: 'mylaw:law'}\n"
DATA = {"exp/gain.txt": "4", "exp/tables/gain.txt": "4", "data/gain.txt": "4", "exp/.env": "KEY=1"}
MODULES = {"exp/shape_soft.py": "GAIN = 4", "lib/helper.py": "GAIN = 4"}
LATE = "(HERE / 'tables/gain.txt').read_text() if situation.time > 2 else 3"


@pytest.fixture(autouse=True)
def no_bytecode(monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")


def write(files):
    for name, text in files.items():
        Path("mine", name).parent.mkdir(parents=True, exist_ok=True)
        Path("mine", name).write_text(text)


def project(setup="", gain="GAIN"):
    law = STEERING.format(setup=setup, gain=gain)
    write(DATA | MODULES | {"exp/mylaw.py": law, "exp/mine.yaml": SCENARIO})


def run_in_the_project(tadef, monkeypatch):
    out = Path("out").resolve()
    with monkeypatch.context() as patch:
        patch.chdir("mine/exp")
        return tadef("run", "mine.yaml", "--no-report", "--out", out).err


@pytest.mark.parametrize(
    ("setup", "gain", "stored"),
    [
        ("GAIN = np.loadtxt(HERE / 'tables' / 'gain.txt')", "GAIN", "mylaw.py, tables/gain.txt"),
        (
            "GAIN = importlib.import_module('shape_' + 'soft').GAIN",
            "GAIN",
            "mylaw.py, shape_soft.py",
        ),
        ("GAIN = np.loadtxt('gain.txt')", "GAIN", "gain.txt, mylaw.py"),
        ("GAIN = np.loadtxt('../data/gain.txt')", "GAIN", "data/gain.txt, exp/mylaw.py"),
        (
            "sys.path.append(str(HERE.parent / 'lib')); from helper import GAIN",
            "GAIN",
            "exp/mylaw.py, lib/helper.py",
        ),
        ("(HERE / 'log').write_text('4'); GAIN = (HERE / 'log').read_text()", "GAIN", "mylaw.py"),
        ("", LATE, "mylaw.py, tables/gain.txt"),
    ],
)
def test_what_a_law_reads_is_stored_listed_and_enough(tadef, monkeypatch, setup, gain, stored):
    project(setup, gain)
    said = run_in_the_project(tadef, monkeypatch)
    assert (f"as the laws read them: {stored}\n" in said, "not all in" in said) == (True, False)
    shutil.rmtree("mine")
    found = verify("out")
    assert (found.differences, found.changes) == ([], [])
    files = [path for path in Path("out/laws").rglob("*") if path.is_file()]
    assert len(files) == len(stored.split())


def test_bytecode_is_no_part_of_a_law_wherever_python_keeps_it(tadef, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE")
    monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(Path("cache").resolve()))  # as Apple's does
    project("from shape_soft import GAIN")
    for _ in range(2):  # the second run reads what the first has cached
        shutil.rmtree("out", ignore_errors=True)
        assert "read them: mylaw.py, shape_soft.py\n" in run_in_the_project(tadef, monkeypatch)


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        ("GAIN = np.loadtxt('{mine}/exp/gain.txt')", str(Path("mine/exp/gain.txt"))),
        ("GAIN = 3 + os.path.getsize(HERE / 'gain.txt')", "did not see it open"),
    ],
)
def test_a_folder_that_cannot_be_flown_alone_says_so(tadef, monkeypatch, setup, words):
    project(setup.format(mine=Path("mine").resolve().as_posix()))
    said = run_in_the_project(tadef, monkeypatch)
    [note] = provenance_of(Path("out")).notes()
    assert (words in note, note in said) == (True, True)


@needs_forks
def test_a_resume_never_mixes_two_versions_of_a_file_that_only_a_worker_read(tadef, monkeypatch):
    project(
        gain=f"os.kill(os.getpid(), 9) if os.getenv('DIE') and situation.margin > 2 else {LATE}"
    )
    write({"exp/s.yaml": "scenario: mine.yaml\nruns: 24\ngrid: {margin: [2, 3]}"})
    command = "study", "mine/exp/s.yaml", "--threads", 2, "--no-report", "--out", "o"
    with monkeypatch.context() as patch:
        patch.setenv("DIE", "1")
        tadef(*command, status=1)
    write({"exp/tables/gain.txt": "0.2"})
    assert "the law's file tables/gain.txt has changed" in tadef(*command, status=2).err

    copy = LawCopy(Path("o"), [], Path())
    with pytest.raises(TadefError, match="was changed while 'mylaw:law' flew"):
        copy.add({"mylaw:law": {"tables/gain.txt": "another digest"}})
    job = tadef("study", "o/study.yaml", "--no-report", "--json", "--out", "o")
    assert ("Resuming after" in job.err, job.json["wins"]) == (True, 48)


def test_verify_says_why_a_stored_law_no_longer_flies(tadef):
    project(gain=LATE)
    write({"exp/s.yaml": "scenario: mine.yaml\nruns: 1"})
    for command, file in (("run", "mine.yaml"), ("study", "s.yaml")):
        tadef(command, f"mine/exp/{file}", "--no-report", "--out", command)
        Path(command, "laws/tables/gain.txt").unlink()
        assert "raised FileNotFoundError" in verify(command).changes[-1]


def test_a_users_own_laws_folder_is_never_written_over(tadef):
    project("GAIN = 4")
    write({"laws/mylaw.py": "precious", "exp/s.yaml": "cases: {a: {defender.law: 'mylaw:law'}}"})
    for command in (("run", "mine/exp/mine.yaml"), ("study", "mine/exp/s.yaml")):
        assert "has a 'laws' of its own" in tadef(*command, "--out", "mine", status=2).err
    assert Path("mine/laws/mylaw.py").read_text() == "precious"
    assert not Path("mine/scenario.yaml").exists()


TWO_LAWS = {
    "common/lab.yaml": "base: room\nrate_hz: 10\ndefender: {law: 'guard:law'}",
    "common/guard.py": STEERING.format(setup="GAIN = np.loadtxt(HERE / 'gain.txt')", gain="GAIN"),
    "common/gain.txt": "4",
    "exp/two.yaml": "base: ../common/lab.yaml\npursuer: {law: 'chaser:law'}",
    "exp/chaser.py": "def law(s, g): return float(open(__file__[:-9] + 'gain.txt').read())",
    "exp/gain.txt": "0",
    "exp/guard.py": "raise SystemExit('a namesake, which is not beside the file that names it')",
}


@pytest.mark.parametrize("how", [[], pytest.param(["--ros"], marks=pytest.mark.ros)])
def test_each_file_of_a_chain_finds_its_laws_beside_itself(tadef, how):
    write(TWO_LAWS)
    tadef("run", "mine/exp/two.yaml", "--no-report", "--out", "o", *how)
    shutil.rmtree("mine")
    assert json.loads(Path("o/result.json").read_text())["outcome"] == "intercepted"
    assert tadef("verify", "o", "--json").json["changes"] == []
