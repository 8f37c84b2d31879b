import math

import numpy as np
import pytest
from support.flights import LAB, dry_run, late

from tadef_ros.flight.bridge.lag_estimate import LagEstimate
from tadef_ros.flight.bridge.setpoint import SetpointMaker
from tadef_ros.flight.bridge.velocity_controller import VelocityController
from tadef_ros.flight.preflight.vehicle_models import (
    AUTOPILOTS,
    HUMMINGBIRD_DRAG,
    LagLoop,
    ModelVehicle,
    hummingbird_loop,
)
from tadef_ros.guidance.geometry import geometry
from tadef_ros.scenario.loading import with_changes
from tadef_ros.sources.frames import Motion

START = with_changes(LAB, {"defender.range": 6, "pursuer.range": 46, "evader.heading_deg": 10})
LOOPS = {**AUTOPILOTS, "lag 0.1": lambda: LagLoop(0.1), "lag 0.6": lambda: LagLoop(0.6)}


@pytest.mark.parametrize(
    ("loop", "feed_forward"), [*((name, False) for name in LOOPS), ("px4", True)]
)
def test_each_loop_truly_intercepts_within_the_limits(loop, feed_forward):
    flight = dry_run(START, LOOPS[loop], staged=False, feed_forward=feed_forward)
    miss = math.inf
    for _ in flight.steps(60):
        miss = min(miss, geometry(*flight.truth()[1:]).range)
        for role, model in flight.models.items():
            assert abs(model.acceleration) < 1.5 * START.agent(role).accel_limit
            assert math.hypot(*model.velocity) < 1.05 * START.flight.max_speed
    assert flight.experiment.reason == ""
    assert flight.experiment.verdict.margin == pytest.approx(5, abs=0.3)
    assert miss < START.capture_radius


@pytest.mark.parametrize("pursuer_heading", [150, 166])
def test_the_feed_forward_does_not_swing_an_autopilot_that_limits_its_jerk(pursuer_heading):
    hard = with_changes(
        START, {"defender.heading_deg": -60, "pursuer.heading_deg": pursuer_heading}
    )
    flight = dry_run(hard, AUTOPILOTS["arducopter"], feed_forward=True)
    miss = min(geometry(*flight.truth()[1:]).range for _ in flight.steps(60))
    assert miss < hard.capture_radius


def test_drag_and_delay_do_not_make_a_stiff_loop_ring():
    """RotorPy's Hummingbird is such a vehicle, and tumbles if it is asked for a g or two."""
    flight = dry_run(START, hummingbird_loop, staged=False, drag=HUMMINGBIRD_DRAG, tracker=late(1))
    hardest = max(abs(flight.models["defender"].acceleration) for _ in flight.steps(60))
    assert hardest < 1.6 * START.defender.accel_limit
    assert flight.experiment.verdict.miss_distance < 0.1


@pytest.mark.parametrize("lag", [0.05, 0.2, 0.6])
@pytest.mark.parametrize("guess", [0, 0.8])
def test_the_lag_is_found_from_any_guess_and_in_a_wind(lag, guess):
    model, estimate = ModelVehicle(LagLoop(lag), (0, 0, 0)), LagEstimate(guess, max_accel=3)
    wind = np.array([0.2, -0.1])  # the error that it leaves
    for step in range(1000):
        setpoint = 3 * np.array([math.sin(step / 70), math.cos(step / 50) - 1])
        model.command((*(setpoint + wind), 0))
        model.step(0.01)
        estimate.add(0.01, setpoint, np.array(model.velocity[:2]))
    assert estimate.lag == pytest.approx(lag, abs=0.03)


def test_no_lag_is_learnt_while_the_feed_forward_flies_the_vehicle():
    fresh, flown = VelocityController(LAB, "defender"), VelocityController(LAB, "defender")
    for step in range(100):
        velocity = np.array([step / 50, 0, 0])
        flown.observe(0.02, velocity, velocity)
    course = 0.02, np.zeros(3), np.array([0.1, 0, 0])
    assert flown.steer(*course) == pytest.approx(fresh.steer(*course))


@pytest.mark.thorough
@pytest.mark.parametrize("response_time", [0, 0.5])
def test_a_vehicle_that_answers_at_once_is_not_upset_by_a_wrong_response_time(response_time):
    scenario = with_changes(LAB, {"flight.response_time": response_time})
    flight = dry_run(scenario, lambda: LagLoop(0))
    list(flight.steps(60))
    assert flight.experiment.verdict.margin == pytest.approx(5.16, abs=0.1)
    assert flight.experiment.verdict.miss_distance < 0.1


def test_one_wrong_velocity_hardly_turns_the_course():
    course = SetpointMaker(LAB, "pursuer")
    course.velocity = np.array([3.0, 0.0, 0.0])
    course.wait_for(Motion(np.zeros(3), np.array([3.0, 4.0, 0.0]), np.eye(3)), period=0.01)
    assert 0 < course.velocity[1] < 0.05
