"""`python -m tadef_ros.launcher.supervised COMMAND...`: a program that cannot outlive its launch.

`ros2 launch` stops nothing when it gets SIGTERM. Our nodes notice that by themselves, and this
notices it for other people's.
"""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

from tadef_ros.cores import die_with_parent
from tadef_ros.nodes.runtime.entry import SUPERVISOR_VARIABLE, StopRequest

SUPERVISED = (sys.executable, "-m", "tadef_ros.launcher.supervised")
POLL = 0.05  # s
GRACE = 2.0  # s between asking the program to stop and killing it


def _prepare_child() -> None:
    # Not a new session, which Linux would give as much of the processor as all our nodes together.
    os.setpgid(0, 0)
    die_with_parent()


def _signal_group(process: "subprocess.Popen[bytes]", number: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(process.pid, number)


def main(command: list[str]) -> None:
    """Run the command, and end as it does, or quietly if asked to stop."""
    should_stop = StopRequest()
    environment = os.environ | {SUPERVISOR_VARIABLE: str(os.getpid())}
    process = subprocess.Popen(command, env=environment, preexec_fn=_prepare_child)
    while process.poll() is None and not should_stop():
        time.sleep(POLL)
    status = 0 if should_stop() else process.returncode
    _signal_group(process, signal.SIGINT)
    with suppress(subprocess.TimeoutExpired):
        process.wait(GRACE)
    _signal_group(process, signal.SIGKILL)
    process.wait()
    sys.exit(status if status >= 0 else 128 - status)


if __name__ == "__main__":
    main(sys.argv[1:])
