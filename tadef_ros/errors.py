"""The errors that reach a user as a message and an exit status."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tadef_ros.faults import Fault, FaultKind

INTERRUPTED = Fault(FaultKind.INTERRUPTED)  # the reason given for a run that a signal ended
ON_COMMAND_LINE = ContextVar("on_command_line", default=False)


class TadefError(Exception):
    """A job could not be finished."""

    exit_status = 1


class InputError(TadefError):
    """A file, key or argument is wrong; the message says which and why."""

    exit_status = 2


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


def option(argument: str, value: object = None) -> str:
    """Return an argument, and perhaps its value, as this user types them."""
    if not ON_COMMAND_LINE.get():
        return f"'{argument}'" if value is None else f"{argument}={value!r}"
    flag = "--set" if argument == "changes" else f"--{argument.replace('_', '-')}"
    return flag if value is None or value is True else f"{flag} {value}"
