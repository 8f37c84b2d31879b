"""The lessons of PX4's stock simulator: its drag, its delay, and an estimate that wanders."""

import math

import numpy as np
import pytest
from support import disobedience as faults
from support.flights import LAB, ROOM

from tadef_ros.flight.bridge.twist_bias import TwistBias
from tadef_ros.flight.preflight.dry_run import DryRun
from tadef_ros.flight.preflight.estimator_model import Wander
from tadef_ros.flight.preflight.fleet import model_vehicle
from tadef_ros.flight.preflight.trial import hover_of
from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS, ModelVehicle, stock_vehicle
from tadef_ros.scenario.loading import with_changes
from tadef_ros.sources.frames import Motion

ALONE = with_changes(LAB, {"flight.evader.virtual": True, "flight.defender.virtual": True})


def on_px4(scenario, seed=0, feed_forward=True, make=None):
    make = make or (lambda place: model_vehicle("px4", scenario.flight, place, seed))
    models = {role: make(hover_of(scenario, role)) for role in scenario.real_roles()}
    tracker = faults.Tracker(seed)
    flight = DryRun(scenario, models, odometry_hz=30, feed_forward=feed_forward, tracker=tracker)
    flight.tracker = tracker
    return flight


def test_the_model_is_as_slow_as_the_firmware_and_stops_no_sooner():
    """The firmware took 0.98 s to 63% of a step to 3 m/s, 8.1 s to 90%, and 6.2 m to stop."""
    model, speeds = stock_vehicle("px4", (0, 0, 4)), []
    model.command((0, 0, 0)), model.step(0.01)
    model.command((3, 0, 0))
    for _ in range(2000):
        model.step(0.01)
        speeds.append(model.velocity[0])
    times = [np.argmax(np.array(speeds) > 3 * share) / 100 for share in (0, 0.63, 0.9)]
    assert times == pytest.approx([0.08, 0.98, 8.1], rel=0.15)
    stopped_at = model.position[0]
    model.command((0, 0, 0))
    for _ in range(3000):
        model.step(0.01)
    assert 6.2 < model.position[0] - stopped_at < 8.5


def test_the_estimate_wanders_as_far_as_the_firmwares_and_less_in_a_room():
    """On each axis the firmware's was off by 0.2 to 0.3 m/s, and by 0.15 to 0.2 m."""
    wander, errors = Wander(1.0, 0), []
    for _ in range(20_000):
        wander.step(0.05)
        errors.append((wander.velocity, wander.position))
    assert np.std(errors, axis=0) / math.sqrt(2) == pytest.approx([0.3, 0.22], abs=0.04)
    scales = [model_vehicle("px4", one.flight, (0, 0, 1)).wander.scale for one in (LAB, ROOM)]
    assert scales == [1, 0.1]


@pytest.mark.parametrize(("bias", "found"), [(0.0, 0.0), (0.8, 0.8), (1.5, 1.2)])
def test_a_twists_bias_is_measured_in_a_second_up_to_its_limit(bias, found):
    observer = TwistBias()
    for time in np.arange(0, 1.2, 0.02):
        motion = Motion(np.array([time**2, 0, 4]), np.array([2 * time, bias, 0]), np.eye(3))
        velocity = observer.corrected(time, motion).velocity
    assert velocity == pytest.approx([2 * time, bias - found, 0], abs=0.01)


@pytest.mark.parametrize(("seed", "feed_forward"), [(0, True), (1, True), (2, False)])
def test_lab_is_won_with_no_stop_and_no_warning(seed, feed_forward):
    flight, warnings = on_px4(LAB, seed, feed_forward), set()
    for _ in flight.steps(60, hover=2):
        warnings |= {bridge.warning for bridge in flight.bridges.values()}
    experiment = flight.experiment
    assert (experiment.fault, experiment.verdict.outcome.name) == ("", "INTERCEPTED")
    assert warnings == {""}


@pytest.mark.parametrize("feed_forward", [True, False])
@pytest.mark.parametrize("drag", [0.0, 0.5, 1.0])
def test_the_speed_is_right_from_the_start_whatever_the_drag(drag, feed_forward):
    flight = on_px4(
        ALONE, 0, feed_forward, lambda place: ModelVehicle(AUTOPILOTS["px4"](), place, drag, 0.08)
    )
    speeds = [
        math.hypot(*flight.models["pursuer"].velocity)
        for stamp in flight.steps(20)
        if flight.experiment.start and 1e9 < stamp - flight.experiment.start < 5e9
    ]
    assert (min(speeds), max(speeds)) == pytest.approx((3, 3), abs=0.25)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("fault", "at"), [(faults.taken_over, 3), (faults.turned, None), (faults.mirrored, None)]
)
def test_a_wandering_estimate_hides_no_disobedience(fault, at, seed):
    flight = on_px4(ALONE, seed)
    took, _ = faults.fly_with(flight, fault, "pursuer", at)
    assert (flight.experiment.fault.kind.word, took < 4) == ("not_following", True)


@pytest.mark.parametrize(("speed", "is_stopped"), [(0.9, False), (1.6, True)])
def test_its_position_may_part_from_its_twist_only_as_a_correction_would(speed, is_stopped):
    flight = on_px4(ALONE, make=lambda place: stock_vehicle("px4", place, Wander(0.0, 0)))
    faults.fly_with(flight, faults.drifting, "pursuer", 0.5, speed=speed)
    assert bool(flight.experiment.fault) == is_stopped
    assert "its own twist" in flight.experiment.reason
