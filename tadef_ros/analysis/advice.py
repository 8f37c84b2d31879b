"""Tries each piece of advice on the recording itself, and passes on only what works."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from tadef_ros.analysis.candidates import printable
from tadef_ros.analysis.doubts.review import Doubt
from tadef_ros.analysis.request import AnalysisRequest
from tadef_ros.errors import CurableError, Cure, InputError, flags, option

MOST_TRIALS = 8  # each one reads the recording again
_DEEPEST = 3  # errors, one behind the other, that one command may mend


class Standing(NamedTuple):
    """How well an analysis went. Less is better."""

    basic_doubts: int
    other_doubts: int
    has_no_capture: bool = False

    @classmethod
    def of(cls, doubts: Sequence[Doubt], has_no_capture: bool = False) -> "Standing":
        """Count the doubts that are said."""
        basic = [doubt.is_basic for doubt in doubts if doubt.sentence]
        return cls(sum(basic), len(basic) - sum(basic), has_no_capture)


class _TriedCure(NamedTuple):
    standing: Standing
    cure: Cure
    request: AnalysisRequest


def _best(trials: Sequence[_TriedCure]) -> list[_TriedCure]:
    return [one for one in trials if one.standing == min(other.standing for other in trials)]


class Adviser:
    """Advises on one request. `attempt` analyses another, and gives no advice of its own."""

    def __init__(
        self, request: AnalysisRequest, attempt: Callable[[AnalysisRequest], Standing]
    ) -> None:
        self._request, self._attempt = request, attempt
        self._tried: dict[str, Standing | InputError | None] = {}

    def _outcome(self, request: AnalysisRequest) -> Standing | InputError | None:
        if str(request) not in self._tried and len(self._tried) < MOST_TRIALS:
            try:
                self._tried[str(request)] = self._attempt(request)
            except InputError as error:
                self._tried[str(request)] = error.with_traceback(None)
        return self._tried.get(str(request))

    def _working(
        self, request: AnalysisRequest, cures: Sequence[Cure], depth: int
    ) -> Iterator[_TriedCure]:
        """Yield the cures with which it is read, each with the further options that it needs."""
        for cure in cures:
            outcome = self._outcome(changed := request.changed(cure.arguments))
            found = [_TriedCure(outcome, cure, changed)] if isinstance(outcome, Standing) else []
            if isinstance(outcome, CurableError) and depth > 1:
                found = self._answers(changed, outcome, depth - 1)
            for trial in found:
                if not (cure.is_a_guess and any(trial.standing)):
                    yield trial._replace(cure=cure)

    def _answers(
        self, request: AnalysisRequest, error: CurableError, depth: int
    ) -> list[_TriedCure]:
        trials = list(self._working(request, error.cures, depth))
        return trials if error.is_question else _best(trials)

    def on_error(self, error: CurableError) -> InputError:
        """Return the error with the commands that get past it, each on a line of its own."""
        text, said = str(error), None
        lacks = "" if self._request.scenario_name else f", with your {option('scenario')} added"
        for _, cure, request in self._answers(self._request, error, _DEEPEST):
            if cure.words != said:
                given = ", ".join(map(option, cure.arguments, cure.arguments.values()))
                text, said = f"{text}{cure.words.replace('{}', given)}{lacks}:", cure.words
            text += f"\n  {request}"
        return InputError(printable(text))

    def on_doubt(self, doubt: Doubt, doubts: Sequence[Doubt]) -> Doubt:
        """Return one of a run's doubts with those of its cures that leave fewer."""
        trials = _best(list(self._working(self._request, doubt.cures, 1)))
        now = Standing.of(doubts)
        offers = [
            cure.words.replace("{}", flags(cure.arguments)).replace("{otherwise}", doubt.otherwise)
            for standing, cure, _ in trials
            if standing < now
        ]
        return doubt._replace(otherwise="; ".join(offers)) if offers else doubt
