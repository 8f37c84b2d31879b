"""One agent's guidance outside the loop: for a node, or for the replay of a bag."""

import math
from collections import deque
from contextlib import nullcontext
from typing import Any, NamedTuple

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.guidance.catalogue import is_users, where_defined, where_it_failed
from tadef_ros.guidance.memory import Definition, afresh, remembers
from tadef_ros.guidance.situation import Law, Situation
from tadef_ros.guidance.state import Agents, direction
from tadef_ros.guidance.watching import watch_of
from tadef_ros.simulation.command import command, view_of
from tadef_ros.simulation.kinematics import across_los
from tadef_ros.simulation.link import arrives, is_fresh
from tadef_ros.simulation.setup import Setup

OVERFLOW = "; a number on that line is too large for a float, so limit it, as in exp(min(x, 700))"


class GuardedLaw:
    """The law of one run, with its memory. If it fails it answers NaN, and keeps the fault."""

    def __init__(self, role: str, name: str, law: Definition) -> None:
        self._role, self.name = role, name
        self.law, self.remembers = law, remembers(law)
        self.fault = NO_FAULT
        self._running: Law | None = None
        self._watched = watch_of(name).running if is_users(name) else nullcontext

    def start_over(self) -> None:
        """Empty the law's memory, for another run."""
        if self.remembers:
            self._running = None

    def __call__(self, situation: Situation, gains: Any) -> float:
        """Return the law's answer, or NaN with `fault` set."""
        try:
            with self._watched():
                if self._running is None:
                    self._running = afresh(self.law)
                accel = float(self._running(situation, gains))
        except (Exception, SystemExit) as error:
            problem = f"raised {type(error).__name__}: {error}"
            place = where_it_failed(error, self.law) + OVERFLOW * isinstance(error, OverflowError)
        else:
            if math.isfinite(accel):
                return accel
            problem, place = f"returned {accel}", where_defined(self.law)
        problem += f" at t = {situation.time:g} s{place}"
        self.fault = Fault(FaultKind.LAW_FAILED, self._role, law=self.name, problem=problem)
        return math.nan


def for_new_run(law: Definition) -> Law:
    """Return a law, guarded or not, that remembers nothing of an earlier run."""
    if isinstance(law, GuardedLaw):
        law.start_over()
        return law
    return afresh(law)


class Delivery(NamedTuple):
    """A value that has crossed the link."""

    accel: float
    sent: float


class Transmitter:
    """The link's delay and losses, for commands made at any times."""

    def __init__(self) -> None:
        self._in_transit: deque[tuple[int, Delivery]] = deque()

    def send(self, setup: Setup, time: float, accel: float) -> Delivery | None:
        """Send a value, and return the newest one that arrives now."""
        step = round(time / setup.period)
        if self._in_transit and step < self._in_transit[-1][0]:
            self._in_transit.clear()
        self._in_transit.append((step, Delivery(accel, time)))
        arrived = None
        while self._in_transit and self._in_transit[0][0] + setup.link.delay_steps <= step:
            sent_step, delivery = self._in_transit.popleft()
            if arrives(setup, sent_step):
                arrived = delivery
        return arrived


class Pilot:
    """Turns states, and what it has heard of the evader's acceleration, into commands."""

    def __init__(self, role: str, law: GuardedLaw, setup: Setup) -> None:
        self.role, self.law, self.setup = role, law, setup
        self.forget()

    def forget(self) -> None:
        """Drop what was heard and remembered, as when time starts over."""
        self._evader_accel, self._arrival = 0.0, -math.inf
        self._time, self._answer = math.inf, (0.0, False)

    def hear(self, time: float, evader_accel: float) -> None:
        """Take the evader's acceleration as it arrives."""
        if math.isfinite(evader_accel):
            self._evader_accel, self._arrival = evader_accel, time

    def steer(self, time: float, agents: Agents) -> tuple[float, bool]:
        """Return the command, NaN if the law failed, and whether it knew the evader's.

        A law with memory sees each time once. Until a flight's engagement begins its time is zero,
        so the law keeps nothing of the take-off or the run-up.
        """
        if time <= 0.0 or time < self._time:
            self.law.start_over()
        elif time == self._time and self.law.remembers:
            return self._answer
        shared = is_fresh(self.setup, self._arrival, time)
        agent, view = getattr(self.setup, self.role), view_of(agents, time)
        accel = command(self.law, self.setup, agent, view, self._evader_accel, shared)
        self._time, self._answer = time, (accel, shared)
        return self._answer


def as_vector(role: str, agents: Agents, accel: float) -> tuple[float, float]:
    """Return a command's east and north parts."""
    if role == "defender":
        return across_los(agents, accel)
    x, y = direction(getattr(agents, role))
    return -accel * y, accel * x
