import math

import pytest
from support.flights import LAB, rehearsal

from tadef_ros.guidance.geometry import geometry
from tadef_ros.scenario.loading import with_changes
from tadef_ros.vehicles.loops import AUTOPILOTS, LagLoop

START = with_changes(LAB, {"defender.range": 6, "pursuer.range": 46, "evader.heading_deg": 10})
LOOPS = {**AUTOPILOTS, "lag 0.1": lambda: LagLoop(0.1), "lag 0.6": lambda: LagLoop(0.6)}


@pytest.mark.parametrize(
    ("loop", "feed_forward"), [*((name, False) for name in LOOPS), ("px4", True)]
)
def test_each_loop_truly_intercepts_within_the_limits(loop, feed_forward):
    flight = rehearsal(START, LOOPS[loop], staged=False, feed_forward=feed_forward)
    miss = math.inf
    for _ in flight.steps(60):
        miss = min(miss, geometry(*flight.truth()[1:]).range)
        for role, model in flight.models.items():
            assert abs(model.acceleration) < 1.5 * START.agent(role).accel_limit
            assert math.hypot(*model.velocity) < 1.05 * START.flight.max_speed
    assert flight.experiment.reason == ""
    assert flight.experiment.verdict.margin == pytest.approx(5, abs=0.3)
    assert miss < START.capture_radius


@pytest.mark.parametrize("response_time", [0, 0.5])
def test_a_vehicle_that_answers_at_once_is_not_upset_by_a_wrong_response_time(response_time):
    scenario = with_changes(LAB, {"flight.response_time": response_time})
    flight = rehearsal(scenario, lambda: LagLoop(0))
    list(flight.steps(60))
    assert flight.experiment.verdict.margin == pytest.approx(5.16, abs=0.1)
    assert flight.experiment.verdict.miss_distance < 0.1
