"""`verify` sees a change to any file of a folder, and tells rounding from that."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from support.processes import Tadef

from tadef_ros.api import InputError, compare, load_scenario, run_scenario, verify

pytestmark = pytest.mark.thorough
STUDY = """
scenario: lab
runs: 12
set: {rate_hz: 10}
vary: {defender.range: [1, 8]}
cases: {a: , b: {defender.law: pn}}
"""


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("supplement")
    (folder / "s.yaml").write_text(STUDY)
    with Tadef() as tadef:
        tadef("study", folder / "s.yaml", "--no-report", "--out", folder / "study")
        for seed in (1, 2):
            noisy = "--set", f"seed={seed}", "--set", "sensing.position_noise=0.01"
            tadef("run", "lab", *noisy, "--no-report", "--out", folder / f"runs/{seed}")
        tadef("report", folder / "runs/1")
        tadef("compare", *(folder / "runs").iterdir(), "--no-report", "--out", folder / "compared")
    return folder


@pytest.fixture(autouse=True)
def supplement(own_folder_and_domain, originals):
    shutil.copytree(originals, "all")


def rewrite(path, change):
    Path("all", path).write_text(change(Path("all", path).read_text()))


def cells(change):
    def changed(text):
        header, *rows = csv.reader(text.splitlines())
        rows = [
            [change(name, one, n) for name, one in zip(header, row, strict=True)]
            for n, row in enumerate(rows)
        ]
        return "".join(",".join(f'"{one}"' for one in row) + "\r\n" for row in (header, *rows))

    return changed


def without(key):
    return lambda text: json.dumps({k: v for k, v in json.loads(text).items() if k != key})


def lines(kept):
    return lambda text: "".join(text.splitlines(keepends=True)[kept])


SWAPPED = cells(lambda name, one, _: {"a": "b", "b": "a"}[one] if name == "case" else one)
# No total is made of this column, and only a few of its rows are in the sample.
ONE_ROW = cells(lambda name, one, row: "1.5" if (name, row) == ("evader_effort", 4) else one)


@pytest.mark.parametrize(
    ("path", "change", "words"),
    [
        (
            "study/summary.tex",
            lambda text: text.replace("100.0", "99.0", 1),
            "summary.tex has the line",
        ),
        ("study/summary.csv", lambda text: text.replace("100.0", "99.0", 1), "Wins (%) was 99"),
        ("study/summary.csv", lines(slice(2)), "are 1 rows, and not 2"),
        ("study/runs.csv", SWAPPED, "run 0: case was b, and is now a"),
        ("study/runs.csv", ONE_ROW, "run 4: evader_effort was 1.5"),
        ("study/runs.csv", lines(slice(-1)), "has no row for run 23"),
        ("study/runs.csv", lambda text: text.replace(",", ";"), "semicolons"),
        ("study/result.json", lambda text: "{}", "is missing, empty or damaged"),
        ("study/result.json", without("cases"), "cases is missing"),
        ("runs/2/result.json", lambda text: "{}", "is missing, empty or damaged"),
        ("runs/2/result.json", without("doubts"), "doubts is missing"),
        ("runs/2/trajectory.csv", lines(slice(1)), "are 0 rows"),
        *(
            (path, lambda text: "\0" * 200_000, "is damaged")  # as after a power cut
            for path in ("runs/2/trajectory.csv", "study/summary.csv", "compared/comparison.csv")
        ),
        ("runs/1/report.html", lambda text: text + " ", "report.html is not the file"),
        ("compared/comparison.tex", lambda text: text.replace("yes", "no"), "has the line"),
        ("compared/result.json", without("judged"), "judged is missing"),
    ],
)
def test_a_change_to_any_file_is_a_difference(path, change, words):
    rewrite(path, change)
    found = verify(Path("all", path).parent, runs=2)
    assert words in found.differences[0]


@pytest.mark.parametrize("path", ["study/runs.csv", "runs/2/trajectory.csv"])
@pytest.mark.parametrize("form", [".2f", ".4E", ".6g"])
def test_a_file_that_a_spreadsheet_has_only_rounded_is_called_that(path, form):
    rewrite(path, cells(lambda _, one, row: format(float(one), form) if "." in one else one))
    found = verify(Path("all", path).parent, runs=2)
    assert (found.differences, "has been rounded" in found.changes[0]) == ([], True)


def test_sorted_rows_are_the_same_rows_and_a_lost_provenance_is_no_older_folder():
    rewrite("study/runs.csv", lambda text: lines(slice(1))(text) + lines(slice(None, 0, -1))(text))
    assert verify("all/study", runs=2)
    Path("all/study/provenance.json").unlink()
    assert verify("all/study", runs=2).differences == ["provenance.json is missing"]


def test_a_supplement_is_verified_folder_by_folder_and_says_what_it_could_not_check(tadef):
    tadef("analyze", "all/runs/2/trajectory.csv", "--no-report", "--out", "all/analysed")
    found = verify("all", runs=2)
    assert (len(found.folders), len(found.unchecked), found.ok) == (4, 1, True)
    assert "1 more could not be checked" in repr(found)
    rewrite("analysed/result.json", lambda text: text.replace("intercepted", "timeout"))
    rewrite("runs/2/trajectory.csv", lines(slice(100)))
    found = tadef("verify", "all/compared", "all/analysed", "--json", status=1).json
    assert [Path(name) for name, ok in found["folders"].items() if ok] == [Path("all/runs/1")]


def test_compare_refuses_a_run_cut_short_and_names_mixed_scenarios_and_copies():
    assert not [*compare(["all/runs/1", "all/runs/2"]).warnings()]
    shutil.copytree("all/runs/1", "again")
    other = run_scenario(load_scenario("lab", {"defender.speed": 3, "pursuer.range": 40}))
    mixed, far, copy = compare(["all/runs/1", "again", other]).warnings()
    assert ("defender.speed" in mixed, "begins 10.00 m from 1" in far) == (True, True)
    assert copy.startswith("again is a copy of 1")
    rewrite("runs/2/trajectory.csv", lines(slice(-1)))
    with pytest.raises(InputError, match=r"trajectory\.csv: is cut short"):
        compare(["all/runs/1", "all/runs/2"])
    rewrite("runs/2/trajectory.csv", lambda text: "\0" * 200_000)
    with pytest.raises(InputError, match=r"trajectory\.csv is damaged"):
        compare(["all/runs/1", "all/runs/2"])
