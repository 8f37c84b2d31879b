import pytest

from tadef_ros.flight.preflight.vehicle_models import LagLoop, ModelVehicle


def test_wind_carries_a_loop_without_an_integrator():
    vehicle = ModelVehicle(LagLoop(0.4), (0, 0, 1), drag=0.5)
    vehicle.wind = 0.6j
    for _ in range(5000):
        vehicle.step(0.001)
    assert vehicle.velocity == pytest.approx((0, 0.6 * 0.2 / 1.2, 0), abs=0.001)
