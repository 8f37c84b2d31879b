"""The evader, defender and pursuer nodes: states in, an acceleration command out.

They read time from the states' stamps alone, so they follow any clock, paused or rewound.
"""

import math
from functools import partial
from pathlib import Path

from std_msgs.msg import String

from tadef_ros import topics
from tadef_ros.guidance.state import ROLES, State
from tadef_ros.guidance.users_law import UsersLaw
from tadef_ros.msg import AccelerationCommand, AgentState, SharedAcceleration
from tadef_ros.nodes.parameters.gains import declare_gains
from tadef_ros.nodes.parameters.options import GuidanceOptions
from tadef_ros.nodes.runtime.base import TadefNode
from tadef_ros.nodes.runtime.fast_subscription import listen
from tadef_ros.nodes.runtime.inbox import AsynchronousInbox, Heard, Step, SynchronousInbox
from tadef_ros.nodes.runtime.publishers import ChangePublisher, MessagePublisher, set_time
from tadef_ros.scenario import keys
from tadef_ros.scenario.advice import gain_warnings
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import guarded_law, prepare
from tadef_ros.simulation.pilot import Pilot, Transmitter, as_vector
from tadef_ros.simulation.randomness import seed_generators
from tadef_ros.simulation.sensing import Sensor
from tadef_ros.simulation.setup import NANOSECONDS

FARTHEST = 1e15  # a state beyond this, or NaN, is a fault upstream
_STATE_FIELDS = ("start.sec", "start.nanosec", "synchronous", *State._fields)


class GuidanceNode(TadefNode[GuidanceOptions]):
    """What the three have in common."""

    def __init__(self, params_files: list[Path]) -> None:
        super().__init__(params_files)
        role = self.executable
        folder = Path(self.options.law_folder or Path(self.options.scenario).parent)
        scenario = self.scenario
        if self.options.law_folder:  # it comes before the working directory, as for the launcher
            name = UsersLaw.beside(str(scenario.agent(role).law), folder, is_located=True)
            scenario = keys.replaced(scenario, (role, "law"), name)
        self._pilot = Pilot(role, guarded_law(scenario, role, folder), prepare(self.scenario))
        if not self.options.law_folder:  # a launcher, which sets it, has warned already
            self._use(self.scenario)
        declare_gains(self, self._use)

        self._command = MessagePublisher(self, AccelerationCommand, topics.COMMAND.format(role))
        ChangePublisher(self, String, topics.LAW.format(role)).say(data=str(self._pilot.law.name))
        self._synchronous = SynchronousInbox(listens=self.connect())
        self._asynchronous = AsynchronousInbox(
            role,
            self.options.state_timeout,
            needs_defender=role == "defender" or role in self.scenario.users_laws(),
        )
        self._start, self._sensor = 0, Sensor(role)
        self._is_simulated = False  # as the last state said; a vehicle's needs no spoiling
        self._answered: Step | None = None
        for other in ROLES:
            on_state = partial(self._on_state, other)
            listen(self, AgentState, topics.STATE.format(other), _STATE_FIELDS, on_state)

    def connect(self) -> bool:
        """Set up this role's other topics, and tell whether it hears the evader's acceleration."""
        return False

    def share(self, stamp: int, time: float, accel: float | None) -> None:
        """Pass a command on; None repeats the last."""

    def _use(self, scenario: Scenario) -> None:
        self.scenario, self._pilot.setup = scenario, prepare(scenario)
        for warning in gain_warnings(scenario, self.executable):
            self.get_logger().warning(warning)

    def _on_state(
        self, role: str, stamp: int, start_s: int, start_ns: int, synchronous: bool, *state: float
    ) -> None:
        if not math.hypot(*state) < FARTHEST:
            self.get_logger().warning(f"the {role}'s state is not finite", throttle_duration_sec=5)
            return
        if role == self.executable:
            self._start = start_s * NANOSECONDS + start_ns
        self._is_simulated = synchronous
        inbox = self._synchronous if synchronous else self._asynchronous
        if step := inbox.put_state(role, stamp, State(*state)):
            self._answer(step)

    def _on_heard(self, heard: Heard) -> None:
        if heard.accel is not None:
            self._asynchronous.heard = heard
        if step := self._synchronous.put_heard(heard):
            self._answer(step)

    def _answer(self, step: Step) -> None:
        previous, self._answered = self._answered, step
        time = (step.stamp - self._start) / NANOSECONDS
        if previous and previous[:2] == step[:2]:
            # The simulator repeats its first step until all have joined; a law sees it once.
            self._command.send()
            self.share(step.stamp, time, None)
            return
        if previous and step.stamp < previous.stamp:
            self._pilot.forget()
        if step.heard and step.heard.accel is not None:
            self._pilot.hear((step.heard.stamp - self._start) / NANOSECONDS, step.heard.accel)

        if time <= 0.0 or not previous:
            seed_generators(self.scenario.seed)
        seen, setup = step.agents, self._pilot.setup
        if self._is_simulated and setup.has_own_sensing:
            seen = self._sensor.see(setup, time, seen)
        accel, shared = self._pilot.steer(time, seen)
        message = self._command.message
        message.fault = self._pilot.law.fault if math.isnan(accel) else ""
        if message.fault:
            accel = 0.0
            self.get_logger().error(message.fault, throttle_duration_sec=5)
        self.share(step.stamp, time, accel)  # first, since the defender is waiting for it
        message.acceleration, message.shared = accel, shared
        message.east, message.north = as_vector(self.executable, step.agents, accel)
        self._command.send(step.stamp)


class EvaderNode(GuidanceNode):
    """Lures the pursuer, and tells the defender through the link."""

    executable = "evader"

    def connect(self) -> bool:
        """Open the link, if it is enabled."""
        self._link = Transmitter()
        enabled = self.scenario.link.enabled
        self._shared = (
            MessagePublisher(self, SharedAcceleration, topics.SHARED) if enabled else None
        )
        return False

    def share(self, stamp: int, time: float, accel: float | None) -> None:
        """Publish what comes out of the link at this step."""
        if self._shared is None:
            return
        if accel is not None:
            delivery, message = (
                self._link.send(self._pilot.setup, time, accel),
                self._shared.message,
            )
            message.delivered = delivery is not None
            message.acceleration = delivery.accel if delivery else 0.0
            age = round((time - delivery.sent) * NANOSECONDS) if delivery else stamp
            set_time(message.sent, stamp - age)
        self._shared.send(stamp)


class DefenderNode(GuidanceNode):
    """Meets the pursuer. It learns the evader's acceleration from the link alone."""

    executable = "defender"

    def connect(self) -> bool:
        """Listen to the link, if it is enabled."""
        if self.scenario.link.enabled:
            fields = ("delivered", "acceleration")
            listen(self, SharedAcceleration, topics.SHARED, fields, self._on_shared)
        return self.scenario.link.enabled

    def _on_shared(self, stamp: int, delivered: bool, accel: float) -> None:
        self._on_heard(Heard(stamp, accel if delivered else None))


class PursuerNode(GuidanceNode):
    """Chases the evader. As in the paper, it may know the evader's acceleration, link or no."""

    executable = "pursuer"

    def connect(self) -> bool:
        """Listen to the evader's command, if the law can use it."""
        listens = (
            self.scenario.pursuer.law == "augmented_pn" or "pursuer" in self.scenario.users_laws()
        )
        if listens:
            topic = topics.COMMAND.format("evader")
            listen(self, AccelerationCommand, topic, ["acceleration"], self._on_command)
        return listens

    def _on_command(self, stamp: int, accel: float) -> None:
        self._on_heard(Heard(stamp, accel))
