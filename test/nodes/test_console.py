"""`tadef start`, `abort` and `watch`, beside a real flight."""

import os
import pty
import select

import pytest
from support.processes import TADEF

from tadef_ros.guidance.state import ROLES
from tadef_ros.msg import EngagementStatus

VIRTUAL = [word for role in ROLES for word in ("--set", f"flight.{role}.virtual=true")]
WAITING = ("run", "lab", "--ros", "--plant", "mavros", "--no-viewer", "--no-report", *VIRTUAL)
WAITING += ("--namespace", "a", "--set", "flight.timeout=3")
WAITING += ("--set", "pursuer.range=900", "--set", "time_limit=300")  # it lasts until it is aborted


def test_a_flight_says_how_to_start_it_and_the_commands_do(tadef, graph):
    job = tadef.start(*WAITING)
    statuses = graph.collect(EngagementStatus, "a/engagement/status")
    graph.until(lambda: statuses and not statuses[-1].reason)
    assert f"'ROS_DOMAIN_ID={os.environ['ROS_DOMAIN_ID']} tadef start --namespace /a'" in job.err
    assert tadef("start", "--namespace", "/a").out == "started\n"
    graph.until(lambda: statuses[-1].phase != "holding")
    assert next(one.phase for one in statuses if one.phase != "holding") == "positioning"
    assert "launch again for another" in tadef("start", "--namespace", "a", status=1).err
    assert tadef("abort", "--namespace", "a").out == "stopped\n"
    assert "abort" in job.finish(1).err


@pytest.mark.thorough
def test_the_screen_starts_and_aborts_a_flight(tadef):
    job, (terminal, own_end) = tadef.start(*WAITING), pty.openpty()
    command = ("sh", "-c", 'TERM=xterm exec "$@" >&0', "-", *TADEF)
    screen = tadef.start("watch", "--namespace", "a", program=command, stdin=own_end)

    def press_on(words, key):
        shown = b""
        while words not in shown:
            assert select.select([terminal], [], [], 60)[0], screen
            shown += os.read(terminal, 65536)
            assert len(shown) < 1e6, shown[-3000:]
        os.write(terminal, key)

    press_on(b"ready to start", b"s")
    press_on(b"y starts it", b"y")
    press_on(b"start: started", b" ")
    press_on(b"abort: stopped", b"q")
    press_on(b"\x1b[?1049l", b"")  # the terminal's own screen is back
    screen.finish()
    assert "abort" in job.finish(1).err
    for end in (terminal, own_end):
        os.close(end)


@pytest.mark.thorough
def test_without_a_referee_or_a_terminal(tadef):
    assert "no referee was found in the namespace /" in tadef("abort", status=1).err
    assert "needs a terminal" in tadef("watch", status=2).err
