"""The simulator node: it closes the loop, publishes the clock, and referees."""

import math
import time
from functools import partial
from pathlib import Path
from typing import Any

from builtin_interfaces.msg import Time

from tadef_ros import topics
from tadef_ros.errors import INTERRUPTED, TadefError
from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.guidance.arithmetic import clip
from tadef_ros.guidance.state import ROLES
from tadef_ros.msg import AccelerationCommand
from tadef_ros.nodes.parameters.options import SimulatorOptions
from tadef_ros.nodes.runtime.base import HEARTBEAT, TadefNode
from tadef_ros.nodes.runtime.fast_subscription import listen
from tadef_ros.nodes.runtime.graph import (
    LOOK_PERIOD,
    STEERING,
    await_names,
    has_rosbag,
    is_heard_by_rosbag,
    second_publisher,
)
from tadef_ros.nodes.runtime.publishers import DEPTH, RELIABLE, AgentsPublisher, ClockPublisher
from tadef_ros.nodes.runtime.status import StatusPublisher
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.kinematics import Accelerations
from tadef_ros.simulation.referee import abort
from tadef_ros.simulation.sensing import is_perfect
from tadef_ros.simulation.setup import nanoseconds
from tadef_ros.simulation.world import World

LEAD_OVER_RECORDER = DEPTH // 2  # steps; within the queues' depth, nothing can be lost
STALL = 10 * HEARTBEAT  # s without a heartbeat, after which a silence may be this node's own
_COMMAND_FIELDS = ("acceleration", "shared", "fault")
ROSBAG_PATIENCE = 10.0  # s
ROSBAG_PACE = 0.01  # s for a step; it queues ten messages of a topic, and drops any more


class SimulatorNode(TadefNode[SimulatorOptions]):
    """Steps the world when the commands are in or, in real time, when the step is due."""

    executable = "simulator"

    def __init__(self, params_files: list[Path]) -> None:
        super().__init__(params_files)
        setup = prepare(self.scenario)
        self._world, self._stamp = World(setup), 0
        self._lockstep = self.options.mode == "lockstep"
        speed = self.options.speed or (math.inf if self._lockstep else 1.0)
        self._pace = setup.period / speed
        self._began = self._published_at = time.monotonic()
        self._beat_at = self._awake_since = self._began
        self._free_running = False

        self._held = dict.fromkeys(ROLES, 0.0)
        self._answered = dict.fromkeys(ROLES, -1)
        self._heard_at = dict.fromkeys(ROLES, self._began)
        self._shared = False
        self._ready_at, self._rosbag_seen_at = math.inf, -math.inf
        self._recorded = -1 if self.options.wait_for_recorder else None

        self._clock_out, self._status = ClockPublisher(self), StatusPublisher(self, self.scenario)
        self._states = AgentsPublisher(self, topics.STATE)
        self._judged = None if is_perfect(setup) else AgentsPublisher(self, topics.JUDGED_STATE)
        for role in ROLES:
            topic, on_command = topics.COMMAND.format(role), partial(self._on_command, role)
            listen(self, AccelerationCommand, topic, _COMMAND_FIELDS, on_command)
        if self.options.wait_for_recorder:
            self.create_subscription(Time, topics.RECORDED, self._on_recorded, RELIABLE)
        self.spinner.every(LOOK_PERIOD, self._look_around)

    def _look_around(self) -> None:
        if rivalry := second_publisher(self, STEERING):
            await_names(self, STEERING)  # which a flight has no time for
            self._abort(second_publisher(self, STEERING) or rivalry)

    def _publish(self, reason: Fault = NO_FAULT) -> None:
        world = self._world
        self._status.faults.report(self._stamp, reason)
        self._states.send(self._stamp, world.reported)
        if self._judged:
            self._judged.send(self._stamp, world.agents)
        self._clock_out.send(self._stamp)
        phase = Phase.FINISHED if world.verdict.finished else Phase.ENGAGED
        self._status.send_status(self._stamp, phase, world.agents, world.verdict, reason)
        if world.verdict.finished:
            self.spinner.stop()

    def _abort(self, reason: Fault) -> None:
        if not self.spinner.stopped:
            self._world.verdict = abort(self._world.verdict)
            self._publish(reason)
            self.spinner.stop(None if reason.kind == FaultKind.INTERRUPTED else TadefError(reason))

    def _give_up_on(self, node: str, kind: FaultKind, seconds: float) -> None:
        self._abort(Fault(kind, node if node in ROLES else "", node=node, seconds=seconds))

    def _on_command(self, role: str, stamp: int, accel: float, shared: bool, fault: str) -> None:
        if not self._answered[role] < stamp <= self._stamp:
            return
        if fault or not math.isfinite(accel):
            failure = Fault.received(fault, FaultKind.LAW_FAILED, role)
            self._abort(failure or Fault(FaultKind.COMMAND_NOT_FINITE, role))
            return
        self._held[role] = clip(accel, getattr(self._world.setup, role).max_accel)
        self._answered[role], self._heard_at[role] = stamp, time.monotonic()
        if role == "defender":
            self._shared = shared
        self._step_if_ready()

    def _on_recorded(self, message: Any) -> None:
        self._recorded = nanoseconds(message)
        self._step_if_ready()

    def _awaited(self) -> str:
        """Return the first node that this step still needs; the others may be waiting for it."""
        for role in ROLES:
            if self._answered[role] != self._stamp:
                return role
        if self._recorded is None:
            return ""
        lead = (self._stamp - self._recorded) // self._world.setup.period_ns
        return "recorder" if self._recorded < 0 or lead > LEAD_OVER_RECORDER else ""

    def _waits_for_rosbag(self) -> bool:
        """Let it subscribe, and hear the first step again. It may want other topics, so give up."""
        now = time.monotonic()
        self._ready_at = min(self._ready_at, now)
        if has_rosbag(self) and now - self._ready_at < ROSBAG_PATIENCE:
            if not self._pace:
                self._pace = ROSBAG_PACE
                self.get_logger().info("ros2 bag record runs, so the steps are slowed for it")
            if not is_heard_by_rosbag(self):
                self._rosbag_seen_at = now
        return now - self._rosbag_seen_at < LOOK_PERIOD

    def _step_if_ready(self) -> None:
        if self._free_running or self._awaited():
            return
        if self._world.step == 0:
            if self._waits_for_rosbag():
                return
            self._look_around()
            self._began = time.monotonic()
            if not self._lockstep:
                self._heard_at = dict.fromkeys(ROLES, self._began)
                self._free_running = True
                self.spinner.every(self._pace, self._step)
                return
        wait = self._began + self._world.step * self._pace - time.monotonic()
        if wait <= HEARTBEAT:  # a longer wait is left to a later heartbeat
            if wait > 0.0:
                time.sleep(wait)
            self._step()

    def _step(self) -> None:
        if self.spinner.stopped:
            return
        held, status = Accelerations(**self._held), self._status.message
        if not self._lockstep:
            status.late_commands += sum(stamp != self._stamp for stamp in self._answered.values())
        status.evader_accel, status.defender_accel, status.pursuer_accel = held
        status.shared = self._shared
        self._world.advance(held)
        self._stamp += self._world.setup.period_ns
        self._published_at = time.monotonic()
        self._publish()

    def heartbeat(self) -> None:
        """Repeat the first step until every node has joined, and notice one that falls silent."""
        now, limit, awaited = time.monotonic(), self.options.command_timeout, self._awaited()
        if self._free_running:
            awaited = min(ROLES, key=self._answered.__getitem__)
            silence = now - self._heard_at[awaited] - self._pace
        else:
            silence = now - self._published_at
        if now - self._beat_at > STALL:
            self._awake_since = now
        silence, self._beat_at = min(silence, now - self._awake_since), now
        if not awaited:
            if self._world.step == 0 and not self._free_running and self._waits_for_rosbag():
                self._publish()
            self._step_if_ready()
        elif self._free_running or self._world.step:
            if silence > limit:
                self._give_up_on(awaited, FaultKind.NODE_SILENT, limit)
        elif silence > self.options.startup_timeout:
            self._give_up_on(awaited, FaultKind.NODE_MISSING, self.options.startup_timeout)
        else:
            self._publish()

    def interrupt(self) -> None:
        """Tell everyone that the run is over."""
        self._abort(INTERRUPTED)

    def close(self) -> None:
        """Make sure that the end was heard."""
        for publisher in (self._status, *self._states.publishers):
            publisher.drain()
        status = self._status.message
        rate = self._world.step / max(self._published_at - self._began, 1e-9)
        self.get_logger().info(f"{status.outcome} at {status.time:.2f} s, at {rate:.0f} steps/s")
