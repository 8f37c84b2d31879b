"""Scalar helpers that keep every law finite."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

TINY = 1e-12
Function = TypeVar("Function", bound=Callable[..., Any])


def unvectorised(function: Function) -> Function:
    """Mark a pure function of floats that has no vector form, or that few steps need.

    When the study engine steps several runs at once, it calls this one for each run that needs it.
    """
    vars(function)["unvectorised"] = True
    return function


def divide(numerator: float, denominator: float) -> float:
    """Divide, treating a denominator nearer zero than `TINY` as `TINY` with its sign."""
    if abs(denominator) < TINY:
        return numerator * math.copysign(1.0 / TINY, denominator)
    return numerator / denominator


def sign(value: float) -> float:
    """Return -1, 0 or 1."""
    return 0.0 if value == 0.0 else math.copysign(1.0, value)


def clip(value: float, limit: float) -> float:
    """Keep `value` within plus or minus `limit`."""
    if value > limit:
        return limit
    return -limit if value < -limit else value


def power(base: float, exponent: float) -> float:
    """Raise to a power; the usual exponents skip `pow`, the dearest call in a step."""
    if exponent == 1.0:
        return base
    return base * base if exponent == 2.0 else math.pow(base, exponent)
