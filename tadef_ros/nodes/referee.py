"""The referee node: it conducts and judges an experiment on outside vehicles."""

import math
import os
import time
from functools import partial
from pathlib import Path
from typing import Any

from builtin_interfaces.msg import Time
from sensor_msgs.msg import NavSatFix, NavSatStatus
from std_msgs.msg import Bool, String
from std_srvs.srv import Trigger

from tadef_ros import topics
from tadef_ros.errors import INTERRUPTED
from tadef_ros.faults import Fault, FaultKind, node_failed
from tadef_ros.flight.clock import Throttle
from tadef_ros.flight.diagnosis.origins import origin_warnings
from tadef_ros.flight.referee.experiment import Experiment
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.flight.tracking import Tracking
from tadef_ros.guidance.state import ROLES, State
from tadef_ros.msg import (
    AccelerationCommand,
    AgentState,
    FaultReport,
    VehicleStatus,
    VehicleTracking,
)
from tadef_ros.nodes.parameters.options import RefereeOptions
from tadef_ros.nodes.runtime.clock import FlightClock
from tadef_ros.nodes.runtime.diagnostics import DiagnosticsPublisher
from tadef_ros.nodes.runtime.fail_safe import FailSafeNode
from tadef_ros.nodes.runtime.fast_subscription import listen
from tadef_ros.nodes.runtime.graph import LOOK_PERIOD, STEERING, second_publisher
from tadef_ros.nodes.runtime.publishers import (
    LATCHED,
    RELIABLE,
    AgentsPublisher,
    set_time,
)
from tadef_ros.nodes.runtime.status import StatusPublisher
from tadef_ros.nodes.runtime.transport import how_to_start
from tadef_ros.simulation.setup import nanoseconds

TICK = 0.02  # s
STATUS_HZ = 15.0  # a new phase, or a stop, is said at once


class RefereeNode(FailSafeNode[RefereeOptions]):
    """Its status is also the bridges' heartbeat: without it, they stop."""

    executable = "referee"

    def __init__(self, params_files: list[Path]) -> None:
        super().__init__(params_files)
        self._experiment = Experiment(self.scenario)
        self._flight_clock = FlightClock(self, self.scenario.flight)
        self._began, self._began_on_wall = self._flight_clock.now(), time.monotonic()
        self._ticks = Throttle(self.scenario.flight.timeout)
        # A virtual agent takes a step at each status.
        rate = STATUS_HZ if len(self.scenario.real_roles()) == len(ROLES) else math.inf
        self._statuses = Throttle(self.scenario.flight.timeout, rate)
        self._has_recorder = not self.options.wait_for_recorder
        self._status, self._diagnostics = (
            StatusPublisher(self, self.scenario),
            DiagnosticsPublisher(self),
        )
        self._judged = AgentsPublisher(self, topics.JUDGED_STATE)
        self._bridge_faults: dict[str, Fault] = {}
        self._said: dict[str, str] = {}  # the fault in each bridge's last heartbeat
        self._roots: dict[str, str] = {}
        self._warnings: list[str] = []
        for role in ROLES:
            for kind, topic, take in (
                (FaultReport, topics.VEHICLE_FAULT, self._on_fault),
                (Bool, topics.HANDED_BACK, self._on_handed_back),
                (Bool, topics.SELF_ESTIMATED, self._on_self_estimated),
                (NavSatFix, topics.ORIGIN, self._on_origin),
                (String, topics.FRAME, self._on_frame),
            ):
                self.create_subscription(kind, topic.format(role), partial(take, role), LATCHED)
            for kind, topic, fields, hear in (
                (AgentState, topics.STATE, State._fields, self._on_state),
                (VehicleStatus, topics.VEHICLE, ("height", "fault"), self._on_vehicle),
                (AccelerationCommand, topics.COMMAND, ("acceleration", "fault"), self._on_command),
            ):
                listen(self, kind, topic.format(role), fields, partial(hear, role))
            on_tracking, topic = partial(self._on_tracking, role), topics.TRACKING.format(role)
            self.create_subscription(VehicleTracking, topic, on_tracking, RELIABLE)
        self.create_subscription(Time, topics.RECORDED, self._on_recorded, RELIABLE)
        self.create_service(Trigger, topics.START, self._on_start)
        self.create_service(Trigger, topics.ABORT, self._on_abort)
        if not self.options.autostart:
            self.get_logger().info(how_to_start(os.environ, self.get_namespace()))
        self.every(TICK, self._tick)
        self.every(LOOK_PERIOD, self._look_around)

    def _look_around(self) -> None:
        self._experiment.monitor.rivalry = second_publisher(self, STEERING | {topics.STATUS: ""})

    def _on_state(self, role: str, stamp: int, *state: float) -> None:
        self._experiment.monitor.take_state(role, self._flight_clock.now(), stamp, State(*state))

    def _on_fault(self, role: str, message: Any) -> None:
        self._bridge_faults[role] = Fault.from_message(message)

    def _on_handed_back(self, role: str, message: Any) -> None:
        awaited = self._experiment.not_handed_back
        (awaited.discard if message.data else awaited.add)(role)

    def _on_self_estimated(self, role: str, message: Any) -> None:
        roles = self._experiment.monitor.following.self_estimated
        (roles.add if message.data else roles.discard)(role)

    def _on_origin(self, role: str, message: Any) -> None:
        origins = self._experiment.monitor.origins
        origins[role] = message.latitude, message.longitude, message.altitude
        if message.status.status == NavSatStatus.STATUS_NO_FIX:
            del origins[role]
        self._warn_of_origins()

    def _on_frame(self, role: str, message: Any) -> None:
        self._roots[role] = message.data
        self._warn_of_origins()

    def _warn_of_origins(self) -> None:
        said, origins = self._warnings, self._experiment.monitor.origins
        self._warnings = [*origin_warnings(self.scenario, origins, self._roots)]
        for warning in self._warnings:
            if warning not in said:
                self.get_logger().warning(warning)

    def _on_vehicle(self, role: str, stamp: int, height: float, words: str) -> None:
        # The report names the kind, so it may be one heartbeat late. It may also never come.
        said, self._said[role] = self._said.get(role), words
        is_awaited = role in self._bridge_faults and not said
        fault = self._bridge_faults.get(role) or ("" if is_awaited else words)
        now = self._flight_clock.now()
        self._experiment.monitor.take_heartbeat(role, now, height, fault, stamp)

    def _on_tracking(self, role: str, message: Any) -> None:
        tracking = Tracking(*(getattr(message, name) for name in Tracking._fields))
        now, stamp = self._flight_clock.now(), nanoseconds(message.header.stamp)
        self._experiment.monitor.take_tracking(role, now, stamp, tracking)

    def _on_command(self, role: str, stamp: int, accel: float, fault: str) -> None:
        self._experiment.monitor.take_command(role, self._flight_clock.now(), accel, fault, stamp)

    def _on_recorded(self, message: Any) -> None:
        self._has_recorder = True

    def _hindrance(self) -> str:
        no_recorder = "" if self._has_recorder else "the recorder node has not joined"
        return self._flight_clock.standstill() or no_recorder

    def _on_start(self, request: Any, response: Any) -> Any:
        try:
            self._look_around()
            refusal = self._experiment.begin(self._flight_clock.now(), self._hindrance())
            if not refusal:
                self._report()  # the next tick may end the positioning, which no bridge may miss
        except Exception as error:  # the caller must get an answer
            refusal = self.fail(error)
        response.success, response.message = not refusal, str(refusal or "started")
        return response

    def _on_abort(self, request: Any, response: Any) -> Any:
        self._experiment.stop(Fault(FaultKind.ABORT_REQUESTED))
        self._guarded(self._tick)
        response.success, response.message = True, "stopped"
        return response

    def _start_by_itself(self, now: float) -> None:
        experiment = self._experiment
        if self.options.autostart and experiment.phase == Phase.HOLDING:
            on_wall = time.monotonic() - self._began_on_wall
            waited = on_wall if self._flight_clock.is_absent else now - self._began
            is_refused = experiment.begin(now, self._hindrance())
            is_nearly_ready = experiment.fault.kind == FaultKind.SETTLING
            if is_refused and not is_nearly_ready and waited > self.options.startup_timeout:
                experiment.stop(experiment.fault)

    def _tick(self) -> None:
        experiment, now = self._experiment, self._flight_clock.now()
        if not self._ticks.is_due(time.monotonic(), is_holding=experiment.phase == Phase.HOLDING):
            return
        experiment.monitor.keep_time(self._flight_clock.stamp())
        if judged := experiment.tick(now, self._hindrance()):
            self._judged.send(experiment.monitor.stamp, judged, experiment.start)
        self._start_by_itself(now)
        self._report()

    def _report(self) -> None:
        experiment = self._experiment
        phase, reason, stamp = experiment.phase, experiment.reason, experiment.monitor.stamp
        if phase != Phase.FINISHED:
            reason = reason or self._flight_clock.standstill()
        is_news = phase.value != self._status.message.phase
        if not (
            self._statuses.is_due(time.monotonic(), is_holding=False)
            or is_news
            or experiment.stop_reason
        ):
            return
        if is_news:
            self.get_logger().info(f"{phase.value}{reason and ': '}{reason}")
        self._status.faults.report(stamp, experiment.stop_reason)
        set_time(self._status.message.start, experiment.start)
        self._status.send_status(
            stamp, phase, experiment.monitor.agents(), experiment.verdict, reason
        )
        warning = "; ".join(filter(None, [reason, *self._warnings * (phase == Phase.HOLDING)]))
        self._diagnostics.report(stamp, phase.value, warning, reason * (phase == Phase.FINISHED))

    def fail(self, error: Exception) -> Fault:
        """Stop the vehicles, and go on saying why."""
        fault = node_failed("the referee", error)
        self._experiment.stop(fault)
        return fault

    def interrupt(self) -> None:
        """Stop the vehicles, and stay until they are handed back."""
        self._experiment.stop(INTERRUPTED)
        if self._experiment.phase == Phase.FINISHED:
            self.spinner.stop()

    def close(self) -> None:
        """Stop the vehicles."""
        self._experiment.stop(INTERRUPTED)
        self._guarded(self._tick)
        self._status.drain()
