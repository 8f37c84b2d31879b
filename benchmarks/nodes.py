"""The nodes' step rate beside empty nodes, their lateness in real time, and their memory."""

import re
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import psutil
from measure import own_domain, print_ratios, tadef

from tadef_ros.guidance.state import ROLES

ROUNDS = 5
NAMES = ("simulator", *ROLES)
EMPTY = str(Path(__file__).with_name("empty_node.py"))


def step_rate(*before: str, after: tuple[str, ...] = ()) -> float:
    """Start the four nodes, and return the rate that the simulator reports."""
    with own_domain() as environment:
        simulator, *others = (
            subprocess.Popen(
                [sys.executable, *before, name, *after],
                env=environment,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )
            for name in NAMES
        )
        try:
            return float(re.search(r"(\d+) steps/s", simulator.communicate(timeout=90)[0])[1])
        finally:
            for process in (simulator, *others):
                process.kill()
                process.wait()


def watch_memory(peaks: dict[str, float], done: threading.Event) -> None:
    """Keep each node's peak resident memory, in MB."""
    while not done.wait(0.2):
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error, OSError, TypeError):
                if (words := process.cmdline())[2:3] == ["tadef_ros.nodes"]:
                    status = Path(f"/proc/{process.pid}/status").read_text()
                    peaks[words[3]] = int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024


def main() -> None:
    """Print the three figures."""
    ours, same, default = [], [], []
    for _ in range(ROUNDS):
        same.append(step_rate(EMPTY, after=("ours",)))
        ours.append(step_rate("-m", "tadef_ros.nodes"))
        default.append(step_rate(EMPTY, after=("default",)))
    baselines = {"empty nodes, the same executor": same, "empty nodes, the default one": default}
    print_ratios("lockstep", ours, baselines)

    peaks, done = {}, threading.Event()
    threading.Thread(target=watch_memory, args=(peaks, done), daemon=True).start()
    result = tadef("run", "--ros", "--mode", "realtime", "--no-report").result
    done.set()
    late, commands = result["late_commands"], 3 * result["steps"]
    print(f"real time at 100 Hz: {late} of {commands:,} commands late, {late / commands:.2%}")
    print("peak memory, MB:", ", ".join(f"{name} {peak:.0f}" for name, peak in peaks.items()))


if __name__ == "__main__":
    main()
