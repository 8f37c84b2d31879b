"""The errors that reach a user as a message and an exit status."""

import difflib
from collections.abc import Iterable

from tadef_ros.faults import Fault, FaultKind

INTERRUPTED = Fault(FaultKind.INTERRUPTED)  # the reason given for a run that a signal ended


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
