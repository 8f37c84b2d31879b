import math

import pytest
from support.flights import ROOM, dry_run, fly

from tadef_ros.api import load_scenario
from tadef_ros.flight.preflight.check import preflight_check
from tadef_ros.guidance.state import ROLES
from tadef_ros.launcher.engagement import prepare_engagement
from tadef_ros.launcher.roster import Request
from tadef_ros.scenario.loading import with_changes


def test_room_fits_its_room_and_ends_on_its_margin(tadef):
    found = tadef("check", "room", "--json").json
    assert (found["fits"], found["problems"], found["on_margin"]) == (True, [], True)
    size = [high - low for low, high in zip(found["field_min"], found["field_max"], strict=True)]
    assert 3 < min(size[:2]) <= max(size[:2]) < 5.5
    assert found["field_max"][2] < 2.5


@pytest.mark.thorough
def test_a_flight_that_does_not_fit_fails_the_command(tadef):
    job = tadef("check", "room", "--set", "time_limit=1", status=1)
    assert "would not meet the pursuer within time_limit" in job.out


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"flight.geofence_min": [-3, -3, 0.7]}, "the evader's run-up from"),
        ({"flight.pursuer.height": 1.3}, "the defender and the pursuer are 0.100 m apart"),
        ({"defender.heading_deg": 150, "defender.max_accel": 0.1}, "the defender would leave"),
        ({"defender.speed": 0, "defender.max_accel": 0.001}, "the defender would lose"),
        ({"margin": 0.3, "flight.max_speed": 0.5}, "the defender would need"),
        ({"evader.law": "math:sqrt"}, "would be stopped: the evader's law 'math:sqrt' raised"),
        ({"pursuer.max_accel": 0}, "the pursuer's acceleration limit is zero"),
    ],
)
def test_each_problem_names_its_agent(changes, problem):
    found = preflight_check(with_changes(ROOM, changes))
    assert not found.fits
    assert any(problem in sentence for sentence in found.problems), found.problems


def test_the_box_is_just_enough():
    box = preflight_check(ROOM)

    def fenced(slack):
        low, high = [v - 0.01 for v in box.field_min], [v + 0.01 for v in box.field_max]
        fence = {"geofence_min": low, "geofence_max": [high[0] + slack, *high[1:]]}
        return preflight_check(with_changes(ROOM, {"flight": fence})).fits

    assert fenced(0)
    assert not fenced(-0.03)


@pytest.mark.ros
def test_a_launch_warns_and_still_flies():
    engagement = prepare_engagement(Request("room", {"time_limit": 1}, plant="mavros"), "test")
    engagement.lock.close()
    assert any("would not meet the pursuer" in note for note in engagement.notes)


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
