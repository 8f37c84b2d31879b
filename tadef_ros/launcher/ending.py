"""When a run's processes are to be stopped, and whether it has failed. Both launchers ask this."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from tadef_ros.faults import Fault, FaultKind
from tadef_ros.launcher.companions import Companion, describe_end

# A run cannot go on without these. They notice, and name, any other node that fails.
ESSENTIAL = ("simulator", "referee", "recorder", "player", "rotorpy_plant")


class Ending(NamedTuple):
    """In how many seconds to stop the rest, and the failure to report if it comes to that."""

    delay: float = math.inf
    failure: str = ""


def is_vital(node: str, *, errands_done: bool) -> bool:
    """Tell whether a node's failure is for the launcher to report, since no other node would."""
    # Until the errands are done no clock runs, so the referee would never miss a node.
    return node in ESSENTIAL or not (errands_done or node == "viewer")


def describe_exit(name: str, status: int) -> Fault:
    """Say how a node's process failed."""
    return describe_end(f"the {name} node", status)


class EndPolicy:
    """A run is over when its `last` node is, which gets `patience` seconds to follow the others."""

    def __init__(self, last: str, patience: float, companions: Sequence[Companion] = ()) -> None:
        self._last, self._patience = last, patience
        self._companions = {one.name: one for one in companions}  # those that still run

    def after_exit(self, name: str, status: int) -> Ending:
        """Take the exit status of a node or a companion."""
        if companion := self._companions.pop(name, None):
            failure = companion.failure(status)
            return Ending(0.0, failure) if failure else Ending()
        errands_done = not any(one.is_errand for one in self._companions.values())
        if status and is_vital(name, errands_done=errands_done):
            return Ending(0.0, describe_exit(name, status))
        if name == self._last:
            return Ending(0.0)
        if name in ESSENTIAL:
            silence = Fault(FaultKind.NODE_SILENT, node=self._last, seconds=round(self._patience))
            return Ending(self._patience, silence)
        return Ending()
