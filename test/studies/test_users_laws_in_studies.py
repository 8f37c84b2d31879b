import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import laws as mine
from support.marks import needs_forks

from tadef_ros.api import load_study, run_scenario, run_study
from tadef_ros.studies.chunks import fly_chunk
from tadef_ros.studies.runner import complete, unfinished_rows, workers

pytest.importorskip("numba")

WRAPPING = """
import helpers
from tadef_ros.api import laws
SOFT = laws.defender.pn.gains._replace(navigation=3.0)
def law(situation, gains, memory):
    if situation.margin > 5.5:
        memory[64] = 1.0
    wanted = 0.5 * (laws.defender.pn(situation) + laws.defender.pn(situation, SOFT))
    memory[0] = helpers.blend(memory[0], wanted)
    return memory[0]
"""
HELPERS = "WEIGHT = {}\ndef blend(old, new):\n    return old + WEIGHT * (new - old)\n"
STUDY = "scenario: lab\nruns: 12\nset: {defender.law: 'wrapping:law'}\nvary: {margin: [4, 6]}"


def write_study(weight):
    Path("mine").mkdir(exist_ok=True)
    for name, text in {"wrapping.py": WRAPPING, "helpers.py": HELPERS.format(weight)}.items():
        Path("mine", name).write_text(text)
    Path("mine/s.yaml").write_text(STUDY)
    return "mine/s.yaml"


@pytest.mark.thorough
def test_a_wrapping_law_with_memory_is_compiled_and_rerun_from_beside_its_study(tadef):
    study = load_study(write_study(0.5))
    result = run_study(study)  # which would warn if it were not compiled
    np.testing.assert_allclose(result.rows, fly_chunk(study, 0, 12, False).rows, rtol=1e-9)
    failed = (result["failure"] == "law_failed").tolist()
    assert any(failed)
    assert failed == (result["margin_asked"] > 5.5).tolist()

    job = tadef("study", "mine/s.yaml", "--no-report", "--out", "a b", status=1)
    assert "IndexError" in job.err
    assert "wrapping.py, line 7" in job.err
    assert f"tadef rerun 'a b' {failed.index(True)}" in job.out
    run = len(failed) - 1 - failed[::-1].index(False)
    single = tadef("rerun", "a b", run, "--json", "--no-report").json
    assert single["control_effort"]["defender"] == pytest.approx(result["defender_effort"][run])


IN_ANOTHER_PROCESS = """
import json, sys
from tadef_ros.api import load_study
from tadef_ros.studies.chunks import compile_cells, fly_chunk
study, found = load_study("mine/s.yaml", runs=3), []
study.laws()
for weight in sys.argv[1:]:
    if weight != "as_written":
        sys.modules["helpers"].WEIGHT = float(weight)
    assert compile_cells(study) == [""]
    compiled, plain = (fly_chunk(study, 0, 3, way).rows[:, 6].sum() for way in (True, False))
    assert abs(compiled - plain) < 1e-9
    found.append(plain)
print(json.dumps(found))
"""


@pytest.mark.thorough
def test_an_edited_law_never_gets_the_compiled_code_of_an_earlier_one():
    def efforts_with(*weights):
        command = [sys.executable, "-B", "-c", IN_ANOTHER_PROCESS, *weights]
        return json.loads(subprocess.check_output(command))

    write_study(0.5)
    half, quarter = efforts_with("as_written", "0.25")
    write_study(0.25)
    assert efforts_with("as_written", "0.5") == [quarter, half] != [half, quarter]


@pytest.mark.thorough
@needs_forks
def test_a_class_from_a_notebook_runs_in_several_processes_and_begins_afresh():
    class Local(mine.Filtered):
        def __init__(self):
            super().__init__()
            Path(f"{os.getpid()}.process").touch()

    study = load_study("lab_starts", {"defender.law": Local}, runs=12)
    with workers(None, 2, study) as pool:
        rows = complete(study, unfinished_rows(study), pool, compiled=False)
    assert len(list(Path().glob("*.process"))) == 2
    as_function = load_study("lab_starts", {"defender.law": mine.filtered})
    np.testing.assert_array_equal(rows[9:], fly_chunk(as_function, 9, 12, False).rows)
    assert run_scenario(next(study.scenarios(7, 8))).result.time == rows[7, 1]
    with pytest.warns(UserWarning, match="a class is not compiled"):
        run_study(load_study("lab_starts", {"defender.law": Local}, runs=1))


def test_two_laws_of_one_name_stay_apart():
    def pushing(accel):
        class Law:
            def __call__(self, situation, gains):
                return accel

        return {"defender.law": Law}

    cases = {"one": pushing(1), "two": pushing(2)}
    study = load_study({"runs": 1, "set": {"time_limit": 1}, "cases": cases})
    assert fly_chunk(study, 0, 2, False).rows[:, 6] == pytest.approx([1, 4])


@pytest.mark.thorough
def test_a_law_that_keeps_state_is_warned_of():
    with pytest.warns(UserWarning, match="plain Python|keeps state") as warned:
        run_study(load_study("lab_starts", {"defender.law": "support.laws:leaky"}, runs=6))
    assert len(warned) == 2
    assert "keeps state between runs, in last_rate" in str(warned[1].message)


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
@pytest.mark.usefixtures("users_laws")
def test_laws_with_memory_give_the_same_rows_on_dask():
    distributed = pytest.importorskip("distributed")
    grid = {"defender.law": [mine.filtered, mine.Filtered]}
    study = load_study({"scenario": "lab", "runs": 6, "vary": {"margin": (3, 5)}, "grid": grid})
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        workers(cluster.scheduler_address, None) as pool,
    ):
        rows = complete(study, unfinished_rows(study), pool, compiled=[True, False])
    np.testing.assert_allclose(rows, fly_chunk(study, 0, 12, False).rows, rtol=1e-9)
    assert (rows[:, 0] == 1).all()


@pytest.mark.thorough
def test_the_example_of_a_filter_compiles_and_saves_effort_under_noise():
    study = load_study(Path(__file__).parents[2] / "examples" / "filtered.yaml", runs=2)
    result = run_study(study, progress=False)  # which would warn if it were not compiled
    point = {"defender.sensing.position_noise": 0.3, "defender.sensing.velocity_noise": 10}
    filtered, unfiltered = (result.select(case, point) for case in ("filtered", "unfiltered"))
    assert (filtered["defender_effort"] < unfiltered["defender_effort"]).all()
