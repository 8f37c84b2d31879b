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

WITH_A_LATER_NUMBA = """
import numba
numba.version_info = (9, 9)
import numpy as np
from tadef_ros.api import load_study
from tadef_ros.studies.chunks import compile_cells, fly_chunk
study = load_study("defender_laws", {"time_limit": 0.5}, runs=1)
assert compile_cells(study) == [""] * 3
compiled, plain = (fly_chunk(study, 0, 3, way).rows for way in (True, False))
np.testing.assert_allclose(compiled, plain, rtol=1e-9)
print(len(np.unique(compiled[:, 6])), "efforts")
"""


@pytest.mark.thorough
def test_a_later_numba_flies_the_same_in_its_usual_way():
    command, settings = [sys.executable, "-c", WITH_A_LATER_NUMBA], {"NUMBA_CACHE_DIR": "cache"}
    assert subprocess.check_output(command, env=os.environ | settings, text=True) == "3 efforts\n"


@pytest.mark.thorough
@pytest.mark.parametrize("changes", [{}, {"sensing.delay": 0.1}])
def test_a_program_may_compile_the_loop_and_its_step_as_one_kernel(changes):
    from tadef_ros.retired.engine import side_by_side

    study = load_study("lab_starts", changes)
    batches = [Batch(prepare(study.scenario), 1)]
    arguments = compiler._call_for(batches, study.laws(), in_lanes=True).arguments
    numba.njit(side_by_side(study.laws()))(*arguments)
    expected = compiler.fly_compiled([prepare(study.scenario)], study.laws())
    np.testing.assert_array_equal(arguments[-1], expected)
