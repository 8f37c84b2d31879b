"""Each of the gate's rules, just inside and just outside. The times are exact in binary."""

import math

import pytest

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.safety.checks import Setpoint
from tadef_ros.flight.safety.gate import Gate, Pose
from tadef_ros.flight.safety.readiness import Estimate, Readiness
from tadef_ros.scenario.loading import load_scenario

TIMEOUT, HAIR = 0.25, 2**-20
FLIGHT = {"timeout": TIMEOUT, "braking": 2, "braking_delay": 0.5, "max_speed": 4}
FLIGHT |= {"geofence_min": [-10, -10, 0], "geofence_max": [10, 10, 5]}
SCENARIO = load_scenario("lab", {"flight": FLIGHT})
SIMULATED = load_scenario("lab", {"flight": FLIGHT | {"clock": "simulated"}})
BOOT, DATE = 500 * 10**9, 1_800_000_000 * 10**9
HERE, GO = (0, 0, 2), Setpoint((0.5, 0, 0))
ABORT = Fault(FaultKind.ABORT_REQUESTED)


class Bench:
    """A gate, and all that it listens to. The computer's clock is a date; the vehicle's may be."""

    def __init__(self, *phases, epoch=BOOT, scenario=SCENARIO, more=()):
        self.now, self.epoch, self.objection = 8.0, epoch, lambda now: NO_FAULT
        self.gate = Gate(scenario, "defender", lambda now: [self.objection(now + 0)], *more)
        self.bias = (0, 0, 0)
        assert self.pose()
        assert self.command()
        assert all(self.status(phase) for phase in phases)

    def stamp(self, age=0.0, epoch=None):
        return (self.epoch if epoch is None else epoch) + round((self.now - age) * 1e9)

    def pose(self, position=HERE, velocity=(0, 0, 0), age=0.0):
        arrival = self.stamp(epoch=DATE)
        return self.gate.take_pose(
            Pose(self.now, arrival, self.stamp(age), position, velocity, 1, self.bias)
        )

    def status(self, phase=None, **stamp):
        return self.gate.take_status(self.now, self.stamp(**stamp), phase or self.gate.phase)

    def command(self, values=(1, 2, 3), **stamp):
        return self.gate.take_command(self.now, self.stamp(**stamp), values)

    def wait(self, seconds, silent=""):
        """Let time pass, in which all but the `silent` one speak."""
        end = self.now + seconds
        while self.now < end:
            self.now = min(self.now + 1 / 16, end)
            for name in ("pose", "status", "command"):
                if name != silent:
                    getattr(self, name)()
        return self

    def passes(self, wanted=GO):
        given = self.gate.admit(self.now, wanted)
        assert given == wanted or given[:2] == ((0, 0, 0), (0, 0, 0))
        return given == wanted

    @property
    def fault(self):
        return self.gate.fault(self.now)

    def assert_stopped_for_good(self, kind, vehicle="defender"):
        fault = self.fault
        assert (fault.kind.word, fault.vehicle, self.passes()) == (kind, vehicle, False)
        self.objection = lambda now: NO_FAULT
        self.wait(1).status("holding"), self.status("positioning"), self.status("stopping")
        assert (self.fault, self.passes()) == (fault, False)


def engaged(**more):
    """It is past the test move."""
    return Bench("positioning", "engaged", **more).wait(2.5)


def test_only_the_moving_phases_let_a_setpoint_through():
    bench = Bench()
    assert not bench.passes()
    for phase in ("holding", "positioning", "run_up", "engaged", "stopping", "finished"):
        assert bench.status(phase)
        assert bench.passes() == (phase not in ("holding", "finished"))
        assert not bench.fault


def test_with_no_pose_nothing_begins_and_a_stop_has_no_position():
    gate = Gate(SCENARIO, "evader", lambda now: [])
    assert not gate.take_status(0, 0, "positioning")
    assert gate.admit(0, GO) == Setpoint()
    assert (gate.fault(1).kind.word, gate.fault(1).vehicle) == ("odometry_stale", "evader")


@pytest.mark.parametrize(
    ("silent", "allowed", "kind", "vehicle", "sentence"),
    [
        ("pose", TIMEOUT, "odometry_stale", "defender", "the defender's odometry is stale"),
        ("status", TIMEOUT, "node_lost", "", "the referee is lost"),
        ("command", 0.375, "node_lost", "defender", "the defender's guidance node is lost"),
    ],
)
def test_each_silence(silent, allowed, kind, vehicle, sentence):
    bench = engaged().wait(allowed, silent)
    assert bench.passes()
    assert bench.wait(HAIR, silent).fault == sentence
    bench.assert_stopped_for_good(kind, vehicle)


@pytest.mark.parametrize(
    ("silent", "allowed"), [("pose", 0.25), ("status", 0.25), ("command", 0.375)]
)
def test_a_silence_counts_though_it_ends_before_anyone_asks(silent, allowed):
    bench = engaged().wait(allowed, silent)
    bench.now += HAIR
    getattr(bench, silent)()
    assert not bench.passes()


def test_no_silence_matters_before_it_is_needed():
    assert not Bench().wait(9, "status").fault
    assert Bench("positioning", "run_up").wait(9, "command").passes()
    assert Bench("positioning", "stopping").wait(9, "command").passes()


def test_an_engagement_in_which_no_command_has_ever_come_is_stopped():
    gate = Gate(SCENARIO, "evader", lambda now: [])
    gate.take_pose(Pose(0, 0, BOOT, HERE, (0, 0, 0)))
    gate.take_status(0, BOOT, "positioning"), gate.take_status(0, BOOT, "engaged")
    assert gate.fault(0) == "the evader's guidance node is lost"


def test_while_holding_a_fault_clears_with_its_cause():
    bench = Bench().wait(1, "pose")
    assert bench.fault
    assert bench.pose((11, 0, 2), age=-1)
    assert bench.fault.kind.word == "outside_geofence"
    bench.epoch += 10**9
    assert bench.wait(1 / 16).status("positioning")
    assert bench.passes()


def test_a_flight_that_begins_on_a_fault_is_stopped_for_good():
    bench = Bench()
    bench.pose((11, 0, 2))
    bench.status("positioning")
    bench.assert_stopped_for_good("outside_geofence")


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
def test_what_is_not_finite_is_not_heard(bad):
    bench = engaged()
    assert not any([bench.pose((0, 0, bad)), bench.pose(velocity=(bad, 0, 0))])
    assert bench.passes()
    bench.wait(0.375, "command")
    assert not bench.command((0, 0, bad))
    assert "guidance node is lost" in bench.wait(HAIR, "command").fault


@pytest.mark.parametrize("epoch", [BOOT, DATE], ids=["boot", "date"])
def test_poses_that_fall_steadily_behind(epoch):
    bench = engaged(epoch=epoch)
    spare = 0.001 * (epoch == BOOT)  # the 0.1% that its clock may lose in this second
    for step in range(1, 17):
        assert bench.wait(1 / 16, "pose").pose(age=(TIMEOUT + spare - HAIR) * step / 16)
    assert bench.passes()
    assert not bench.pose(age=TIMEOUT + spare + HAIR)
    assert bench.fault.figures == {"seconds": pytest.approx(TIMEOUT, abs=1e-5)}
    bench.assert_stopped_for_good("odometry_late")


def test_a_clock_that_runs_fast_earns_no_credit_for_later():
    bench = engaged()
    bench.epoch += 60 * 10**9
    assert bench.pose(age=0) and bench.pose(age=TIMEOUT)  # noqa: PT018
    assert not bench.pose(age=TIMEOUT + HAIR)


def test_a_dated_pose_is_judged_from_the_first():
    def first(stamp, arrival, scenario=SCENARIO):
        gate = Gate(scenario, "evader", lambda now: [])
        return gate.take_pose(Pose(0, arrival, stamp, HERE, (0, 0, 0)))

    assert first(DATE, DATE + 250_000_000)
    assert not first(DATE, DATE + 250_000_001)
    assert first(DATE + 60 * 10**9, DATE)
    assert first(10**18, DATE)
    assert not first(10**18 + 1, DATE)
    assert first(DATE, DATE + 10**9, SIMULATED)  # whose clock may be read before its backlog


def test_a_clock_may_be_set_back_before_the_flight_but_a_backlog_stays():
    bench = Bench()
    bench.epoch -= 60 * 10**9
    assert bench.pose()
    bench.now += 1
    assert not bench.pose(age=1)
    assert not bench.pose(age=1)


def test_a_recording_with_its_own_poses_begins_nothing():
    gate, old = Gate(SCENARIO, "evader", lambda now: []), DATE - 10 * 10**9
    assert not gate.take_pose(Pose(0, DATE, old, HERE, (0, 0, 0)))
    assert not gate.take_status(0, old, "positioning")
    assert gate.phase == "holding"


@pytest.mark.parametrize("epoch", [BOOT, DATE], ids=["the vehicle's clock", "the computer's"])
@pytest.mark.parametrize(("inside", "outside"), [(0.375, 0.375 + HAIR), (-0.25, -0.25 - HAIR)])
def test_only_a_live_status_begins_a_flight_and_only_a_live_command_counts(epoch, inside, outside):
    bench = Bench().wait(0.125, "pose")
    assert not bench.command(age=outside, epoch=epoch)
    assert bench.command(age=inside, epoch=epoch)
    assert not bench.status("positioning", age=outside, epoch=epoch)
    assert (bench.gate.phase, bench.fault.vehicle) == ("holding", "defender")
    assert bench.status("positioning", age=inside, epoch=epoch)


def test_a_command_needs_no_stamp_but_a_status_does():
    bench = Bench()
    assert bench.gate.take_command(bench.now, 0, (1, 2, 3))
    assert not bench.gate.take_status(bench.now, 0, "positioning")


@pytest.mark.parametrize(
    ("phase", "age", "kind"),
    [("positioning", 60, "referee_not_live"), ("engaged", 0, "phase_out_of_order")],
)
def test_a_status_that_was_refused_is_reported_for_the_timeout(phase, age, kind):
    bench = Bench()
    assert not bench.status(phase, age=age)
    assert (bench.wait(TIMEOUT).fault.kind.word, bench.fault.vehicle) == (kind, "defender")
    assert not bench.wait(HAIR).fault


@pytest.mark.parametrize("phase", ["holding", "finished"])
def test_an_old_status_that_asks_for_no_motion_does_not_trouble_a_holding_vehicle(phase):
    bench = Bench()
    assert not bench.status(phase, age=60)
    assert (bench.gate.phase, bench.fault) == ("holding", "")


def test_in_flight_an_old_status_is_no_heartbeat_but_may_end_it():
    bench = engaged().wait(TIMEOUT, "status")
    assert not bench.status("stopping", age=60)
    assert (bench.gate.phase, bench.passes()) == ("engaged", True)
    assert bench.wait(HAIR, "status").fault == "the referee is lost"
    bench = engaged()
    assert bench.status("finished", age=60)
    assert not bench.passes()


@pytest.mark.parametrize("phase", ["holding", "run_up", "flying"])
def test_a_step_back_stops_the_flight(phase):
    bench = engaged()
    assert not bench.status(phase)
    assert bench.gate.take_status(bench.now, bench.stamp(), "finished")
    assert bench.wait(1).fault.kind.word == "phase_out_of_order"


def test_a_finished_flight_does_not_start_again():
    bench = Bench("positioning", "engaged", "finished")
    for phase in ("engaged", "holding", "positioning"):
        assert not bench.status(phase)
        assert (bench.passes(), bench.fault.kind.word) == (False, "phase_out_of_order")


def test_an_objection_stops_it_and_is_named_first():
    bench = engaged().wait(TIMEOUT, "pose")
    bench.objection = lambda now: ABORT if now > bench.now - 1 else NO_FAULT
    bench.now += HAIR
    bench.assert_stopped_for_good("abort_requested", "")


def test_a_stop_holds_even_before_the_flight_and_keeps_its_first_reason():
    bench = Bench()
    bench.gate.stop(ABORT), bench.gate.stop(Fault(FaultKind.INTERRUPTED))
    bench.assert_stopped_for_good("abort_requested", "")


def test_a_flight_begins_at_walking_pace():
    def passes(seconds, speed):
        bench = Bench().wait(1)
        bench.status("positioning"), bench.status("engaged")
        return bench.wait(seconds).passes(Setpoint((0, speed, 0)))

    assert [passes(2.4 - HAIR, speed) for speed in (1, 1 + HAIR)] == [True, False]
    assert [passes(2.4 + HAIR, speed) for speed in (4, 4 + HAIR)] == [True, False]


def test_the_test_move_ends_on_time_and_never_raises_the_limit():
    def limit(scenario, now):
        gate = Gate(scenario, "evader", lambda now: [])
        gate.take_pose(Pose(0, 0, BOOT, HERE, (0, 0, 0)))
        gate.take_status(0, BOOT, "positioning")
        return gate.speed_limit(now)

    assert limit(SCENARIO, 2.4) == 4
    assert limit(load_scenario("room", {"flight.max_speed": 0.6}), 0) == 0.6


@pytest.mark.parametrize(
    ("age", "at"),
    [
        (0, lambda more: Setpoint(acceleration=(3 + more, 0, 0))),
        (0, lambda more: Setpoint((0, 0, 0.5 + more))),
        (0, lambda more: Setpoint(position=(0.6 + more, 0, 2))),
        (0.125, lambda more: Setpoint(position=(1.1 + more, 0, 2))),
    ],
)
def test_a_setpoint_beyond_a_limit_is_not_trimmed_but_stops_it(age, at):
    bench = engaged().wait(age, "pose")
    assert bench.passes(at(0))
    assert not bench.passes(at(HAIR))
    bench.assert_stopped_for_good("setpoint_refused")


def test_a_vehicle_that_must_brake_is_stopped_whatever_it_is_asked_but_not_for_one_spike():
    bench = engaged()
    for east, speed in ((8, 900), (8, 2), (8, 2)):  # from 2 m/s it needs 2 m
        assert bench.pose((east, 0, 2), (speed, 0, 0))
        assert bench.passes(Setpoint((-1, 0, 0)))
    bench.pose((8 + HAIR, 0, 2), (2, 0, 0))
    bench.assert_stopped_for_good("leaving_geofence")


@pytest.mark.parametrize(
    ("age", "east", "position"),
    [(0, 8, None), (0.125, 7.75, None), (0, 8, (7.75, 0, 2))],
    ids=["at once", "on an older pose", "behind the vehicle"],
)
def test_a_setpoint_from_which_it_could_not_stop(age, east, position):
    for more in (0, HAIR):
        bench = engaged()
        bench.pose((east + more, 0, 2))
        assert bench.wait(age, "pose").passes(Setpoint((2, 0, 0), position=position)) == (not more)
    bench.assert_stopped_for_good("leaving_geofence")


def test_nor_may_its_position_lead_it_there():
    bench = engaged()
    bench.pose((7.75, 0, 2))
    assert bench.passes(Setpoint((2, 0, 0), position=(8, 0, 2)))
    assert not bench.passes(Setpoint((2, 0, 0), position=(8 + HAIR, 0, 2)))
    bench.assert_stopped_for_good("leaving_geofence")


def test_a_setpoints_acceleration_needs_room_too():
    """It takes 0.5 s to undo, and leaves 1.625 m/s, from which a stop takes 0.90625 s."""
    for more in (0, HAIR):
        bench = engaged()
        bench.pose((10 - 1.625 * 1.40625 + more, 0, 2))
        assert bench.passes(Setpoint((1, 0, 0), (2.5, 0, 0))) == (not more)
    assert bench.fault.figures["distance"] == pytest.approx(1.625 * 1.40625)
    bench.assert_stopped_for_good("leaving_geofence")


@pytest.mark.parametrize(("coasts", "passes"), [(False, True), (True, False)])
def test_a_vehicle_that_would_coast_must_have_room_for_all_that_it_owes(coasts, passes):
    bench = engaged()
    assert bench.passes()
    bench.wait(20.25)  # in which it stands still, and so comes to owe over 10 m
    assert (bench.gate.admit(bench.now, GO, coasts) == GO) == passes


@pytest.mark.parametrize(("bias", "passes"), [((0.5, 0, 0), True), ((0.5, -0.5, 0), False)])
def test_what_only_makes_up_for_a_bias_is_not_owed(bias, passes):
    bench = engaged()
    assert bench.passes()
    bench.bias = bias
    assert bench.wait(20.25).gate.admit(bench.now, GO, True) == (GO if passes else Setpoint())


def test_nothing_is_owed_or_held_against_a_vehicle_for_the_time_before_its_flight():
    bench = Bench()
    bench.bias = (-1, 0, 0)
    assert not bench.wait(12).passes(Setpoint((9, 0, 0)))
    bench.bias = (0, 0, 0)
    assert bench.status("positioning")
    assert bench.gate.admit(bench.now, GO, True) == GO
    assert bench.wait(20.25).passes()  # unless it is said to coast, an old debt fades


def test_the_gates_own_stop_has_no_position():
    bench = engaged()
    assert bench.passes(GO._replace(position=(0.25, 0, 2)))
    bench.pose((50, 0, 2))
    assert bench.gate.admit(bench.now, GO._replace(position=(50, 0, 2))) == Setpoint()


def test_what_a_vehicle_says_prevents_a_start_and_stops_a_flight_however_briefly_it_is_said():
    holding, flying = Bench(), engaged()
    for bench, how in ((holding, "is not in"), (flying, "has left")):
        bench.gate.take_readiness(bench.now, Readiness(takes_setpoints=False, mode="Guided"))
        if bench is holding:
            assert bench.fault == "the defender is not in Guided mode"
        bench.gate.take_readiness(bench.now, Readiness(takes_setpoints=True))
        assert bench.fault == ("" if bench is holding else f"the defender {how} Guided mode")
    flying.assert_stopped_for_good("wrong_mode")


@pytest.mark.parametrize("more", [0, HAIR])
def test_a_status_that_comes_too_late_does_not_undo_its_silence(more):
    bench = engaged()
    bench.gate.take_readiness(bench.now, Readiness(valid_until=bench.now + 0.125))
    bench.now += 0.125 + more
    bench.gate.take_readiness(bench.now, Readiness(valid_until=bench.now + 3))
    assert bench.fault.kind.word == ("status_lost" if more else "none")


class PositionBench(Bench):
    """Its vehicle takes a position, and so must say where it thinks it is."""

    def __init__(self):
        super().__init__(more=[True])

    def estimate(self, east=0.0, heading=1):
        self.gate.take_estimate(self.now, Estimate((east, 0, 2), heading))
        return self


def test_nothing_may_begin_until_the_vehicles_own_estimate_agrees():
    bench = PositionBench()
    assert (bench.fault.kind.word, bench.fault.vehicle) == ("no_own_estimate", "defender")
    for wrong in ({"east": 0.11}, {"heading": 2}):
        assert bench.estimate(**wrong).gate.admit(bench.now, GO) == Setpoint()
        assert (bench.fault.kind.word, bench.fault.vehicle) == ("frames_differ", "defender")
    assert not bench.estimate().fault


def test_an_estimate_with_no_pose_to_compare_does_not_count():
    gate = Gate(SCENARIO, "evader", lambda now: [], takes_position=True)
    gate.take_estimate(0, Estimate(HERE, 0))
    gate.take_pose(Pose(0, BOOT, BOOT, HERE, (0, 0, 0)))
    assert gate.fault(0).kind.word == "no_own_estimate"


@pytest.mark.parametrize("more", [0, HAIR])
def test_the_own_estimate_must_go_on_coming(more):
    bench = PositionBench().estimate()
    bench.status("positioning")
    bench.wait(2 * TIMEOUT).now += more
    assert bench.estimate().fault.kind.word == ("no_own_estimate" if more else "none")


@pytest.mark.parametrize(("east", "kind"), [(0.599, "none"), (0.601, "frames_differ")])
def test_in_flight_it_may_be_a_timeouts_flight_farther_off(east, kind):
    bench = PositionBench().estimate()
    bench.status("positioning"), bench.pose(velocity=(2, 0, 0)), bench.pose(velocity=(2, 0, 0))
    assert bench.estimate(east).estimate().fault.kind.word == kind
