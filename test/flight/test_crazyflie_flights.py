"""What the real firmware has taught, kept on its model."""

import cmath
import math

import pytest
from support.bridge import sent_by
from support.flights import ROOM, fly, late, noisy

from tadef_ros.flight.preflight.crazyflie_model import CrazyflieModel
from tadef_ros.flight.preflight.dry_run import DryRun
from tadef_ros.scenario.loading import with_changes

ALONE = with_changes(ROOM, {"flight.evader.virtual": True, "flight.pursuer.virtual": True})


def speeds(is_pid, position=0.0, velocity=0.0):
    model = CrazyflieModel((0, 0, 1), is_pid=is_pid)
    for step in range(400):
        model.hold((position + velocity * step / 100, 0, 1), (velocity, 0, 0))
        model.step(0.01)
        yield model.velocity[0]


@pytest.mark.parametrize(
    ("is_pid", "rise", "peak", "by_offset"),
    [(False, 0.21, 0.73, (0.2, 0.6, 1.9)), (True, 0.62, 0.52, (0.18, 0.54, 1.16))],
)
def test_the_model_takes_steps_as_the_firmware_does(is_pid, rise, peak, by_offset):
    step = list(speeds(is_pid, velocity=0.5))
    assert [v > 0.316 for v in step].index(True) / 100 == pytest.approx(rise, abs=0.03)
    assert max(step) == pytest.approx(peak, rel=0.05)
    peaks = [max(speeds(is_pid, position=offset)) for offset in (0.1, 0.3, 1)]
    assert peaks == pytest.approx(by_offset, rel=0.12)


def flight_of(tracker, is_pid=False, place=(0, 0, 1.2)):
    return DryRun(ALONE, {"defender": CrazyflieModel(place, is_pid=is_pid)}, tracker=tracker)


@pytest.mark.parametrize("tracker", [noisy(3, 0.001, math.nan), late(5)], ids=["noisy", "late"])
def test_mellinger_wins_and_the_pid_controller_is_named_in_the_test_move(tracker):
    flight = flight_of(tracker)
    fly(flight)
    assert (flight.experiment.verdict.outcome.name, flight.experiment.reason) == ("INTERCEPTED", "")
    flight = flight_of(noisy(3, 0.001, math.nan), is_pid=True)
    assert fly(flight) < 3.5
    assert "set stabilizer.controller to 2 (Mellinger)" in flight.experiment.reason


def test_a_crazyflie_that_ignores_its_setpoints_is_not_blamed_on_its_controller():
    flight = flight_of(noisy(3, 0.001, math.nan))
    flight.models["defender"].hold = lambda *setpoint: None
    fly(flight)
    assert flight.experiment.fault.kind.word == "not_following"


def seen_through(turn=0.0, shift=0j, mirrored=False):
    """A tracker of one marker, which gives no heading, in another frame than the vehicle's."""

    def tracker(role, reading):
        east, north, up = reading.position
        place = complex(east, -north if mirrored else north) * cmath.rect(1, math.radians(turn))
        position = (place + shift).real, (place + shift).imag, up
        return [reading._replace(position=position, velocity=(math.nan,) * 3, attitude=None)]

    return tracker


def test_an_offset_frame_is_refused_before_the_first_setpoint():
    flight = flight_of(seen_through(shift=1))
    fly(flight, patience=3)
    assert (flight.experiment.phase, flight.experiment.fault.figures["east"]) == ("holding", -1)
    assert not list(flight.bridges["defender"].orders(3))


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("turn", [15, 45, 90, 135, 180, -60, -120])
def test_no_wiring_of_frames_takes_it_above_walking_pace(turn, mirrored):
    """It hovers at the origin, where the two frames agree until it moves."""
    flight = flight_of(seen_through(turn, mirrored=mirrored))
    model = flight.models["defender"]
    flown = [math.hypot(*model.velocity) for _ in flight.steps(20)]
    velocity, acceleration, position = sent_by(flight.bridges["defender"], 21)
    model.hold(position, velocity, acceleration)
    flown += [model.step(0.01) or math.hypot(*model.velocity) for _ in range(200)]
    assert (max(flown) < 0.8, flown[-1] < 0.05) == (True, True)
    assert flight.experiment.fault.kind.word == "frames_differ"
