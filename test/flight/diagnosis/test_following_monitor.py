import cmath

import numpy as np
import pytest
from support import disobedience as faults
from support.flights import LAB, ROOM, dry_run, fly, noisy

from tadef_ros.flight import tracking
from tadef_ros.flight.plan import RunUp
from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS, LagLoop
from tadef_ros.scenario.loading import with_changes
from tadef_ros.sources.following import Response, likely_cause

PX4 = AUTOPILOTS["px4"]
LAB_STAGING = RunUp(LAB, "pursuer").staging_point.tolist()


def alone(scenario, role):
    """The others are virtual, which saves most of the time."""
    others = {"evader", "defender", "pursuer"} - {role}
    return with_changes(scenario, {f"flight.{other}.virtual": True for other in others})


@pytest.mark.parametrize(("scenario", "role"), [(LAB, "defender"), (ROOM, "evader")])
@pytest.mark.parametrize("feed_forward", [False, True])
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (faults.turned, "degrees to the left"),
        (faults.mirrored, "mirrored, about a line 4"),
        (faults.swapped, "another vehicle's"),
        (faults.taken_over, "seems to ignore them"),
    ],
)
def test_a_fault_of_wiring_is_found_at_walking_pace(scenario, role, feed_forward, fault, cause):
    flight = faults.noisy_flight(scenario, PX4, feed_forward=feed_forward)
    took, top_speed = faults.fly_with(flight, fault, role)
    found = flight.experiment.fault
    assert (found.kind.word, took < 3, top_speed < 1.2) == ("not_following", True, True)
    assert found.vehicle == role or fault is faults.swapped
    assert cause in found
    assert found.figures.get("turned_deg", 90) == pytest.approx(90, abs=10)


def test_a_wrong_heading_that_turns_the_twist_too_is_found():
    def tracker(role, reading):
        east, north, up = reading.velocity
        return noise(role, reading._replace(velocity=(north, -east, up)))

    noise = faults.Tracker()
    flight = faults.noisy_flight(alone(LAB, "pursuer"), PX4, tracker)
    assert faults.fly_with(flight, faults.turned, "pursuer")[0] < 3
    assert flight.experiment.fault.figures["turned_deg"] == pytest.approx(90, abs=10)


def test_a_vehicle_that_sinks_when_it_should_climb_is_found():
    flight = faults.noisy_flight(alone(LAB, "pursuer"), PX4)
    flight.models["pursuer"].command((0, 0, -1))
    flight.models["pursuer"].step(0.5)
    flight.models["pursuer"].command((0, 0, 0))
    assert faults.fly_with(flight, faults.upside_down, "pursuer")[0] < 3
    assert "does not climb or sink as it is told" in flight.experiment.fault


@pytest.mark.parametrize(
    ("scenario", "role", "turn"), [(LAB, "defender", 0), (ROOM, "evader", 0), (LAB, "evader", 1j)]
)
def test_a_pilot_who_takes_over_is_no_capture(scenario, role, turn):
    flight = faults.noisy_flight(alone(scenario, role), PX4)
    assert faults.fly_with(flight, faults.taken_over, role, 1, turn=turn)[0] < 3
    fault = flight.experiment.fault
    assert (fault.kind.word, fault.vehicle) == ("not_following", role)
    assert "a pilot or a failsafe" in fault
    assert flight.experiment.verdict.outcome.name == "ABORTED"


def test_arducopter_on_a_noisy_tracker_passes_the_test_move():
    flight = dry_run(LAB, AUTOPILOTS["arducopter"], staged=False, tracker=noisy(1))
    list(flight.steps(15, hover=10))
    assert flight.experiment.reason == ""


def test_a_hard_turn_that_arducopter_could_not_follow_does_not_hide_a_pilot():
    flight = faults.noisy_flight(LAB, AUTOPILOTS["arducopter"])
    assert faults.fly_with(flight, faults.taken_over, "defender", 4, turn=-1j)[0] < 3
    assert flight.experiment.fault.kind.word == "not_following"


@pytest.mark.parametrize(
    ("how", "gap"), [({"speed": 0.75, "lasting": 2}, 1.5), ({"speed": 0.15}, 1.4)]
)
def test_a_position_that_leaves_its_twist_puts_the_verdict_in_doubt(how, gap):
    flight = faults.noisy_flight(alone(LAB, "pursuer"), PX4)
    faults.fly_with(flight, faults.drifting, "pursuer", 1, **how)
    doubt = flight.experiment.doubt
    assert (doubt.kind.word, doubt.vehicle) == ("drift_could_decide", "pursuer")
    assert doubt.figures["distance"] == pytest.approx(gap, abs=0.2)
    assert not flight.experiment.fault


def test_a_position_that_runs_away_stops_the_flight():
    flight = faults.noisy_flight(alone(ROOM, "evader"), PX4)
    assert faults.fly_with(flight, faults.drifting, "evader", 0.5, speed=0.3)[0] < 3
    assert flight.experiment.fault.kind.word == "position_drifts"


@pytest.mark.parametrize("loop", [AUTOPILOTS["arducopter"], lambda: LagLoop(0.6)])
def test_wind_drag_and_a_biased_twist_raise_nothing(loop):
    tracker = faults.Tracker(twist_bias=0.05j)
    flight = faults.noisy_flight(ROOM, loop, tracker, drag=0.5, staged=False)
    for model in flight.models.values():
        model.wind = cmath.rect(0.5, 1)
    fly(flight)
    assert (flight.experiment.reason, flight.experiment.verdict.outcome.name) == ("", "INTERCEPTED")


def test_nor_does_an_integrator_that_has_stored_the_drag_of_the_cruise():
    flight = faults.noisy_flight(alone(LAB, "pursuer"), PX4, drag=0.5, feed_forward=True)
    flight.models["pursuer"].wind = 0.45 - 0.2j
    fly(flight)
    assert (flight.experiment.reason, flight.experiment.verdict.outcome.name) == ("", "INTERCEPTED")


def test_a_drift_that_changes_only_the_margin_is_doubted_too():
    flight = faults.noisy_flight(alone(LAB, "evader"), PX4)
    faults.fly_with(flight, faults.drifting, "evader", 6, degrees=0)
    assert flight.experiment.doubt.kind.word == "drift_could_decide"


def test_a_mirrored_move_is_not_taken_for_that_of_a_vehicle_which_obeys():
    flight = faults.noisy_flight(LAB, AUTOPILOTS["arducopter"])
    faults.fly_with(flight, faults.mirrored, "evader", degrees=90)
    assert flight.experiment.fault.figures["mirror_deg"] == pytest.approx(90, abs=10)


def test_a_stop_on_the_first_leg_does_not_claim_to_tell_a_turn_from_a_mirror():
    time = np.linspace(0, 1.3, 14)
    asked = 0.25 * time**2 + 0j
    cause = likely_cause(Response(time, 1j * asked, 0.5j * time, asked, 0 * asked), {})
    assert cause[:2] == ("turned_or_mirrored", pytest.approx(90))


@pytest.mark.parametrize("axis", [0, 1])
def test_a_tracker_that_reads_short_along_one_axis_gives_no_confident_verdict(axis):
    def tracker(role, reading):
        position, start = list(reading.position), LAB_STAGING[axis]
        position[axis] = start + (position[axis] - start) * 2 / 3
        return noise(role, reading._replace(position=tuple(position)))

    noise = faults.Tracker()
    flight = faults.noisy_flight(alone(LAB, "pursuer"), PX4, tracker)
    fly(flight)
    assert flight.experiment.reason.kind.word == "position_drifts"


def test_reports_may_come_at_any_higher_rate(monkeypatch):
    monkeypatch.setattr(tracking, "PERIOD_NS", 1)
    flight = faults.noisy_flight(alone(LAB, "pursuer"), PX4)
    assert faults.fly_with(flight, faults.turned, "pursuer")[0] < 3
    assert flight.experiment.fault.figures["turned_deg"] == pytest.approx(90, abs=10)


def test_a_suspicion_words_the_stop_at_the_fence_and_does_not_delay_it():
    near = with_changes(LAB, {"flight.geofence_max": [LAB_STAGING[0] + 0.45, 20, 10]})
    flight, free = (faults.noisy_flight(alone(one, "pursuer"), PX4) for one in (near, LAB))
    fenced, unfenced = (
        faults.fly_with(f, faults.turned, "pursuer", degrees=180)[0] for f in (flight, free)
    )
    assert fenced < unfenced
    assert flight.bridges["pursuer"].fault(3).kind.word == "leaving_geofence"
    assert flight.experiment.fault.kind.word == "not_following"
