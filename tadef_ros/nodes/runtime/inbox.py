"""Gathers a guidance node's inputs, in whatever order they come, into the steps to answer."""

from dataclasses import dataclass, field
from typing import NamedTuple

from tadef_ros.guidance.state import ROLES, Agents, State, coast
from tadef_ros.simulation.setup import NANOSECONDS

# A publisher that is this many steps ahead is not waiting for us, so we stop waiting too.
PATIENCE = 50
MOST_FRAMES = 2000


class Heard(NamedTuple):
    """A message about the evader's acceleration."""

    stamp: int
    accel: float | None  # None if the link lost it


class Step(NamedTuple):
    """Everything needed for one command."""

    stamp: int
    agents: Agents
    heard: Heard | None


@dataclass
class _Frame:
    states: dict[str, State] = field(default_factory=dict)
    heard: Heard | None = None


class SynchronousInbox:
    """For states that share a stamp: a step is ready once everything with its stamp is here."""

    def __init__(self, *, listens: bool) -> None:
        self._waits = listens
        self._frames: dict[int, _Frame] = {}

    def put_state(self, role: str, stamp: int, state: State) -> Step | None:
        """Take a state."""
        frame = self._frame(stamp)
        frame.states[role] = state
        self._waits = self._waits and len(self._frames) < PATIENCE
        return self._ready(stamp, frame)

    def put_heard(self, heard: Heard) -> Step | None:
        """Take a message about the evader's acceleration."""
        frame = self._frame(heard.stamp)
        frame.heard, self._waits = heard, True
        return self._ready(heard.stamp, frame)

    def _frame(self, stamp: int) -> _Frame:
        if stamp not in self._frames:
            if len(self._frames) >= MOST_FRAMES:
                del self._frames[next(iter(self._frames))]
            self._frames[stamp] = _Frame()
        return self._frames[stamp]

    def _ready(self, stamp: int, frame: _Frame) -> Step | None:
        if len(frame.states) < len(ROLES) or (self._waits and frame.heard is None):
            return None
        # Each topic arrives in order, so a frame that was opened earlier can never fill up.
        while self._frames.pop(next(iter(self._frames))) is not frame:
            pass
        return Step(stamp, Agents(**frame.states), frame.heard)


class AsynchronousInbox:
    """For states with their own times: each of our own is a step, and the rest coast to it."""

    def __init__(self, role: str, timeout: float, *, needs_defender: bool) -> None:
        self._role, self._timeout, self._needs_defender = role, timeout, needs_defender
        self._latest: dict[str, tuple[int, State]] = {}
        self._unanswered = False
        self.heard: Heard | None = None

    def put_state(self, role: str, stamp: int, state: State) -> Step | None:
        """Take a state."""
        self._latest[role] = stamp, state
        self._unanswered |= role == self._role
        if not self._unanswered:
            return None
        now = self._latest[self._role][0]
        fresh = {
            name: coast(known, age)
            for name, (then, known) in self._latest.items()
            if abs(age := (now - then) / NANOSECONDS) <= self._timeout
        }
        if "pursuer" in fresh and not self._needs_defender:
            fresh.setdefault("defender", fresh["pursuer"])  # which asks for no help
        if len(fresh) < len(ROLES):
            return None
        self._unanswered = False
        return Step(now, Agents(**fresh), self.heard)
