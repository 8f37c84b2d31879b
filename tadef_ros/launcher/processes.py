"""Runs an engagement's processes as our children, where `ros2 launch` is not at hand."""

import json
import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import IO, Any

from tadef_ros.launcher.companions import Companion
from tadef_ros.launcher.ending import EndPolicy
from tadef_ros.launcher.engagement import Engagement
from tadef_ros.launcher.roster import NodeSpec
from tadef_ros.launcher.supervised import SUPERVISED
from tadef_ros.nodes.runtime.entry import SUPERVISOR_VARIABLE

POLL = 0.05  # s
GRACE = 3.0  # s between asking a node to stop and killing it

Process = subprocess.Popen[str]
Companions = Callable[[Engagement], Iterable[Companion]]


def node_command(node: NodeSpec, namespace: str = "/") -> list[str]:
    """Return the command line of a node."""
    command = [sys.executable, "-m", "tadef_ros.nodes", node.executable, "--ros-args"]
    command += ["-r", f"__node:={node.name}", "-r", f"__ns:={namespace}", "--log-level", "warn"]
    for key, value in node.parameters.items():
        command += ["-p", f"{key}:={json.dumps(value, ensure_ascii=False)}"]
    return command


def _start(
    command: list[str],
    environment: Mapping[str, str],
    *,
    reports: bool = False,
    log: IO[str] | None = None,
) -> Process:
    return subprocess.Popen(
        command,
        env={**environment, SUPERVISOR_VARIABLE: str(os.getpid())},
        stdin=subprocess.DEVNULL,
        # What a user's law prints must not end up in the output of --json.
        stdout=subprocess.PIPE if reports else log or sys.__stderr__,
        stderr=log,
        text=True,
        start_new_session=True,  # Ctrl-C comes to us alone, and we stop them in order
    )


def start_companion(
    companion: Companion, environment: Mapping[str, str], log: IO[str] | None = None
) -> Process:
    """Start a program that cannot outlive us. It prints to `log`, or else to standard error."""
    command = [*SUPERVISED, *companion.command]
    return _start(command, {**environment, **companion.environment}, log=log)


def _follow(lines: IO[str], on_progress: Callable[[str], None]) -> None:
    with lines:
        for line in lines:
            on_progress(line)


def _watch(processes: Mapping[str, Process], policy: EndPolicy, attend: Callable[[], str]) -> str:
    """Wait until the run is over. Returns why it failed, if it did."""
    running, deadline, failure = dict(processes), math.inf, ""
    while time.monotonic() < deadline:
        time.sleep(POLL)
        if objection := attend():
            return objection
        for name in [name for name in running if running[name].poll() is not None]:
            ending = policy.after_exit(name, running.pop(name).returncode)
            if ending.failure and not ending.delay:
                return ending.failure
            if time.monotonic() + ending.delay < deadline:
                deadline, failure = time.monotonic() + ending.delay, ending.failure
    return failure


def stop_processes(processes: Mapping[str, Process], patience: float) -> None:
    """Ask them to end, and kill those that do not. The recorder gets `patience` seconds."""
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
    companions: Sequence[Companion] = (),
    attend: Callable[[], str] = lambda: "",
    linger: float = 0.0,
) -> str:
    """Run the processes to the end, leaving none behind. Returns why it failed, if it did.

    `attend` is called many times a second, and ends the run by returning a failure. After a run
    that did not fail, the nodes outlive the recorder by `linger` seconds.
    """
    processes: dict[str, Process] = {}
    environment = {**environment, **engagement.environment}
    try:
        for one in companions:
            processes[one.name] = start_companion(one, environment)
        for node in engagement.nodes:
            reports = node.executable == "recorder"
            command = node_command(node.given(print_progress=reports or None), engagement.namespace)
            processes[node.name] = _start(command, environment, reports=reports)
        arguments: tuple[Any, ...] = processes["recorder"].stdout, on_progress
        threading.Thread(target=_follow, args=arguments, daemon=True).start()
        policy = EndPolicy("recorder", engagement.recorder_patience, companions)
        failure = _watch(processes, policy, attend)
        time.sleep(0.0 if failure else linger)
        return failure
    finally:
        stop_processes(processes, engagement.recorder_patience)
