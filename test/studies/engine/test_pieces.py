import json
import os
import subprocess
import sys

import numpy as np
import pytest

from tadef_ros.api import load_study
from tadef_ros.scenario.prepare import prepare
from tadef_ros.studies.engine.tables import Batch

numba = pytest.importorskip("numba")
compiler = pytest.importorskip("tadef_ros.studies.engine.compiler")
pytestmark = pytest.mark.skipif(not compiler.lanes.are_supported(), reason="needs lanes")

THREE_LAWS = """
import json, numpy as np
from numba.core import event
from tadef_ros.api import load_study
from tadef_ros.studies.chunks import compile_cells, fly_chunk
study = load_study("defender_laws", {"time_limit": 0.5}, runs=1)
with event.install_recorder("numba:compile") as compiles:
    assert compile_cells(study) == [""] * 3
    compiled, plain = (fly_chunk(study, 0, 3, way).rows for way in (True, False))
np.testing.assert_allclose(compiled, plain, rtol=1e-9)
assert len(np.unique(compiled[:, 6])) == 3
names = [one.data["dispatcher"].py_func.__name__ for _, one in compiles.buffer if one.is_start]
print(json.dumps([names.count("step_on"), names.count("to_row")]))
"""


@pytest.mark.thorough
def test_a_first_study_shares_its_compiling_among_the_cores_and_a_later_one_has_none():
    def steps_and_loops_compiled_at_home():
        settings = os.environ | {"NUMBA_CACHE_DIR": "cache"}
        return json.loads(subprocess.check_output([sys.executable, "-c", THREE_LAWS], env=settings))

    has_help = len(os.sched_getaffinity(0)) > 1
    assert steps_and_loops_compiled_at_home() == ([2, 0] if has_help else [3, 1])
    assert steps_and_loops_compiled_at_home() == [0, 0]


@pytest.mark.thorough
def test_a_later_numba_flies_the_same_in_its_usual_way():
    later = "import numba; numba.version_info = (9, 9)" + THREE_LAWS
    settings = os.environ | {"NUMBA_CACHE_DIR": "cache"}
    assert json.loads(subprocess.check_output([sys.executable, "-c", later], env=settings))[0] > 1


def call_for(changes):
    study = load_study("lab_starts", changes)
    return compiler._call_for([Batch(prepare(study.scenario), 1)], study.laws(), in_lanes=True)


def test_all_laws_have_one_loop():
    (one_step, one_loop), (other_step, other_loop) = (
        call_for({"defender.law": law}).pieces for law in ("pn", "sampled")
    )
    assert one_loop is other_loop
    assert one_step is not other_step


@pytest.mark.thorough
@pytest.mark.parametrize("changes", [{}, {"sensing.delay": 0.1}])
def test_a_program_may_compile_the_loop_and_its_step_as_one_kernel(changes):
    from tadef_ros.retired.engine import side_by_side

    study, arguments = load_study("lab_starts", changes), call_for(changes).arguments
    numba.njit(side_by_side(study.laws()))(*arguments)
    expected = compiler.fly_compiled([prepare(study.scenario)], study.laws())
    np.testing.assert_array_equal(arguments[-1], expected)
