import math

import pytest

from tadef_ros.api import analyze_bag
from tadef_ros.guidance.state import ROLES
from tadef_ros.msg import AgentState, EngagementStatus


@pytest.mark.thorough
def test_a_flight_on_rotorpy_with_a_virtual_evader_and_a_pause(tadef, graph):
    pytest.importorskip("rotorpy")
    # The long timeout lets it share the machine with other tests.
    flight = "flight={timeout: 1, pursuer: {origin: [30, -30, 0.5]}, evader: {virtual: true}}"
    options = ("--plant", "rotorpy", "--set", flight, "--set", "link.enabled=false", "--no-viewer")
    job = tadef.start("run", "room", "--ros", *options, "--no-report", "--json", "--out", "o")
    statuses = graph.collect(EngagementStatus, "engagement/status")
    graph.until(lambda: statuses and statuses[-1].phase in ("engaged", "finished"))
    job.node("rotorpy_plant").suspend()
    graph.spin(1.5)
    assert (statuses[-1].phase, statuses[-1].reason[:19]) == ("engaged", "/clock stands still")
    job.node("rotorpy_plant").resume()

    result = job.finish().json
    assert (result["outcome"], result["reason"], result["doubts"]) == ("intercepted", "", [])
    assert result["margin"] == pytest.approx(2.5, abs=0.3)
    assert analyze_bag("o").run.result.time == result["time"]

    named = [word for r in ROLES[1:] for word in (f"--{r}", f"{r}/mavros/local_position/odom")]
    named += ["--evader", "evader/state"]
    raw = tadef(
        "analyze", "o", *named, "--scenario", "o/scenario.yaml", "--no-report", "--json"
    ).json
    assert raw["margin"] == pytest.approx(result["margin"], abs=0.05)


@pytest.mark.thorough
def test_a_node_that_dies_while_the_clock_runs_stops_the_flight(tadef, graph):
    pytest.importorskip("rotorpy")
    options = ("--plant", "rotorpy", "--set", "flight.timeout=1", "--no-viewer", "--no-report")
    job = tadef.start("run", "room", "--ros", *options)
    statuses = graph.collect(EngagementStatus, "engagement/status")
    states = graph.collect(AgentState, "pursuer/state")
    graph.until(lambda: statuses and statuses[-1].phase != "holding")
    job.node("defender_bridge").kill()
    graph.until(lambda: job.process.poll() is not None)
    assert "the defender's bridge is lost" in job.finish(1).err
    speeds = [math.hypot(state.vx, state.vy) for state in states]
    assert speeds[-1] < 0.1 < max(speeds)  # the simulator ran on until the others had settled
