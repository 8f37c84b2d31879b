"""What the doubts are made from, and what they are made into."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tadef_ros.analysis.repair.timeline import Timeline
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack
from tadef_ros.analysis.selection import Selection
from tadef_ros.errors import Cure
from tadef_ros.results.result import Run

CAPTURES = ("evader_captured", "intercepted")  # in the order of `Timeline.ranges`


class Doubt(NamedTuple):
    """What was measured, the stretch of the run that it is about, and what may be done."""

    sentence: str
    start: float
    end: float
    cures: Sequence[Cure] = ()  # each is offered only if the analysis does better with it
    otherwise: str = ""  # the advice if none does
    is_basic: bool = False  # the recording is misread, or too little, so no other doubt is said

    @property
    def said(self) -> str:
        """The sentence with its advice."""
        is_advised = self.sentence and self.otherwise
        return f"{self.sentence}; {self.otherwise}" if is_advised else self.sentence


def said_once(doubts: Sequence[Doubt]) -> Iterator[Doubt]:
    """Yield the first of some doubts with one cause, and of the rest only their stretches."""
    first, *more = doubts
    again = f" (it also happens at {more[0].start:.2f} s)" if more else ""
    yield first._replace(sentence=first.sentence + again)
    yield from (Doubt("", other.start, other.end) for other in more)


@dataclass(frozen=True)
class Evidence:
    """What a verdict on a recording rests on."""

    vehicles: Sequence[VehicleTrack]
    timeline: Timeline
    selection: Selection | None = None  # None for the states that our own nodes published
    by_arrival: bool = False
    doubts: Sequence[Doubt] = ()  # that reading it has already raised
    is_unwatched: bool = False  # a flight of ours whose referee got no `ROLE/tracking` to check
    unjoined: str = ""  # says so, if the poses are in different frames
    advise: Callable[[Doubt, Sequence[Doubt]], Doubt] | None = None  # tries a doubt's cures
    is_flight: bool = False  # the paths are estimated from the poses that our bridges passed on


@dataclass(frozen=True)
class Review:
    """The evidence beside the run that was made from it."""

    run: Run
    vehicles: Sequence[VehicleTrack]
    timeline: Timeline
    selection: Selection | None
    by_arrival: bool
    is_flight: bool = False

    @property
    def is_estimated(self) -> bool:
        """Whether the states come from the estimator, and are not taken as they were published."""
        return self.is_flight or self.selection is not None

    @property
    def end(self) -> float:
        """The last time that the referee looked at."""
        return float(self.run.trajectory["t"][-1])

    @property
    def radius(self) -> float:
        """The capture radius."""
        return self.run.scenario.capture_radius

    @property
    def is_capture(self) -> bool:
        """Whether the verdict is a capture, of either agent."""
        return self.run.result.outcome in CAPTURES

    def cut(self, name: str, time: float, words: str = "use {}") -> Cure:
        """Return `--skip` or `--until` with the value that cuts at a time of this run."""
        return Cure(
            {name: round(float(time) + (self.selection.skip if self.selection else 0.0), 2)}, words
        )

    def if_it_begins_later(self, time: float) -> list[Cure]:
        """Return the advice to skip a fault that ends at `time`, if the verdict would remain."""
        if not self.selection or time >= self.run.result.time:
            return []
        words = "if the engagement begins later, use {}; if not, {otherwise}"
        return [self.cut("skip", time + 0.01, words)._replace(is_a_guess=True)]
