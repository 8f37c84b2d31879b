import csv
import signal
from pathlib import Path

import psutil
import pytest
from support.marks import needs_signals
from support.processes import WITHOUT_ROS, Tadef, wait_until

pytest.importorskip("numba")

LONG = ("study", Path(__file__).with_name("compared.yaml"), "--no-report")


@pytest.fixture(scope="module")
def undisturbed_rows(tmp_path_factory):
    out = tmp_path_factory.mktemp("study")
    with Tadef() as tadef:
        tadef(*LONG, "--out", out)
    return (out / "runs.csv").read_bytes()


def under_way(out):
    journal = Path(out, "finished_runs.bin")
    wait_until(lambda: journal.exists() and journal.stat().st_size)


def test_a_study_and_a_rerun_of_one_row(tadef):
    options = ("--runs", 50, "--seed", 7, "--set", "link.loss=0.9", "--json", "--out", "s")
    summary = tadef("study", "time_margin", *options, program=WITHOUT_ROS).json
    rows = list(csv.DictReader(Path("s/runs.csv").read_text().splitlines()))
    assert (summary["runs"], summary["wins"], len(rows)) == (50, 50, 50)
    assert summary["steps"] == sum(int(row["steps"]) for row in rows)
    assert Path("s/figures/outcomes.pdf").exists()

    single = tadef("rerun", "s", 17, "--json", "--no-report").json
    for key in ("time", "margin", "margin_asked", "miss_distance", "link_availability"):
        assert single[key] == pytest.approx(float(rows[17][key]), rel=1e-9)
    assert "earlier results" in tadef("study", "time_margin", *options, status=2).err


@pytest.mark.thorough
@needs_signals
def test_an_interrupted_study_resumes_to_the_same_rows(tadef, undisturbed_rows):
    job = tadef.start(*LONG, "--threads", 1, "--out", "parts")
    under_way("parts")
    job.process.send_signal(signal.SIGINT)
    assert "To resume" in job.finish(130).err
    with Path("parts/finished_runs.bin").open("ab") as journal:
        journal.write(b"half a record")

    assert "another unfinished study" in tadef(*LONG, "--seed", 9, "--out", "parts", status=2).err
    assert "Resuming after" in tadef(*LONG, "--out", "parts").err
    assert Path("parts/runs.csv").read_bytes() == undisturbed_rows


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_a_cluster_that_loses_a_worker_gives_the_same_rows(tadef, undisturbed_rows):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        job = tadef.start(*LONG, "--scheduler", cluster.scheduler_address, "--out", "there")
        under_way("there")
        psutil.Process(cluster.workers[0].pid).kill()
        assert job.process.poll() is None
        job.finish()
    assert Path("there/runs.csv").read_bytes() == undisturbed_rows


@pytest.mark.thorough
@pytest.mark.usefixtures("users_laws")
def test_a_failing_law_keeps_the_rows_and_is_named(tadef):
    job = tadef(
        "study",
        "lab_starts",
        "--runs",
        3,
        "--set",
        "evader.law=support.laws:raises",
        "--no-report",
        "--json",
        status=1,
    )
    assert job.json["outcomes"]["aborted"] == 3
    assert "'support.laws:raises' raised RuntimeError: out of ideas" in job.err


@pytest.mark.thorough
def test_reproduce(tadef):
    found = tadef("reproduce", "--runs", 4, "--json", "--out", "r").json
    lines = {(line["subject"], line["quantity"]): line for line in found["table"]}
    assert lines["pursuer_geometry", "wins, %"]["stated"] == 94.45
    assert lines["unshared_true_pn", "interception, s"]["paper"] == pytest.approx(32, abs=3)
    assert lines["shared_pure_pn", "s1 settles, s"]["paper"] == pytest.approx(15, abs=1.5)
    assert {point["key"] for point in found["sharing"]} == {"link.delay", "link.loss"}
    assert "What sharing is worth" in Path("r/tables.md").read_text()
    figures = 1 + 3 * 3 + 6 * 5
    assert len(list(Path("r/figures").glob("*.png"))) == figures
    assert Path("r/report.html").read_text().count("data:image/png") == figures


@pytest.mark.thorough
def test_reproduce_without_a_report(tadef):
    tadef("reproduce", "--runs", 1, "--no-report", "--out", "r")
    assert {path.name for path in Path("r").glob("*.*")} >= {"result.json", "tables.md"}
    assert not [*Path("r").rglob("*.png"), *Path("r").rglob("*.html")]
