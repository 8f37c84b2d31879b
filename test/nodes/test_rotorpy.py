import pytest

from tadef_ros.api import analyze_bag
from tadef_ros.guidance.state import ROLES


def test_a_flight_on_rotorpy(tadef):
    pytest.importorskip("rotorpy")
    # The long timeout lets it share the machine with other tests.
    flight = "flight={timeout: 3, pursuer: {origin: [30, -30, 0.5]}}"
    options = ("--plant", "rotorpy", "--set", flight, "--set", "link.enabled=false", "--no-viewer")
    result = tadef("run", "lab", "--ros", *options, "--no-report", "--json", "--out", "o").json
    assert (result["outcome"], result["reason"]) == ("intercepted", "")
    assert result["margin"] == pytest.approx(5, abs=0.5)
    assert analyze_bag("o").run.result.time == result["time"]

    named = [word for r in ROLES for word in (f"--{r}", f"{r}/mavros/local_position/odom")]
    raw = tadef(
        "analyze", "o", *named, "--scenario", "o/scenario.yaml", "--no-report", "--json"
    ).json
    assert raw["margin"] == pytest.approx(result["margin"], abs=0.05)
