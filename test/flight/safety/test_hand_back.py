import heapq
import math
from itertools import count, product
from types import SimpleNamespace

import numpy as np
import pytest
from support.crazyflie import Commander

from tadef_ros.flight.safety.hand_back import HandBack, Outbox
from tadef_ros.launcher.processes import GRACE

NOTIFY = "notify_setpoints_stop"
PACKET = 0.001  # s on the radio
ANSWERS = (0.0, 0.03, 0.2, 0.5, 0.6, 1.0, 1.9, 3.0, math.inf)
ENDINGS = (0.0, 0.5, 0.9, 1.4, 4.2, 12.0)  # when the bridge is told to end; 0 is Ctrl-C in flight


class Radio:
    """The way to the commander. Each kind of packet has its delay, and so have the answers."""

    def __init__(self, answer=0.0, last_setpoint=0.0, is_old=False, **delays):
        self.commander, self._answer, self._delays = Commander(is_old=is_old), answer, delays
        self.now, self._on_air, self._sent_at = 0.0, [(last_setpoint, "setpoint")], 0.0
        self.commander.take(0.0, "setpoint")

    def _send(self, packet):
        self._sent_at = max(self.now, self._sent_at) + PACKET
        arrival = self._sent_at + self._delays.get(packet, 0.0)
        heapq.heappush(self._on_air, (arrival, packet))
        return SimpleNamespace(done=lambda: self.now >= arrival + self._answer)

    def land_at(self, when):
        heapq.heappush(self._on_air, (when, "land"))
        return self

    def hold(self):
        self._send("setpoint")

    def go_to(self):
        return self._send("go_to")

    def notify(self):
        return self._send(NOTIFY)

    def advance(self, now):
        while self._on_air and self._on_air[0][0] <= now:
            self.commander.take(*heapq.heappop(self._on_air))
        self.now = now
        self.commander.advance(now)

    def hand_back(self, ending, until=math.inf, finished=math.inf):
        hand_back = HandBack(self)
        for now in count(0.0, 0.02):
            self.advance(now)
            hand_back.is_ending = now >= ending
            hand_back.may_be_landing = now >= finished
            if now > until:
                break
            if not hand_back.step(now):
                assert now < ending + GRACE - 0.3  # the rest is for the last setpoints
                self.advance(now + 10.0)
                break
        return self.commander


def test_the_model_stops_its_motors_as_the_firmware_does():
    def after(*packets):
        commander = Commander()
        for step, packet in enumerate(packets):
            commander.take(0.1 * step, packet)
        commander.advance(5.0)
        return commander

    assert after("setpoint", "go_to", NOTIFY).cuts == 0
    assert after("setpoint", NOTIFY, "go_to").seconds_off == pytest.approx(0.1)
    assert after("go_to", "setpoint", NOTIFY).seconds_off == pytest.approx(4.8)
    assert after("setpoint", "go_to").is_locked
    assert after("go_to", NOTIFY, "setpoint").is_locked


@pytest.mark.parametrize("is_old", [False, True])
def test_a_prompt_server_never_lets_it_level_out(is_old):
    commander = Radio(answer=0.03, last_setpoint=0.1, is_old=is_old).hand_back(math.inf)
    assert commander.hovers_by_itself
    assert not commander.has_levelled_out


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_motors_stay_on_whatever_the_delay_of_the_answers_and_the_last_setpoint(ending):
    for answer, late in product(ANSWERS, np.arange(0.005, 2.05, 0.07)):
        commander = Radio(answer, late).hand_back(ending)
        assert (commander.cuts, commander.hovers_by_itself) == (0, True), (answer, late)


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_motors_stay_on_when_the_requests_themselves_are_late(ending):
    for go_to, notify in [(0.5, 0), (0, 0.6), (0.3, 0.3), (0.6, 0.6), (1.1, 1.1)]:
        commander = Radio(go_to=go_to, **{NOTIFY: notify}).hand_back(ending)
        assert (commander.cuts, commander.hovers_by_itself) == (0, True), (go_to, notify)


@pytest.mark.parametrize("lost", ["go_to", NOTIFY])
def test_a_living_bridge_holds_a_vehicle_that_cannot_be_handed_back(lost):
    assert Radio(**{lost: math.inf}).hand_back(math.inf, until=30.0).cuts == 0


def test_a_setpoint_just_ahead_of_the_notice_costs_one_packets_time():
    """No order of packets can rule this out, since the firmware acknowledges no setpoint."""
    worst = max(Radio(0, late).hand_back(0).seconds_off for late in np.arange(0.25, 0.35, 5e-4))
    assert worst == pytest.approx(PACKET)


def test_a_notice_that_overtakes_in_the_servers_queue_finds_the_planner_running():
    """The C++ server answers at once, and sends by port, which puts a notice first."""
    assert Radio(answer=-0.035, go_to=0.035).hand_back(math.inf).cuts == 0


@pytest.mark.parametrize("after", [0.4, 1.1, 2.0, 3.1])
def test_nothing_is_repeated_once_the_status_has_said_finished(after):
    commander = Radio(answer=0.03).land_at(after).hand_back(math.inf, finished=0)
    assert (commander.cuts, commander.planner, commander.is_streamed) == (0, "landing", False)


def timeline(answer_takes):
    """Return when the first of each kind of packet in a row is sent, and when it is all over."""
    outbox, sent = Outbox(), []
    back = HandBack(outbox)
    for now in (step / 64 for step in range(64 * 8)):
        if not back.step(now):
            return sent, now
        requests, must_hold = outbox.emptied()
        for call in requests:
            due = now + (answer_takes(now) if call.service == NOTIFY else 0)
            call.answer = SimpleNamespace(done=lambda due=due: back._now >= due)
        sent += [(now, "hold")] if must_hold else [(now, "go_to")] * (len(requests) == 1)
    return sent, math.inf


@pytest.mark.parametrize(("last_answer", "over"), [(0, 2.14), (0.25, 2.39), (9, 2.6)])
def test_the_rounds_keep_their_times_and_the_last_answer_is_awaited_for_a_while(last_answer, over):
    sent, end = timeline(lambda now: last_answer * (now > 2))
    assert [when for when, _ in sent] == pytest.approx([0.25, 1.15, 2.05], abs=0.02)
    assert end == pytest.approx(over, abs=0.02)


def test_with_no_answer_it_holds_for_three_seconds_before_it_tries_again():
    sent, _ = timeline(lambda now: 9 * (now < 1))
    holds = [when for when, packet in sent if packet == "hold"]
    assert (holds[0], holds[-1]) == (1.5, 4.5 - 1 / 64)


def test_each_request_is_answered_through_its_own_call():
    outbox = Outbox()
    answers = [outbox.notify(), outbox.go_to(), outbox.notify()]
    assert list(map(id, answers)) == list(map(id, outbox.emptied()[0]))
