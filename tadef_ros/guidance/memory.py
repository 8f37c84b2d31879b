"""Laws that remember: a function with a third argument, or a class."""

from collections.abc import Callable
from inspect import Parameter, signature
from typing import Any

import numpy as np

from tadef_ros.guidance.situation import Law

MEMORY_SIZE = 64  # floats: enough for a Kalman filter of seven states

Definition = Callable[..., Any]
"""A law as it is written: a function of two or three arguments, or a class."""


def takes_memory(law: Definition) -> bool:
    """Tell whether a function has a third argument, other than a setting with a default."""
    try:
        third = list(signature(law).parameters.values())[2]
    except (IndexError, ValueError):  # a built-in function may have no signature
        return False
    positional = third.kind in (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
    return positional and (
        third.default is Parameter.empty or (third.name == "memory" and third.default is None)
    )


def remembers(law: Definition) -> bool:
    """Tell whether a law is given something to keep from one step to the next."""
    return isinstance(law, type) or takes_memory(law)


def afresh(definition: Definition) -> Law:
    """Return the law of one run: a new instance of a class, or a function with zeroed memory."""
    law: Definition = definition() if isinstance(definition, type) else definition
    if not takes_memory(law):
        return law
    memory = np.zeros(MEMORY_SIZE)
    return lambda situation, gains: law(situation, gains, memory)
