import math
from pathlib import Path

import numpy as np
import pytest
from support.figures import faults_of
from support.flights import ROOM, dry_run, fly, on_rotorpy

from tadef_ros.api import load_scenario
from tadef_ros.cli.check import verdict_of
from tadef_ros.flight.preflight import check
from tadef_ros.flight.preflight.check import conditions_for, fly_preflight, preflight_check
from tadef_ros.flight.preflight.dry_run import DryRun
from tadef_ros.flight.preflight.fleet import TRACKERS, VEHICLES
from tadef_ros.flight.preflight.trial import IF_MISSED, Conditions, Trace, Trial, fly_trial
from tadef_ros.guidance.state import ROLES
from tadef_ros.launcher.engagement import prepare_engagement
from tadef_ros.launcher.roster import Request
from tadef_ros.report.legibility import legibly
from tadef_ros.report.room_plan import draw_room
from tadef_ros.results.in_process import run_scenario
from tadef_ros.scenario.advice import warnings_for
from tadef_ros.scenario.loading import with_changes


def test_room_fits_its_room_and_ends_on_its_margin(tadef):
    found = tadef("check", "room", "--json", "--plot", "room.png").json
    assert (found["fits"], found["problems"], found["on_margin"]) == (True, [], True)
    size = [high - low for low, high in zip(found["field_min"], found["field_max"], strict=True)]
    assert 3 < min(size[:2]) <= max(size[:2]) < 6
    assert found["field_max"][2] < 2.5
    assert found["flights"] == found["flights_fit"] >= len(VEHICLES)
    assert (found["spare_agent"], found["spare_wall"]) == ("defender", "west wall")
    assert found["spare"] == pytest.approx(found["field_min"][0] + 3)
    assert Path("room.png").exists()


def test_flights_that_differ_need_room_beyond_the_farthest():
    def flown(west):
        reach = np.array([[west, 1.0, 0.0, 0.0, 0.0, 0.0], [5.0, 1.0, 0.0, 0.0, 0.0, 0.0]])
        return Trial(None, None, None, True, {"evader": Trace(None, reach, 1.0)}, ["", IF_MISSED])

    widened = check._with_scatter([flown(1.0), flown(2.0), flown(6.0)])
    assert widened[2].traces["evader"].reach[0, :2].tolist() == [7.0, 1.0]


def test_even_a_direct_hit_leaves_room_for_a_miss_and_a_pursuer_that_overruns():
    lab = load_scenario("lab")
    trial = fly_trial(lab, Conditions("lag", is_fenced=False))
    assert trial.verdict.miss_distance < 0.1 * lab.capture_radius
    assert trial.moments[-1] == IF_MISSED
    evader, defender, pursuer = (trial.traces[role].position[-1, :2] for role in ROLES)
    assert defender == pytest.approx(evader)
    assert math.dist(pursuer, evader) == pytest.approx(0.5 * lab.pursuer.speed, abs=0.2)


def test_a_vehicles_origin_changes_nothing_of_its_flight():
    moved = with_changes(ROOM, {"flight.pursuer.origin": [0.5, -2, 0.3]})
    one, other = (fly_trial(scenario, Conditions("crazyflie")) for scenario in (ROOM, moved))
    assert not other.stop
    assert other.traces["pursuer"].position == pytest.approx(one.traces["pursuer"].position)


def test_each_model_is_flown_and_one_model_on_each_tracker():
    assert {one.vehicle for one in conditions_for(None, 7)} == {*VEHICLES}
    assert {one[:2] for one in conditions_for("PX4", 2)} == {("px4", name) for name in TRACKERS}


def test_a_test_move_that_has_no_room_is_stopped_and_says_what_it_lacks():
    cornered = with_changes(
        ROOM, {"flight.geofence_min": [-3, -2.3, 0.2], "flight.geofence_max": [2.22, 3, 2.5]}
    )
    preflight = fly_preflight(cornered, vehicle="px4", flights=1)
    found, (stopped, *_) = preflight
    assert (found.fits, found.flights_fit, stopped.stop.kind.word) == (False, 0, "leaving_geofence")
    assert (found.spare_agent, found.spare < 0) == ("pursuer", True)
    assert "in its test move" in found.problems[0]
    assert faults_of(legibly(lambda ax: draw_room(cornered, preflight, ax))) == []


@pytest.mark.thorough
def test_a_flight_that_does_not_fit_fails_the_command(tadef):
    job = tadef("check", "room", "--set", "time_limit=1", status=1)
    assert "would not meet the pursuer within time_limit" in job.out


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"flight.geofence_min": [-3, -3, 0.7]}, "the evader's run-up from"),
        ({"flight.pursuer.height": 1.3}, "the defender and the pursuer are 0.100 m apart"),
        ({"flight.pursuer.height": 1.55}, "if noise is not to bring them within"),
        ({"defender.heading_deg": 150, "defender.max_accel": 0.1}, "the defender would leave"),
        ({"defender.speed": 0, "defender.max_accel": 0.001}, "the defender would lose"),
        ({"margin": 0.3, "flight.max_speed": 0.5}, "the defender would need"),
        ({"evader.law": "math:sqrt"}, "would be stopped: the evader's law 'math:sqrt' raised"),
        ({"pursuer.max_accel": 0}, "the pursuer's acceleration limit is zero"),
    ],
)
@pytest.mark.thorough
def test_each_problem_names_its_agent(changes, problem):
    found = preflight_check(with_changes(ROOM, changes), vehicle="lag", flights=2)
    assert not found.fits
    assert any(problem in sentence for sentence in found.problems), found.problems


def test_the_box_is_just_enough():
    box = preflight_check(ROOM, vehicle="lag", flights=1)

    def fenced(slack):
        fence = {"flight.geofence_max": [3, 3, box.field_max[2] + 0.001 + slack]}
        return preflight_check(with_changes(ROOM, fence), vehicle="lag", flights=1).fits

    assert fenced(0)
    assert not fenced(-0.002)


@pytest.mark.ros
def test_a_launch_warns_and_still_flies():
    engagement = prepare_engagement(Request("room", {"time_limit": 1}, plant="mavros"), "test")
    engagement.lock.close()
    assert any("would not meet the pursuer" in note for note in engagement.notes)
    assert engagement.notes_on(run_scenario(ROOM)) == []


@pytest.mark.parametrize(("margin", "is_on_time"), [(4.5, True), (9, False)])
def test_no_warning_contradicts_a_run(tadef, margin, is_on_time):
    assert "cannot give" in warnings_for(with_changes(ROOM, {"margin": margin}))[0]
    job = tadef("run", "room", "--set", f"margin={margin}", "--json", "--no-report")
    assert (job.json["on_margin"], "cannot give" in job.err) == (is_on_time, not is_on_time)


@pytest.mark.thorough
@pytest.mark.parametrize("virtual", [["pursuer"], ["evader", "pursuer"], ROLES])
def test_virtual_agents_need_no_height_and_no_room(virtual):
    changes = {f"flight.{role}": {"virtual": True, "height": 1.2} for role in virtual}
    scenario = load_scenario("room", changes | {"pursuer.range": 7})
    flight = dry_run(scenario)
    fly(flight)
    assert flight.experiment.reason == ""
    assert flight.experiment.verdict.margin == pytest.approx(2.5, abs=0.3)
    assert math.isnan(flight.bridges["pursuer"].height)


@pytest.mark.parametrize(
    ("won", "on_time", "swing", "headline"),
    [
        (7, 7, 1.5, "It fits, and is won on time in all 7 flights."),
        (7, 1, 1.0, "It fits, and is won in all 7 flights, but on time in 1."),
        (6, 6, 1.0, "It fits, but it is lost in 1 of 7 flights, and on time in 6."),
        (
            7,
            7,
            1.51,
            "It fits, and is won on time in all 7 flights. The defender's command swings.",
        ),
    ],
)
def test_the_headline_matches_the_counts(won, on_time, swing, headline):
    counts = {"flights": 7, "flights_won": won, "flights_on_time": on_time, "swing": swing}
    assert verdict_of(check.PreflightReport(True, [], [], [], **counts)) == headline


def test_a_law_that_is_quicker_than_its_vehicle_swings_the_model_as_it_does_rotorpy():
    pytest.importorskip("rotorpy")
    hasty = {"horizon": 0.1, "softness": 0.06, "terminal_time": 0.2}
    scenario = with_changes(
        ROOM,
        {
            "defender.gains.sampled": hasty,
            "flight.evader.virtual": True,
            "flight.pursuer.virtual": True,
        },
    )
    flight = DryRun(scenario, on_rotorpy(scenario), odometry_hz=30)
    fly(flight)
    real = flight.efforts["defender"] / run_scenario(scenario).result.control_effort["defender"]
    assert preflight_check(scenario, flights=0).swing == pytest.approx(real, rel=0.35)
    assert real > 2 * check.CALM
