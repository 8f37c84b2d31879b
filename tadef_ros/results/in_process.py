"""One engagement in this process, with no ROS."""

import warnings
from array import array
from pathlib import Path

import numpy as np

from tadef_ros.errors import INTERRUPTED
from tadef_ros.guidance.state import Agents
from tadef_ros.results.result import Circumstances, Run, assess
from tadef_ros.results.trajectory import Samples
from tadef_ros.scenario.kept_state import noting_kept_state
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import guarded_laws, prepare
from tadef_ros.simulation.kinematics import Accelerations
from tadef_ros.simulation.loop import fly_plain
from tadef_ros.simulation.setup import starting_agents


class InterruptedRun(KeyboardInterrupt):
    """Ctrl-C during a run; `run` is the part that was flown."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run


class _Log:
    """Keeps every step that it observes."""

    def __init__(self, start: Agents) -> None:
        self._values = array("d")
        self(0.0, start, Accelerations(0.0, 0.0, 0.0), False)

    def __call__(self, time: float, agents: Agents, held: Accelerations, shared: bool) -> None:
        evader, defender, pursuer = agents
        self._values.extend((time, *evader, *defender, *pursuer, *held, shared))

    def samples(self) -> Samples:
        table = np.reshape(self._values, (-1, 17))
        applied = np.roll(table[:, 13:], -1, axis=0)  # a row was logged with what led to it
        return Samples(table[:, 0], table[:, 1:13], applied[:, :3], applied[:, 3])


def run_scenario(scenario: Scenario, law_folder: Path = Path()) -> Run:
    """Fly a scenario in this process.

    Args:
        scenario: What `load_scenario` returns.
        law_folder: Where to look for the module of a user's law, beside the working directory.

    Returns:
        The `Run`, in seconds and metres. A law that fails ends it as `aborted`, with the reason.

    Example:
        run_scenario(load_scenario("lab")).result.on_margin

    """
    setup, laws = prepare(scenario), guarded_laws(scenario, law_folder)
    log = _Log(starting_agents(setup))
    try:
        with noting_kept_state(laws) as notes:
            fly_plain(setup, laws, log)
    except KeyboardInterrupt:
        raise InterruptedRun(assess(scenario, log.samples(), Circumstances(INTERRUPTED))) from None
    for note in notes:
        warnings.warn(note, stacklevel=2)
    fault = next((law.fault for law in laws if law.fault), "")
    return assess(scenario, log.samples(), Circumstances(fault))
