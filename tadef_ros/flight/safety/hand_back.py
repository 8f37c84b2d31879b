"""Gives a Crazyflie back to its own planner without stopping its motors.

In firmware from 2023.07, each setpoint stops the planner and outranks it. `go_to` starts the
planner, and `notify_setpoints_stop` puts it in charge. A stopped planner that is in charge turns
the motors off, and so do two seconds without a setpoint while it is not.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Protocol

# In seconds after the last setpoint. The first round is over before the vehicle levels out, at
# 0.5 s. The others make up for a setpoint that was later still, and end before a launcher kills.
ROUNDS = (0.25, 1.15, 2.05)
PATIENCE = 0.55  # s for the answer to a round's `go_to`
QUEUED = 0.04  # s; the C++ server answers when it has queued a packet, and sends a notice first
LAST_CHANCE = 1.5  # s after the last setpoint, when another still comes in time
PAUSE = 3.0  # s of setpoints before the next attempt
GO_TO, NOTICE = "go_to", "notify_setpoints_stop"
HOLD_TIME = 1  # s in which a `go_to` brings the vehicle to rest where it is


class Answer(Protocol):
    """A service's answer, which may be late or never come."""

    def done(self) -> bool:
        """Tell whether it has come."""


@dataclass
class ServiceCall:
    """A call of one of the two services. Whoever sends it fills in the `answer`."""

    service: str
    answer: Answer | None = None

    def done(self) -> bool:
        """Tell whether it was sent and answered."""
        return self.answer is not None and self.answer.done()


class Outbox:
    """Collects what one step of a hand-back sends."""

    def __init__(self) -> None:
        self._requests, self._must_hold = list[ServiceCall](), False

    def hold(self) -> None:
        """Ask for one more setpoint."""
        self._must_hold = True

    def go_to(self) -> Answer:
        """Start the planner, on a hover where the vehicle is."""
        self._requests.append(ServiceCall(GO_TO))
        return self._requests[-1]

    def notify(self) -> Answer:
        """Put the planner in charge."""
        self._requests.append(ServiceCall(NOTICE))
        return self._requests[-1]

    def emptied(self) -> tuple[list[ServiceCall], bool]:
        """Return the requests, and whether a setpoint is to follow them."""
        taken, self._requests, self._must_hold = (self._requests, self._must_hold), [], False
        return taken


class HandBack:
    """Begins at the last setpoint. If the server does not answer, it holds the vehicle itself."""

    def __init__(self, link: Outbox) -> None:
        self._link, self._now, self._steps = link, 0.0, self._until_handed_back()
        self.is_ending = False  # the bridge is, so it cannot go on holding the vehicle
        self.may_be_landing = False  # the status has said `finished`, so a `go_to` is not repeated
        self.is_in_doubt = False  # an answer is overdue
        self.is_over = False  # it will send nothing more
        self._answers: list[Answer] = []

    @property
    def is_done(self) -> bool:
        """Whether it is over, and the server has answered its last round."""
        return self.is_over and all(answer.done() for answer in self._answers)

    def step(self, now: float) -> bool:
        """Send what is due, and tell whether there is more to come."""
        self._now = now
        self.is_over = not next(self._steps, False)
        return not self.is_over

    def _wait(self, until: float, answer: Answer | None = None) -> Iterator[bool]:
        while self._now < until and not (answer and answer.done()):
            yield True

    def _gives_up_on(self, answer: Answer) -> bool:
        self.is_in_doubt = not answer.done()
        return self.is_in_doubt and not self.is_ending

    def _notify(self) -> Answer:
        # A late setpoint may have stopped the planner again. It now has only an instant for that,
        # and the planner would then be started again at once.
        self._link.go_to()
        notice = self._link.notify()
        self._link.go_to()
        return notice

    def _attempt(self) -> Generator[bool, None, bool]:
        began = self._now
        for start in ROUNDS:
            yield from self._wait(began + start)
            if start != ROUNDS[0] and self.may_be_landing:
                return True
            plan = self._link.go_to()
            yield from self._wait(began + start + PATIENCE, plan)
            if start == ROUNDS[0] and self._gives_up_on(plan):
                return False
            yield from self._wait(self._now + QUEUED * plan.done())
            notice = self._notify()
            self._answers = [plan, notice]
            if start == ROUNDS[0]:
                yield from self._wait(began + LAST_CHANCE, notice)
                if self._gives_up_on(notice):
                    return False
        yield from self._wait(began + ROUNDS[-1] + PATIENCE, notice)
        return True

    def _until_handed_back(self) -> Iterator[bool]:
        while not (yield from self._attempt()):
            again = self._now + PAUSE
            while self._now < again and not self.is_ending:
                self._link.hold()
                yield True
