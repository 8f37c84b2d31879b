import numpy as np
import pytest

from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS, ModelVehicle


def velocities(vehicle, seconds):
    return np.array([vehicle.step(0.01) or vehicle.velocity[0] for _ in range(100 * seconds)])


@pytest.mark.parametrize(
    ("name", "jerk", "accel"), [("arducopter", 5, 2.5), ("arducopter_tuned", 15.3, 5)]
)
def test_a_step_is_taken_up_within_the_jerk_and_the_acceleration(name, jerk, accel):
    vehicle = ModelVehicle(AUTOPILOTS[name](), (0, 0, 0))
    vehicle.command((8, 0, 0))
    speeds = velocities(vehicle, 12)
    assert speeds[24] < jerk * 0.25**2 / 2
    assert np.argmax(speeds > 4) / 100 == pytest.approx(4 / accel + accel / jerk / 2, abs=0.1)
    assert speeds[-1] == pytest.approx(8, abs=0.01)


def test_the_position_loop_brings_it_back_against_a_wind():
    vehicle = ModelVehicle(AUTOPILOTS["arducopter"](), (0, 0, 0), drag=0.5)
    vehicle.wind = 2
    assert velocities(vehicle, 20).max() > 0.1
    assert vehicle.position[0] == pytest.approx(0, abs=0.01)
