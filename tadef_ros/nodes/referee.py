"""The referee node: it conducts and judges an experiment on outside vehicles."""

import math
import time
from functools import partial
from pathlib import Path
from typing import Any

from builtin_interfaces.msg import Time
from std_srvs.srv import Trigger

from tadef_ros import topics
from tadef_ros.errors import INTERRUPTED
from tadef_ros.msg import AccelerationCommand, AgentState, VehicleStatus
from tadef_ros.nodes.base import TadefNode
from tadef_ros.nodes.diagnostics import DiagnosticsOutlet
from tadef_ros.nodes.options import RefereeOptions
from tadef_ros.nodes.status import StatusOutlet
from tadef_ros.nodes.wire import RELIABLE, AgentsOutlet, set_time, state_of
from tadef_ros.simulation.setup import nanoseconds
from tadef_ros.vehicles.experiment import Experiment
from tadef_ros.vehicles.plan import Phase
from tadef_ros.vehicles.watch import Report

TICK = 0.02  # s
STEADY = 1.0  # s of readiness before an automatic start, since nodes that just began stutter


def _on_state(report: Report, message: Any) -> None:
    report.state, report.stamp = state_of(message), nanoseconds(message.header.stamp)
    report.state_heard = time.monotonic()


def _on_vehicle(report: Report, message: Any) -> None:
    report.height, report.bridge_fault = message.height, message.fault
    report.bridge_heard = time.monotonic()


def _on_command(report: Report, message: Any) -> None:
    report.law_fault = message.fault
    if math.isfinite(message.acceleration):
        report.command_heard = time.monotonic()


class RefereeNode(TadefNode[RefereeOptions]):
    """Its status is also the bridges' heartbeat: without it, they stop."""

    executable = "referee"

    def __init__(self, params_files: list[Path]) -> None:
        super().__init__(params_files)
        self._experiment = Experiment(self.scenario)
        self._unready_at = self._began = time.monotonic()
        self._has_recorder = not self.options.wait_for_recorder
        self._status, self._diagnostics = StatusOutlet(self, self.scenario), DiagnosticsOutlet(self)
        self._judged = AgentsOutlet(self, topics.JUDGED_STATE)
        for role, report in self._experiment.watch.reports.items():
            for kind, topic, take in (
                (AgentState, topics.STATE, _on_state),
                (VehicleStatus, topics.VEHICLE, _on_vehicle),
                (AccelerationCommand, topics.COMMAND, _on_command),
            ):
                self.create_subscription(kind, topic.format(role), partial(take, report), RELIABLE)
        self.create_subscription(Time, topics.RECORDED, self._on_recorded, RELIABLE)
        self.create_service(Trigger, topics.START, self._on_start)
        self.create_service(Trigger, topics.ABORT, self._on_abort)
        self.spinner.every(TICK, self._tick)

    def _on_recorded(self, message: Any) -> None:
        self._has_recorder = True

    def _missing_recorder(self) -> str:
        return "" if self._has_recorder else "the recorder node has not joined"

    def _on_start(self, request: Any, response: Any) -> Any:
        refusal = self._missing_recorder() or self._experiment.begin(time.monotonic())
        response.success, response.message = not refusal, refusal or "started"
        return response

    def _on_abort(self, request: Any, response: Any) -> Any:
        self._experiment.stop("the abort service was called")
        self._tick()
        response.success, response.message = True, "stopped"
        return response

    def _start_when_ready(self, now: float) -> None:
        if refusal := self._experiment.reason or self._missing_recorder():
            self._unready_at = now
            if now - self._began > self.options.startup_timeout:
                self._experiment.stop(refusal)
        elif now - self._unready_at > STEADY:
            self._experiment.begin(now)

    def _tick(self) -> None:
        experiment, now = self._experiment, time.monotonic()
        judged, stamp = experiment.tick(now), experiment.watch.stamp
        if judged:
            self._judged.send(stamp, judged, experiment.start)
        if self.options.autostart and experiment.phase == Phase.HOLDING:
            self._start_when_ready(now)
        phase, reason = experiment.phase, experiment.reason
        if phase.value != self._status.message.phase:
            self.get_logger().info(f"{phase.value}{reason and ': '}{reason}")
        set_time(self._status.message.start, experiment.start)
        self._status.send_status(
            stamp, phase, experiment.watch.agents(), experiment.verdict, reason
        )
        self._diagnostics.report(stamp, phase.value, reason, reason * (phase == Phase.FINISHED))

    def close(self) -> None:
        """Stop the vehicles."""
        self._experiment.stop(INTERRUPTED)
        self._tick()
        self._status.drain()
