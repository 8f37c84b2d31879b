"""An engagement that is stepped from outside, by commands that come from elsewhere."""

from tadef_ros.simulation.kinematics import Accelerations, advance
from tadef_ros.simulation.referee import judge, opening_verdict
from tadef_ros.simulation.sensing import history_size, sense
from tadef_ros.simulation.setup import Setup, starting_agents, time_at


class World:
    """The true `agents`, the `reported` ones, and the `verdict` at `step`."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self.step = setup, 0
        self.agents = starting_agents(setup)
        self.verdict = opening_verdict(self.agents, 0.0)
        self._achieved = Accelerations(0.0, 0.0, 0.0)
        self._history = [0.0] * history_size(setup)
        self.reported = sense(setup, self._history, 0, self.agents)

    def advance(self, commands: Accelerations) -> None:
        """Hold the commands for one step."""
        setup, before = self.setup, self.agents
        self.agents, self._achieved = advance(setup, before, self._achieved, commands)
        start, end = time_at(setup, self.step), time_at(setup, self.step + 1)
        self.verdict = judge(setup, self.verdict, before, self.agents, start, end)
        self.step += 1
        self.reported = sense(setup, self._history, self.step, self.agents)
