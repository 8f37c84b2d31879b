"""What MAVROS is asked to stream, and when. The times are exact in binary."""

import pytest

from tadef_ros.flight.safety.readiness import Readiness
from tadef_ros.flight.safety.streams import Streams

TICK = 1 / 64
WHOLE = Readiness(connected=True, airborne=False, battery="90%", origin=(47, 8, 400))
ALL = [(32, 30), (31, 30), (245, 2), (147, 2), (49, -1), (49, 2)]


def asked(*stretches):
    """Each stretch lasts two seconds, and has what the vehicle says and how many poses it sends."""
    streams, found = Streams(), {}
    for number, (said, poses) in enumerate([*stretches, (WHOLE, 128)]):
        for step in range(128):
            now = 100 + (128 * number + step) * TICK
            for request in streams.due(now, said):
                found[now - 100] = request
            if step < poses:
                streams.count_pose()
    return found


def test_poses_under_20_hz_have_everything_asked_for_one_request_at_a_time():
    assert asked((WHOLE, 39)) == {2 + number / 8: one for number, one in enumerate(ALL)}
    assert asked((WHOLE, 40)) == {}


@pytest.mark.parametrize(
    ("missing", "requests"),
    [({"airborne": None}, ALL[2:3]), ({"battery": ""}, ALL[3:4]), ({"origin": None}, ALL[4:])],
)
def test_only_what_is_missing_is_asked_for(missing, requests):
    said = WHOLE._replace(**missing)
    assert [*asked((said, 60), (said, 60)).values()] == requests


def test_a_reboot_has_everything_asked_for_again_though_the_link_never_seemed_lost():
    found = asked((WHOLE, 0), (WHOLE, 60), (WHOLE, 39))
    assert [time for time in found if found[time] == ALL[0]] == [2, 6]


@pytest.mark.parametrize("connected", [False, None])
def test_nothing_is_asked_of_another_stack_or_until_the_link_has_lasted(connected):
    lost = WHOLE._replace(connected=connected)
    assert min(asked((WHOLE, 128), (lost, 128), (WHOLE, 38))) == 6 - TICK
    assert asked((WHOLE, 0), (lost, 0)) == {}


def test_a_clock_that_stands_still_loses_no_request():
    streams = Streams()
    found = [streams.due(now, WHOLE) for now in (0, 2, 2, 2.125)]
    assert found == [[], ALL[:1], [], ALL[1:2]]


def test_each_stream_has_time_to_begin_before_it_is_asked_for_again():
    """ArduCopter waits a whole period before the first message, and a request begins that anew."""
    found = asked((WHOLE, 0))
    assert all(when + 1 / rate < 4 for when, (_, rate) in found.items())
