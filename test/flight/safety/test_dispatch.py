"""All that is sent to each kind of stack, and when. The times are exact in binary."""

import math
from types import SimpleNamespace

import pytest

from tadef_ros.faults import Fault, FaultKind
from tadef_ros.flight.safety.checks import ZERO, Setpoint
from tadef_ros.flight.safety.dispatch import Dispatcher, Heartbeat, Steering
from tadef_ros.flight.safety.gate import Gate, Pose
from tadef_ros.flight.safety.hand_back import HandBack, Outbox, ServiceCall
from tadef_ros.flight.safety.handover import Channel
from tadef_ros.flight.safety.hold import Hold
from tadef_ros.flight.safety.readiness import Estimate, Readiness
from tadef_ros.scenario.loading import load_scenario

TICK, HAIR = 1 / 16, 2**-20
SCENARIO = load_scenario("lab", {"flight.timeout": 0.25})
PX4 = Channel("launch", offers_position=True, has_heartbeat=True)
MAVROS = Channel("hover", offers_position=True)
TWIST = Channel("launch")
CRAZYFLIE = Channel("start", needs_position=True, hands_back=True)
OFFBOARD = Readiness(armed=True, airborne=True, takes_setpoints=True, holds_place=False)
GUIDED = OFFBOARD._replace(holds_place=True)
HERE, OWN, GO = (0, 0, 4), (100, 0, 4), (0.5, 0, 0)


def to_own(setpoint):
    """Its own frame is 100 m west of the field's."""
    place = setpoint.position
    return setpoint._replace(position=place and [place[0] + 100, *place[1:]])


class Rig:
    """A vehicle that hovers whatever it is sent. `own` is its estimate, or None for silence."""

    def __init__(self, channel, said=OFFBOARD, hover=1.25):
        self.gate = Gate(SCENARIO, "defender", lambda now: [])
        self.dispatcher = Dispatcher(SCENARIO.flight, self.gate, channel, to_own)
        self.now, self.phase, self.said = 8.0, "holding", said
        self.position, self.velocity, self.own, self.heading = HERE, ZERO, OWN, 0.5
        self.has_braked, self.answers = False, True
        self.wanted = Setpoint(GO, ZERO, HERE if channel.needs_position else None)
        self.run(hover)

    def orders(self, step=TICK):
        self.now += step
        now, stamp = self.now, round(self.now * 1e9)
        self.gate.take_readiness(now, self.said)
        if self.position:
            self.gate.take_pose(Pose(now, stamp, stamp, self.position, self.velocity))
        if self.own:
            self.dispatcher.hold.take_estimate(now, Estimate(self.own, self.heading), 0.75)
        self.gate.take_status(now, stamp, self.phase)
        return self.dispatcher.tick(now, lambda: self.wanted, self.has_braked)

    def tick(self, step=TICK):
        orders = list(self.orders(step))
        for call in (one for one in orders if isinstance(one, ServiceCall)):
            call.answer = SimpleNamespace(done=lambda answers=self.answers: answers)
        return orders

    def run(self, seconds):
        return [order for _ in range(round(seconds / TICK)) for order in self.tick()]

    def fly(self):
        self.phase = "positioning"
        assert self.tick()[0].setpoint.velocity == GO
        return self

    def stop(self):
        self.gate.stop(Fault(FaultKind.ABORT_REQUESTED))
        return self

    def end(self):
        self.stop().dispatcher.end(self.now)
        return self

    def held(self, step=TICK):
        """Return the position of the next setpoint, which must be a stop."""
        velocity, acceleration, position = self.tick(step)[0].setpoint
        assert velocity == acceleration == ZERO
        return position and tuple(position)

    def fail_to_send(self):
        assert isinstance(next(self.orders()), Steering)


def kinds(orders):
    return [getattr(one, "service", type(one).__name__) for one in orders]


def test_px4_is_held_before_and_after_a_flight_and_has_no_position_in_it():
    rig = Rig(PX4)
    assert rig.tick() == [Steering(Setpoint(position=[*OWN]), 0.5), Heartbeat(True)]
    assert rig.fly().tick() == [Steering(Setpoint(GO), 0.5), Heartbeat(False)]
    rig.own = (100.5, 0, 4)
    assert rig.stop().held() == (100.5, 0, 4)


@pytest.mark.parametrize(
    ("channel", "said", "holds"),
    [
        (MAVROS, OFFBOARD, True),
        (MAVROS, GUIDED, False),
        (MAVROS, Readiness(), False),
        (TWIST, OFFBOARD, False),
        (PX4, Readiness(takes_setpoints=True), True),
        (PX4, OFFBOARD._replace(airborne=False), False),
        (MAVROS, OFFBOARD._replace(takes_setpoints=False), False),
    ],
)
def test_only_a_px4_in_the_air_and_in_our_hands_is_sent_a_place_to_hold(channel, said, holds):
    assert Rig(channel, said).held() == (OWN if holds else None)


@pytest.mark.parametrize(("height", "holds"), [(0.5, False), (0.5 + HAIR, True)])
def test_a_px4_that_does_not_say_so_is_in_the_air_above_the_floor(height, holds):
    rig = Rig(PX4, OFFBOARD._replace(airborne=None))
    rig.position = (0, 0, height)
    assert bool(rig.held()) == holds


def test_the_hold_is_never_more_than_a_metre_from_the_estimate():
    rig = Rig(PX4)
    for north, held in ((0.5, 0), (1, 0), (1.75, 0.75), (1.25, 0.75)):
        rig.own = (100, north, 4)
        assert rig.held() == (100, held, 4)
    for east, up in ((0.3, 0.4), (0.6, 0.8), (0.9, 1.2)):
        rig.own = (100 + east, 0.75, 4 + up)
        place = rig.held()
    assert place == pytest.approx((100.3, 0.75, 4.4))


def test_a_hold_begins_where_the_vehicle_has_got_to_since_its_last_estimate():
    rig = Rig(PX4).fly()
    rig.own = None
    assert rig.stop().held(0.25) == rig.held() == (100.125, 0, 4)


def test_a_pilot_leaves_no_old_hold_behind():
    rig = Rig(PX4)
    rig.said, rig.own = OFFBOARD._replace(takes_setpoints=False), (100.5, 0, 4)
    assert rig.tick() == [Heartbeat(False)]
    rig.said = OFFBOARD
    assert rig.held() == rig.own


def test_no_position_is_sent_while_the_estimate_is_in_doubt():
    silent, jumped, adrift = Rig(PX4), Rig(PX4), Rig(PX4)
    silent.own = None
    assert (silent.held(0.5), silent.held(HAIR)) == (OWN, None)
    jumped.own = (100.75 + HAIR, 0, 4)
    assert [jumped.held(step) for step in (TICK, 0.25, HAIR)] == [None, None, jumped.own]
    adrift.dispatcher.is_adrift = True
    assert adrift.held() is None


@pytest.mark.parametrize(
    ("channel", "said", "is_stopped"),
    [(TWIST, OFFBOARD, True), (TWIST, GUIDED, False), (MAVROS, OFFBOARD, False)],
)
def test_a_px4_that_takes_no_position_must_have_room_for_what_it_owes(channel, said, is_stopped):
    rig = Rig(channel, said).fly()
    rig.wanted = Setpoint((-1, 0, 0))
    rig.run(16)
    assert bool(rig.gate.fault(rig.now)) == is_stopped


def test_a_crazyflie_whose_estimate_jumps_is_held_at_the_new_one():
    rig = Rig(CRAZYFLIE, Readiness()).fly()
    rig.heading = 0.75
    assert rig.tick() == [Steering(Setpoint(GO, ZERO, [*OWN]), 0.5)]
    rig.stop().own = (101, 0, 4)
    assert rig.tick() == [Steering(Setpoint(position=[101.0, 0, 4]), 0.75)]
    rig.own = (100, 0, 3)
    assert rig.held() == rig.own


def test_a_crazyflie_whose_estimate_is_lost_is_stopped_once_and_handed_back_at_once():
    rig = Rig(CRAZYFLIE, Readiness()).fly()
    rig.own = None
    rig.run(0.5)
    assert rig.stop().tick() == [Steering(Setpoint(position=[*OWN]), 0.5)]
    assert kinds(rig.run(0.25)) == ["go_to"]


def test_no_first_position_goes_to_a_crazyflie_that_has_a_fault_or_no_estimate():
    channel = Channel("launch", needs_position=True)
    assert Rig(channel, Readiness()).held() == OWN
    assert not Rig(channel, Readiness(armed=False)).tick()
    deaf = Rig(channel, Readiness(), hover=0)
    deaf.own = None
    assert not deaf.tick()


@pytest.mark.parametrize("channel", [PX4, MAVROS])
def test_nothing_puts_a_px4_back_in_offboard_from_its_failsafe(channel):
    returning = OFFBOARD._replace(takes_setpoints=False, failsafe="Return")
    rig = Rig(channel, returning, hover=0)
    assert not rig.run(3)
    rig.said = returning._replace(failsafe="")
    assert rig.tick()
    rig.said = returning
    assert not rig.tick()
    rig.said = returning._replace(takes_setpoints=True)
    assert rig.held() == OWN


def test_px4_gets_no_heartbeat_until_it_has_had_time_to_say_how_it_stands():
    rig = Rig(PX4, Readiness(), hover=TICK)
    assert [rig.tick(step) for step in (1 - HAIR, HAIR)] == [[], [Heartbeat(True)]]
    rig.said = Readiness(valid_until=0)
    assert rig.tick()
    assert not Rig(PX4, Readiness(takes_setpoints=False, valid_until=0), hover=3).tick()
    assert Rig(PX4, OFFBOARD._replace(valid_until=0), hover=0).tick()
    assert Rig(TWIST, Readiness(), hover=0).tick()


def test_if_px4s_mode_is_unknown_the_start_vouches_for_it():
    rig = Rig(PX4, Readiness(), hover=TICK).fly()
    rig.phase = "finished"
    assert kinds(rig.tick()) == ["Steering", "Heartbeat"]
    never = Rig(PX4, Readiness())
    never.phase = "finished"
    assert kinds(never.tick()) == ["Heartbeat"]


ROUND = ["go_to", "go_to", "notify_setpoints_stop", "go_to"]


@pytest.mark.parametrize("how", ["stopped", "braked"])
def test_a_crazyflie_is_held_for_a_second_and_then_handed_back(how):
    rig = Rig(CRAZYFLIE, Readiness())
    assert not any([rig.tick(), rig.dispatcher.is_handed_back, rig.dispatcher.is_busy])
    rig.fly()
    rig.has_braked = how == "braked" or not rig.stop()
    assert kinds(rig.run(3)) == ["Steering"] * 17 + ROUND * 2
    assert (rig.dispatcher.is_busy, rig.dispatcher.is_handed_back) == (True, False)
    assert kinds(rig.run(3)) == ROUND
    assert (rig.dispatcher.is_busy, rig.dispatcher.is_handed_back) == (False, True)


def test_once_the_status_says_finished_it_is_handed_back_at_once_and_only_once():
    rig = Rig(CRAZYFLIE, Readiness()).fly()
    rig.phase, rig.dispatcher.is_finished = "finished", True
    assert kinds(rig.run(4)) == ["Steering", *ROUND]


@pytest.mark.parametrize("flown", [0, 1], ids=["as it stops", "on the last tick"])
def test_a_setpoint_that_cannot_be_sent_does_not_prevent_the_hand_back(flown):
    rig = Rig(CRAZYFLIE, Readiness()).fly().stop()
    rig.run(flown)
    rig.fail_to_send()
    assert not rig.dispatcher.is_handed_back
    assert kinds(rig.run(3)) == ["Steering"] * (1 - flown) + ROUND * 3
    assert rig.dispatcher.is_handed_back


@pytest.mark.parametrize("fails", [False, True])
def test_with_no_planner_it_is_handed_back_only_if_its_last_stop_was_sent(fails):
    rig = Rig(CRAZYFLIE._replace(hands_back=False), Readiness()).fly().stop()
    rig.run(1)
    assert not rig.dispatcher.is_handed_back
    rig.fail_to_send() if fails else rig.tick()
    assert (rig.run(1), rig.dispatcher.is_handed_back) == ([], not fails)


def test_a_vehicle_that_never_flew_needs_no_hand_back():
    finished, ended = Rig(CRAZYFLIE, Readiness()), Rig(CRAZYFLIE, Readiness()).end()
    finished.phase = "finished"
    for rig in (finished, ended):
        assert (rig.run(1), rig.dispatcher.is_handed_back) == ([], True)


def test_with_no_answer_it_is_held_and_never_said_to_be_handed_back():
    rig = Rig(CRAZYFLIE, Readiness()).fly().stop()
    rig.answers = False
    assert kinds(rig.run(3))[17:20] == ["go_to", "Steering", "Steering"]
    assert rig.held() == OWN
    assert kinds(rig.end().run(3)) == ROUND * 3
    assert (rig.dispatcher.is_busy, rig.dispatcher.is_handed_back) == (False, False)


@pytest.mark.parametrize(
    ("channel", "said", "speed", "stops"),
    [
        (TWIST, GUIDED, 1, 5),
        (MAVROS, OFFBOARD, 0.2, 5),
        (MAVROS, OFFBOARD, 0.2 + HAIR, 31 + 5),
        (CRAZYFLIE, Readiness(), 1, 5),
    ],
)
def test_a_bridge_that_ends_sends_its_last_stops_and_stays_with_a_px4_that_moves(
    channel, said, speed, stops
):
    rig = Rig(channel, said).fly()
    rig.velocity = (0, speed, 0)
    rig.run(0.25)
    rig.end().tick()
    assert rig.end().dispatcher.is_busy
    assert kinds(rig.run(4)).count("Steering") == stops - 1
    assert not rig.dispatcher.is_busy


def test_a_heading_is_unknown_until_an_estimate_gives_it():
    rig = Rig(TWIST, hover=0)
    rig.own = None
    assert math.isnan(rig.tick()[0].heading)


def test_what_is_learnt_of_the_stack_counts_at_once():
    rig = Rig(TWIST)
    rig.dispatcher.learn(offers_position=True)
    assert rig.held() == OWN


def test_a_hold_does_not_outlast_its_estimate():
    hold = Hold(timeout=0.25)
    assert (hold.is_possible(0), hold.place(0, ZERO), hold.estimate) == (False, None, None)
    hold.take_estimate(0, Estimate(HERE, 0), 1)
    assert (hold.place(0.5, ZERO).position, hold.place(0.5 + HAIR, ZERO)) == ([*HERE], None)
    hold.take_estimate(1, Estimate((0.5, 0, 4), 0), 1)
    assert hold.place(1, ZERO).position == [0.5, 0, 4]


def test_streams_are_asked_for_only_before_the_flight():
    rig = Rig(MAVROS, GUIDED._replace(connected=True))
    assert "StreamRequest" in kinds(rig.run(1))
    assert set(kinds(rig.fly().run(5))) == {"Steering"}


def test_not_one_setpoint_goes_to_a_vehicle_that_says_it_is_on_the_ground():
    assert not Rig(MAVROS, GUIDED._replace(airborne=False), hover=0).run(2)


def test_a_status_counts_until_the_very_end_of_its_time():
    rig = Rig(PX4, Readiness(takes_setpoints=False, valid_until=0))
    rig.said = rig.said._replace(valid_until=rig.now + TICK)
    assert rig.tick() == [Heartbeat(False)]


def test_a_notice_that_is_never_answered_is_no_hand_back():
    rig = Rig(CRAZYFLIE, Readiness()).fly().end()
    for _ in range(64):
        for call in (one for one in rig.orders() if isinstance(one, ServiceCall)):
            call.answer = SimpleNamespace(done=lambda call=call: call.service == "go_to")
    assert (rig.dispatcher.is_busy, rig.dispatcher.is_handed_back) == (False, False)


def test_a_hand_back_begins_with_nothing_in_doubt_or_decided():
    back = HandBack(Outbox())
    assert not any([back.is_ending, back.may_be_landing, back.is_in_doubt, back.is_over])
