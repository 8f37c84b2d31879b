"""What a release wrote must open in every later one, so `test/stored` is never regenerated."""

import json
from pathlib import Path

import numpy as np
import pytest

from tadef_ros.api import analyze_bag, load_run


@pytest.mark.parametrize("name", ["format_1"])
def test_stored_results_and_their_bag_open_whole(name):
    folder = Path(__file__).parents[1] / "stored" / name
    written = json.loads((folder / "result.json").read_text())
    loaded, analysed = load_run(folder), analyze_bag(folder / "bag").run
    assert loaded.scenario == analysed.scenario
    np.testing.assert_allclose(analysed.trajectory.table, loaded.trajectory.table, atol=1e-9)
    for result in (loaded.result, analysed.result):
        for key in ("outcome", "time", "margin", "partial", "steps", "link_availability"):
            assert getattr(result, key) == pytest.approx(written[key])
