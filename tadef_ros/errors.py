"""The errors that reach a user as a message and an exit status."""

import difflib
import json
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from tadef_ros.faults import Fault, FaultKind

INTERRUPTED = Fault(FaultKind.INTERRUPTED)  # the reason given for a run that a signal ended
ON_COMMAND_LINE = ContextVar("on_command_line", default=False)


class TadefError(Exception):
    """A job could not be finished."""

    exit_status = 1


class InputError(TadefError):
    """A file, key or argument is wrong; the message says which and why."""

    exit_status = 2


class Cure(NamedTuple):
    """Arguments of `analyze` that may mend a recording. It is offered only after a trial."""

    arguments: Mapping[str, Any]
    words: str = "\nRun"  # that offer it, with {} where the options go
    is_a_guess: bool = False  # then the trial must end in a capture, with no doubt


class CurableError(InputError):
    """A recording cannot be read as it was asked for. Of a question, every answer is offered."""

    def __init__(
        self, message: str, cures: Sequence[Cure] = (), *, is_question: bool = False
    ) -> None:
        super().__init__(message)
        self.cures, self.is_question = cures, is_question


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a hint that names the choice nearest to `word`, or else all of them."""
    known = list(choices)
    nearest = difflib.get_close_matches(word.lower(), known, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(known)}"


@contextmanager
def on_command_line() -> Iterator[None]:
    """Have messages name the options of `tadef`, and not the arguments of the Python interface."""
    token = ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        ON_COMMAND_LINE.reset(token)


def _flag(argument: str) -> str:
    return "--set" if argument == "changes" else f"--{argument.replace('_', '-')}"


def option(argument: str, value: object = None) -> str:
    """Return an argument, and perhaps its value, as this user types them."""
    if not ON_COMMAND_LINE.get():
        return f"'{argument}'" if value is None else f"{argument}={value!r}"
    return _flag(argument) if value is None else flags({argument: value})


def _typed(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)


def flags(arguments: Mapping[str, Any]) -> str:
    """Return arguments as the options of a command, quoted for a shell."""
    words = []
    for argument, value in arguments.items():
        values = [value]
        if isinstance(value, Mapping):
            values = [f"{key}={_typed(one)}" for key, one in value.items()]
            values = [",".join(values)] if argument == "columns" else values
        for one in values:
            words += [_flag(argument), *[str(one)] * (one is not True)]
    return shlex.join(words)
