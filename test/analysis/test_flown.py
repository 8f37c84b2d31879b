"""A flight's final figures come from its estimated paths, and say how sure they are."""

import json
import math
from functools import cache

import numpy as np
import pytest
from support.bags import odometry
from support.flight_bags import ODOMETRY, folder_of, recorded_flight
from support.flights import ROOM, dry_run, noisy, wandering

from tadef_ros.analysis.analyze import conclude
from tadef_ros.api import analyze, load_run, verify
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.folder import save_tables
from tadef_ros.results.outcome import CLOSE_CALL
from tadef_ros.scenario.loading import to_text, with_changes
from tadef_ros.simulation.setup import nanoseconds

TRACKERS = {
    "poses alone": lambda seed: noisy(seed, 0.002, math.nan),
    "biased twist": lambda seed: wandering(seed, twist=0.01),
    "swaying position": lambda seed: wandering(seed, position=0.01),
}


@cache
def flown(tracker="biased twist", seed=1, virtual=(), stop_at=math.inf):
    """Return a flight's messages and its true result."""
    scenario = with_changes(ROOM, {f"flight.{role}.virtual": True for role in virtual})
    return recorded_flight(dry_run(scenario, tracker=TRACKERS[tracker](seed)), scenario, stop_at)


def results_of(rows, **changes):
    """Return the referee's result, and the final one."""
    folder = folder_of(rows)
    run = analyze(folder / "bag", changes=changes)
    return conclude(folder, run.scenario, "", as_refereed=True).result, run.result


def is_covered(result, true, deviations=2):
    return all(
        abs(getattr(result, name) - getattr(true, name)) < deviations * result.uncertainty[name]
        for name in ("time", "miss_distance", "margin")
    )


@pytest.mark.parametrize(("tracker", "within"), [("biased twist", 0.01), ("poses alone", 0.04)])
@pytest.mark.thorough
def test_the_margin_is_nearer_the_truth_than_the_referees(tracker, within):
    errors = []
    for rows, true in (flown(tracker, seed) for seed in (1, 2)):
        live, final = results_of(rows)
        errors.append([live.margin - true.margin, final.margin - true.margin])
        assert is_covered(final, true, 3)
        assert final.control_effort == pytest.approx(live.control_effort, rel=0.02)
        assert f"the referee had a margin of {live.margin:.2f} s" in final.read_as[0]
    of_referee, of_estimator = np.abs(errors).max(axis=0)
    assert of_estimator < within < of_referee


def test_a_smooth_error_of_the_position_shows_in_the_uncertainty():
    rows, true = flown("swaying position")
    final = results_of(rows)[1]
    assert abs(final.margin - true.margin) > 0.01
    assert is_covered(final, true, 3)


@pytest.mark.parametrize("offset", [-0.26, -0.24, 0.0, 0.24, 0.26, 1.0])
def test_only_a_margin_near_an_end_of_on_time_is_too_close_to_call(offset):
    rows, true = flown()
    run = analyze(folder_of(rows) / "bag", changes={"margin": true.margin + offset})
    is_close = 0.2 < abs(offset) < 0.3
    assert [CLOSE_CALL in doubt for doubt in run.result.doubts] == ([True] if is_close else [])
    assert ("(too close to call: " in repr(run)) == is_close


def test_the_braking_of_virtual_agents_does_not_reach_back_into_the_margin():
    rows, true = flown("poses alone", virtual=("evader", "pursuer"))
    final = results_of(rows)[1]
    assert final.margin == pytest.approx(true.margin, abs=0.008)
    assert (final.uncertainty["margin"] < 0.015, final.doubts) == (True, [])


def test_with_no_real_vehicle_the_states_are_exact():
    live, final = results_of(flown(virtual=ROLES)[0])
    assert (final.margin, final.uncertainty, final.doubts) == (live.margin, {}, [])


def test_a_stopped_flight_keeps_its_fault():
    final = results_of(flown(stop_at=2.0)[0])[1]
    assert (final.outcome, final.fault, final.doubts) == ("aborted", "abort_requested", [])


def test_a_timeout_has_a_miss_with_an_uncertainty():
    rows, _ = flown()
    live, final = results_of(rows, time_limit=3.0)
    assert (final.outcome, final.time, final.doubts) == ("timeout", live.time, [])
    assert abs(final.miss_distance - live.miss_distance) < final.uncertainty["miss_distance"] < 0.1


def shifted(rows, topic, metres):
    """Move the states on one topic to the north-east."""
    for name, time, message in rows:
        if name == topic:
            message = type(message)(**vars(message) | {"x": message.x + metres})
            message.y += metres
        yield name, time, message


def test_a_capture_that_the_paths_do_not_show_stands_in_doubt():
    live, final = results_of([*shifted(flown()[0], "/defender/state", 0.5)])
    assert (final.outcome, final.margin, final.uncertainty) == ("intercepted", live.margin, {})
    [doubt] = final.doubts
    assert f"the referee found the pursuer caught at {live.time:.2f} s" in doubt
    assert "show no capture" in doubt


def test_so_does_a_capture_that_only_the_paths_show():
    rows, true = flown()
    final = results_of([*shifted(rows, "/defender/judged_state", 0.5)])[1]
    assert final.outcome != "intercepted"
    assert f"show the pursuer caught at {true.time:.2f} s" in final.doubts[0]


@pytest.mark.parametrize("kept", [0.0, 0.8])
def test_without_a_vehicles_poses_the_referees_figures_are_doubted(kept):
    rows = flown()[0]
    poses = [row for row in rows if row[0] == "/evader/state"]
    others = [row for row in rows if row[0] != "/evader/state"]
    live, final = results_of([*others, *poses[: int(kept * len(poses)) + 1]])
    assert (final.margin, final.uncertainty) == (live.margin, {})
    assert "lacks some of the bridges' poses" in final.doubts[0]


def test_named_topics_are_placed_by_the_bags_own_scenario():
    rows, true = flown()
    scenario, named = with_changes(ROOM, {"flight.pursuer.origin": [3, -2, 0]}), []
    for topic, time, message in rows:
        _, role, name = topic.split("/")
        if name == "scenario":
            message = type(message)(to_text(scenario))
        elif name == "state":
            place = np.subtract((message.x, message.y, 1), scenario.vehicle(role).origin)
            pose = odometry(nanoseconds(message.header.stamp), place, (message.vx, message.vy, 0))
            named.append((ODOMETRY[role], time, pose))
        named.append((topic, time, message))
    run = analyze(folder_of(named) / "bag", **ODOMETRY)
    assert run.scenario == scenario
    assert run.result.margin == pytest.approx(true.margin, abs=0.02)


def stored(**options):
    folder = folder_of(flown()[0])
    (folder / "scenario.yaml").write_text(to_text(ROOM))
    save_tables(conclude(folder, ROOM, "", **options), folder)
    return folder


def test_a_flight_verifies_and_equals_the_analysis_of_its_bag():
    folder = stored()
    result, again = load_run(folder).result, analyze(folder / "bag").result
    assert (result.margin, result.uncertainty) == (again.margin, again.uncertainty)
    assert verify(folder)
    content = json.loads((folder / "result.json").read_text())
    content["uncertainty"]["margin"] /= 2
    (folder / "result.json").write_text(json.dumps(content))
    assert verify(folder).differences[0].startswith("uncertainty.margin was")


def test_so_does_one_that_was_stored_with_the_referees_figures():
    folder = stored(as_refereed=True)
    assert abs(load_run(folder).result.margin - analyze(folder / "bag").result.margin) > 0.001
    assert verify(folder)
