"""A recording is doubted if a vehicle did not obey, or its position left its own twist."""

from functools import partial

import numpy as np
import pytest
from support import disobedience as faults
from support.flight_bags import ODOMETRY, unwatched_bag
from support.flights import LAB, ROOM
from support.marks import quickly
from support.recordings import flown, result_of, vehicles_of

from tadef_ros.api import analyze
from tadef_ros.faults import not_following
from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS


def doubts_of(scenario, fault=None, role="defender", loop="px4", **more):
    """Return those from our own states, and those from the vehicles' odometry."""
    flight = faults.noisy_flight(scenario, AUTOPILOTS[loop])
    bag = unwatched_bag(flight, scenario, fault, role, **more)
    return analyze(bag).result.doubts, analyze(bag, scenario, **ODOMETRY).result.doubts


@pytest.mark.parametrize(("scenario", "loop"), quickly([(LAB, "arducopter"), (ROOM, "px4")], 1))
def test_an_obedient_flight_raises_none(scenario, loop):
    assert doubts_of(scenario, loop=loop) == ([], [])


@pytest.mark.parametrize(("scenario", "role"), quickly([(LAB, "defender"), (ROOM, "evader")], 1))
def test_a_pilot_who_takes_over_is_noticed(scenario, role):
    for doubts in doubts_of(scenario, faults.taken_over, role):
        assert any(doubt.startswith(f"the {role} does not follow") for doubt in doubts)


@pytest.mark.thorough
def test_so_is_a_position_that_slews():
    for doubts in doubts_of(LAB, partial(faults.drifting, speed=0.75, lasting=2), "pursuer"):
        assert any(doubt.startswith("the pursuer's position moved 1.") for doubt in doubts)


def test_a_fault_that_was_found_just_after_the_verdict_puts_it_in_doubt():
    fault = not_following("defender", 2.0, "ignored")
    assert doubts_of(ROOM, stopped_by=fault) == ([fault], [fault])


@pytest.mark.parametrize(("drift", "bias", "count"), [(0.15, 0, 1), (0, 0.05, 0)])
def test_a_labs_own_odometry_may_have_a_bias_but_no_drift(drift, bias, count):
    vehicles = vehicles_of(flown(), noise=0.002)
    vehicles[2].position[:, 1] += drift * np.maximum(vehicles[2].stamp - 2, 0)
    vehicles[2].velocity[:, 1] += bias
    assert sum("its own twist" in one for one in result_of(vehicles, flown()).doubts) == count


@pytest.mark.parametrize("scale", [(2 / 3, 1), (1, 1.5), (0.7, 0.7)])
def test_with_no_setpoints_to_say_whether_the_position_or_the_twist_is_wrong(scale):
    vehicles = vehicles_of(flown(), noise=0.002)
    vehicles[2].position[:, :2] *= scale
    assert any("its own twist" in one for one in result_of(vehicles, flown()).doubts)
