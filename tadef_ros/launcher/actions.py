"""The launch actions behind the launch files."""

import logging
import math
import os
import signal
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from launch.actions import EmitEvent, ExecuteProcess, OpaqueFunction, TimerAction
from launch.events import Shutdown
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from tadef_ros.errors import TadefError
from tadef_ros.faults import FaultKind
from tadef_ros.launcher.companions import Companion
from tadef_ros.launcher.ending import EndPolicy
from tadef_ros.launcher.engagement import Engagement
from tadef_ros.launcher.processes import GRACE
from tadef_ros.launcher.roster import NodeSpec
from tadef_ros.launcher.supervised import SUPERVISED
from tadef_ros.nodes.runtime.entry import SUPERVISOR_VARIABLE
from tadef_ros.resources import share_folder
from tadef_ros.results.folder import write_text

_FAILED = "tadef has failed"


def say(text: str, level: str = "info") -> None:
    """Log each line under the package's name."""
    for line in text.splitlines():
        getattr(get_logger("tadef"), level)(line)


def fail(context: Any, error: TadefError) -> None:
    """Give the reason, and make `ros2 launch` exit with status 1.

    Raising would do that too, but as "Caught exception in launch". It also counts whatever is
    reported to its event loop as a failure.
    """
    say(str(error), "error")
    logging.getLogger("asyncio").addFilter(lambda record: record.msg != _FAILED)
    context.asyncio_loop.call_exception_handler({"message": _FAILED})


class Supervision:
    """Ends the launch when the last node that matters does, then calls `on_end(failure)`."""

    def __init__(
        self,
        last: str,
        patience: float,
        on_end: Callable[[str], None],
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self._environment = {**(environment or {}), SUPERVISOR_VARIABLE: str(os.getpid())}
        self._last, self._patience, self._on_end = last, patience, on_end
        self._running, self._failure = 0, ""

    def start(
        self, nodes: Sequence[NodeSpec], namespace: str, companions: Sequence[Companion] = ()
    ) -> list[Any]:
        """Return the actions that start the nodes and their companions."""
        self._running = len(nodes) + len(companions)
        self._policy = EndPolicy(self._last, self._patience, companions)
        return [*map(self._companion, companions), *(self._node(n, namespace) for n in nodes)]

    def _node(self, node: NodeSpec, namespace: str) -> Any:
        grace = self._patience if node.name == self._last else GRACE
        return Node(
            package="tadef_ros",
            executable=node.executable,
            name=node.name,
            namespace=namespace,
            parameters=[{key: _literal(value) for key, value in node.parameters.items()}],
            output="screen",
            additional_env=self._environment,
            sigterm_timeout=str(grace),
            sigkill_timeout="1",
            on_exit=partial(self._on_exit, node.name),
        )

    def _companion(self, companion: Companion) -> Any:
        return ExecuteProcess(
            cmd=[*SUPERVISED, *companion.command],
            name=companion.name,
            output="log" if companion.is_errand else "screen",
            additional_env={**companion.environment, **self._environment},
            on_exit=partial(self._on_exit, companion.name),
        )

    def _on_exit(self, name: str, event: Any, context: Any) -> list[Any]:
        self._running -= 1
        delay, failure = self._policy.after_exit(name, event.returncode)
        actions = [] if delay else self._shut_down(context, failure)
        if not self._running:
            return [*actions, OpaqueFunction(function=self._end)]
        if 0.0 < delay < math.inf and not context.is_shutdown:
            later = OpaqueFunction(function=self._shut_down, args=[failure])
            return [TimerAction(period=delay, actions=[later])]
        return actions

    def _shut_down(self, context: Any, failure: str) -> list[Any]:
        if context.is_shutdown:
            return []
        self._failure = self._failure or failure
        return [EmitEvent(event=Shutdown(reason=failure or "the run has ended"))]

    def _end(self, context: Any) -> None:
        signal.signal(signal.SIGINT, lambda *_: None)  # let the results be written
        try:
            self._on_end(self._failure)
        except TadefError as error:
            fail(context, error)


def _literal(value: Any) -> Any:
    # Otherwise launch_ros reads text as YAML, and a folder named 2026 becomes a number.
    return ParameterValue(value, value_type=str) if isinstance(value, str) else value


def engagement_actions(
    engagement: Engagement, title: str, companions: Sequence[Companion] = ()
) -> list[Any]:
    """Return the actions that run an engagement, print its outcome, and shut down."""

    def report(failure: str) -> None:
        from tadef_ros.report.runs.report import report_run
        from tadef_ros.results.wording import run_summary

        run = engagement.gather(failure)
        report_run(run, engagement.folder, title, engagement.notes_on(run))
        say(f"{run_summary(run.result)}\nResults in {engagement.folder}")
        if failure or run.result.fault not in (None, FaultKind.INTERRUPTED.word):
            raise TadefError(run.result.reason or failure)

    say("\n".join(engagement.notes), "warning")
    supervision = Supervision(
        "recorder", engagement.recorder_patience, report, engagement.environment
    )
    return supervision.start(engagement.nodes, engagement.namespace, companions)


def rviz_action(namespace: str, distance: float, folder: Path) -> Any:
    """Return RViz, with its view fitted to an engagement that begins `distance` metres apart."""
    template = (share_folder() / "config" / "engagement.rviz").read_text()
    config = folder.resolve() / "engagement.rviz"
    write_text(config, template.replace("Scale: 0.03", f"Scale: {450.0 / max(distance, 1.0):.4g}"))
    arguments = ["-d", str(config)]
    return Node(package="rviz2", executable="rviz2", namespace=namespace, arguments=arguments)
