"""The player node: a bag's states and clock, for the live guidance nodes to answer."""

import time
from functools import partial
from pathlib import Path
from typing import Any

from std_srvs.srv import SetBool

from tadef_ros import topics
from tadef_ros.analysis.replay import read_for_replay
from tadef_ros.errors import TadefError
from tadef_ros.guidance.state import ROLES
from tadef_ros.msg import AccelerationCommand
from tadef_ros.nodes.parameters.options import PlayerOptions
from tadef_ros.nodes.runtime.base import TadefNode
from tadef_ros.nodes.runtime.publishers import RELIABLE, AgentsPublisher, ClockPublisher
from tadef_ros.results.trajectory import agents_of
from tadef_ros.simulation.setup import NANOSECONDS, nanoseconds

TICK = 0.002  # s
ANSWER_TIMEOUT = 30.0  # s


class PlayerNode(TadefNode[PlayerOptions]):
    """Plays a step when it is due and the last one has been answered."""

    executable = "player"

    def __init__(self, params_files: list[Path]) -> None:
        super().__init__(params_files)
        namespace = self.options.bag_namespace or None
        # It imports no law, so it need not ask for trust.
        own = self.scenario if self.scenario.has_own_sensing() else None  # needs the true states
        bag = self.options.bag
        self._samples = read_for_replay(bag, namespace, {}, trust=True, scenario=own)[0].samples
        self._stamps = (self._samples.time * NANOSECONDS).round().astype(int).tolist()
        self._row, self._paused = 0, False
        self._due = self._sent_at = time.monotonic()
        self._answers: dict[str, float] = {}
        self._differences = dict.fromkeys(ROLES, 0.0)
        self._states, self._clock_out = AgentsPublisher(self, topics.STATE), ClockPublisher(self)
        for role in ROLES:
            topic, on_command = topics.COMMAND.format(role), partial(self._on_command, role)
            self.create_subscription(AccelerationCommand, topic, on_command, RELIABLE)
        self.create_service(SetBool, topics.PAUSE, self._on_pause)
        self.spinner.every(TICK, self._play)

    def _on_pause(self, request: Any, response: Any) -> Any:
        self._paused, self._due, response.success = request.data, time.monotonic(), True
        return response

    def _on_command(self, role: str, message: Any) -> None:
        if message.fault:
            self.spinner.stop(TadefError(message.fault))
        elif nanoseconds(message.header.stamp) == self._stamps[self._row]:
            self._answers[role] = message.acceleration
            self._play()

    def _send(self) -> None:
        agents = next(agents_of(self._samples.states[self._row : self._row + 1]))
        self._clock_out.send(self._stamps[self._row])
        self._states.send(self._stamps[self._row], agents)

    def _play(self) -> None:
        now = time.monotonic()
        if (
            self.spinner.stopped
            or self._paused
            or now < self._due
            or len(self._answers) < len(ROLES)
        ):
            return
        for role, recorded in zip(ROLES, self._samples.commands[self._row], strict=True):
            self._differences[role] = max(
                self._differences[role], abs(self._answers[role] - recorded)
            )
        period = self._samples.time[self._row + 1] - self._samples.time[self._row]
        self._due = max(self._due, now - 0.1) + period / self.options.speed
        self._row, self._answers, self._sent_at = (self._row + 1) % (len(self._stamps) - 1), {}, now
        if self._row == 0:
            largest = ", ".join(f"{role} {value:.3g}" for role, value in self._differences.items())
            self.get_logger().info(f"played; largest difference from the bag, m/s^2: {largest}")
            self._differences = dict.fromkeys(ROLES, 0.0)
        if self._row or self.options.loop:
            self._send()
        else:
            self.spinner.stop()

    def heartbeat(self) -> None:
        """Repeat the first step until the guidance nodes have joined."""
        if missing := [role for role in ROLES if role not in self._answers]:
            if time.monotonic() - self._sent_at > ANSWER_TIMEOUT:
                raise TadefError(f"the {missing[0]} node has been silent for {ANSWER_TIMEOUT:g} s")
            if self._row == 0:
                self._send()
