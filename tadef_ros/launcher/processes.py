"""Runs an engagement's nodes as child processes, where `ros2 launch` is not at hand."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import IO, Any

from tadef_ros.faults import Fault, FaultKind
from tadef_ros.launcher.engagement import ESSENTIAL, Engagement, describe_exit
from tadef_ros.launcher.roster import NodeSpec
from tadef_ros.nodes.runtime.entry import SUPERVISOR_VARIABLE

POLL = 0.05  # s
GRACE = 3.0  # s between asking a node to stop and killing it

Process = subprocess.Popen[str]


def node_command(node: NodeSpec, namespace: str = "/") -> list[str]:
    """Return the command line of a node."""
    command = [sys.executable, "-m", "tadef_ros.nodes", node.executable, "--ros-args"]
    command += ["-r", f"__node:={node.name}", "-r", f"__ns:={namespace}", "--log-level", "warn"]
    for key, value in node.parameters.items():
        command += ["-p", f"{key}:={json.dumps(value, ensure_ascii=False)}"]
    return command


def _start(node: NodeSpec, namespace: str, environment: Mapping[str, str]) -> Process:
    reports = node.executable == "recorder"
    return subprocess.Popen(
        node_command(node.given(print_progress=reports or None), namespace),
        env={**environment, SUPERVISOR_VARIABLE: str(os.getpid())},
        stdin=subprocess.DEVNULL,
        # What a user's law prints must not end up in the output of --json.
        stdout=subprocess.PIPE if reports else sys.__stderr__,
        text=True,
        start_new_session=True,  # Ctrl-C comes to us alone, and we stop them in order
    )


def _follow(lines: IO[str], on_progress: Callable[[str], None]) -> None:
    with lines:
        for line in lines:
            on_progress(line)


def _watch(processes: Mapping[str, Process], patience: float) -> str:
    """Wait for the recorder to finish, or for an essential node to fail. Returns the failure."""
    deadline = float("inf")
    while time.monotonic() < deadline:
        statuses = {name: processes[name].poll() for name in ESSENTIAL if name in processes}
        for name, status in statuses.items():
            if status:
                return describe_exit(name, status)
        if statuses["recorder"] == 0:
            return ""
        if 0 in statuses.values():
            deadline = min(deadline, time.monotonic() + patience)
        time.sleep(POLL)
    return Fault(FaultKind.NODE_SILENT, node="recorder", seconds=round(patience))


def _stop(processes: Mapping[str, Process], patience: float) -> None:
    for process in processes.values():
        process.terminate()
        process.send_signal(signal.SIGCONT)  # a frozen node must wake up to end
    began = time.monotonic()
    for name, process in processes.items():
        limit = patience if name == "recorder" else GRACE
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(began + limit - time.monotonic(), 0.0))
        process.kill()
        process.wait()


def supervise(
    engagement: Engagement,
    environment: Mapping[str, str],
    on_progress: Callable[[str], None] = lambda line: None,
) -> str:
    """Run the nodes to the end, leaving none behind. Returns why it failed, if it did."""
    processes: dict[str, Process] = {}
    environment = {**environment, **engagement.environment}
    try:
        for node in engagement.nodes:
            processes[node.name] = _start(node, engagement.namespace, environment)
        arguments: tuple[Any, ...] = processes["recorder"].stdout, on_progress
        threading.Thread(target=_follow, args=arguments, daemon=True).start()
        return _watch(processes, engagement.recorder_patience)
    finally:
        _stop(processes, engagement.recorder_patience)
