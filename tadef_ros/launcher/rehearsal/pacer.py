"""`python -m tadef_ros.launcher.rehearsal.pacer PORT COMMAND...`: a simulator at the wall's pace.

PX4's simulator sleeps after each step, and never makes up the time that a late wake-up has cost.
So it is told to run too fast, and is paused whenever its clock is ahead of the wall's. The firmware
is in lockstep with it, and cannot tell. ArduCopter's makes up lost time by itself.
"""

import math
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from tadef_ros.cores import die_with_parent
from tadef_ros.launcher.supervised import POLL

CLOCK_MESSAGE = "ATTITUDE"  # which is stamped with the time since boot


def _pace(simulator: "subprocess.Popen[bytes]", clock: socket.socket) -> None:
    parser, booted_at = mavlink.MAVLink(None), math.nan
    parser.robust_parsing = True
    while simulator.poll() is None:
        messages: list[Any] = []
        with suppress(TimeoutError):
            messages = parser.parse_buffer(clock.recv(65536)) or []
        for message in (one for one in messages if one.get_type() == CLOCK_MESSAGE):
            since_boot = message.time_boot_ms / 1000
            if math.isnan(booted_at):
                booted_at = time.monotonic() - since_boot
            if (lead := booted_at + since_boot - time.monotonic()) > 0.0:
                simulator.send_signal(signal.SIGSTOP)
                time.sleep(lead)
                simulator.send_signal(signal.SIGCONT)


def main(port: int, command: list[str]) -> None:
    """Run a simulator that sends its clock to this port, and end as it does."""
    signal.signal(signal.SIGINT, lambda *_: None)  # the simulator gets it too, and must be awake
    with socket.socket(type=socket.SOCK_DGRAM) as clock:
        clock.bind(("127.0.0.1", port))
        clock.settimeout(POLL)
        simulator = subprocess.Popen(command, preexec_fn=die_with_parent)
        _pace(simulator, clock)
    sys.exit(simulator.returncode if simulator.returncode >= 0 else 128 - simulator.returncode)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2:])
