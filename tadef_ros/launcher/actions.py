"""The launch actions behind the launch files."""

import os
import signal
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from launch.actions import EmitEvent, OpaqueFunction, TimerAction
from launch.events import Shutdown
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from tadef_ros.errors import INTERRUPTED, TadefError
from tadef_ros.launcher.engagement import ESSENTIAL, Engagement, describe_exit
from tadef_ros.launcher.processes import GRACE
from tadef_ros.launcher.roster import NodeSpec
from tadef_ros.nodes.entry import SUPERVISOR_VARIABLE
from tadef_ros.recording.folder import write_text
from tadef_ros.resources import share_folder


def say(text: str, level: str = "info") -> None:
    """Log each line under the package's name."""
    for line in text.splitlines():
        getattr(get_logger("tadef"), level)(line)


class Supervision:
    """Ends the launch when the last node that matters does, then calls `on_end(failure)`."""

    def __init__(self, last: str, patience: float, on_end: Callable[[str], None]) -> None:
        self._last, self._patience, self._on_end = last, patience, on_end
        self._running, self._failure = 0, ""

    def start(self, nodes: Sequence[NodeSpec], namespace: str) -> list[Any]:
        """Return the actions that start the nodes."""
        self._running = len(nodes)
        return [self._action(node, namespace) for node in nodes]

    def _action(self, node: NodeSpec, namespace: str) -> Any:
        grace = self._patience if node.name == self._last else GRACE
        return Node(
            package="tadef_ros",
            executable=node.executable,
            name=node.name,
            namespace=namespace,
            parameters=[{key: _literal(value) for key, value in node.parameters.items()}],
            output="screen",
            additional_env={SUPERVISOR_VARIABLE: str(os.getpid())},
            sigterm_timeout=str(grace),
            sigkill_timeout="1",
            on_exit=lambda event, context: self._on_exit(node.name, event.returncode, context),
        )

    def _on_exit(self, name: str, status: int, context: Any) -> list[Any]:
        self._running -= 1
        if not context.is_shutdown and name in ESSENTIAL and status:
            self._failure = self._failure or describe_exit(name, status)
        if not self._running:
            return [OpaqueFunction(function=self._end)]
        if context.is_shutdown or name not in ESSENTIAL:
            return []
        shutdown = EmitEvent(event=Shutdown(reason=f"the {name} has ended"))
        if status or name == self._last:
            return [shutdown]
        return [TimerAction(period=self._patience, actions=[shutdown])]

    def _end(self, context: Any) -> None:
        signal.signal(signal.SIGINT, lambda *_: None)  # let the results be written
        self._on_end(self._failure)


def _literal(value: Any) -> Any:
    # Otherwise launch_ros reads text as YAML, and a folder named 2026 becomes a number.
    return ParameterValue(value, value_type=str) if isinstance(value, str) else value


def engagement_actions(engagement: Engagement, title: str) -> list[Any]:
    """Return the actions that run an engagement, print its outcome, and shut down."""

    def report(failure: str) -> None:
        from tadef_ros.report.run_report import report_run
        from tadef_ros.report.wording import run_summary

        run = engagement.gather(failure)
        report_run(run, engagement.folder, title, engagement.notes)
        say(f"{run_summary(run.result)}\nResults in {engagement.folder}")
        if failure or run.result.reason not in ("", INTERRUPTED):
            # An exception is the only way to make `ros2 launch` exit with a failure.
            raise TadefError(run.result.reason or failure)

    say("\n".join(engagement.notes), "warning")
    supervision = Supervision("recorder", engagement.recorder_patience, report)
    return supervision.start(engagement.nodes, engagement.namespace)


def rviz_action(namespace: str, distance: float, folder: Path) -> Any:
    """Return RViz, with its view fitted to an engagement that begins `distance` metres apart."""
    template = (share_folder() / "config" / "engagement.rviz").read_text()
    config = folder.resolve() / "engagement.rviz"
    write_text(config, template.replace("Scale: 0.03", f"Scale: {450.0 / max(distance, 1.0):.4g}"))
    arguments = ["-d", str(config)]
    return Node(package="rviz2", executable="rviz2", namespace=namespace, arguments=arguments)
