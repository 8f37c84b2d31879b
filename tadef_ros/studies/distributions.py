"""How a varied key is drawn: uniformly between two bounds, or from a normal distribution."""

import math
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from tadef_ros.errors import suggest
from tadef_ros.results.trajectory import Array
from tadef_ros.scenario.section import check_range, to_number

REACH = 8.0  # standard deviations; one draw in 10^15 would lie further out
NORMAL_KEYS = ("normal", "within")
_STANDARD = NormalDist()


class Normal(NamedTuple):
    """A normal distribution, truncated to the range from `low` to `high`."""

    mean: float
    deviation: float
    low: float = -math.inf
    high: float = math.inf

    def chances(self) -> tuple[float, float]:
        """Return the chances, before truncation, of a value below each bound."""
        if self.deviation == 0.0:
            return _STANDARD.cdf(-REACH), _STANDARD.cdf(REACH)
        low, high = ((bound - self.mean) / self.deviation for bound in (self.low, self.high))
        return _STANDARD.cdf(max(low, -REACH)), _STANDARD.cdf(min(high, REACH))


Distribution = tuple[float, float] | Normal
"""A plain pair is uniform."""


def _pair(value: Any, form: str) -> tuple[float, float]:
    if not isinstance(value, list | tuple):
        raise ValueError(f"expected {form}")
    if len(value) != 2:
        cause = "a decimal comma splits a number in two"
        raise ValueError(f"expected 2 numbers, not {len(value)} ({cause})")
    return to_number(value[0]), to_number(value[1])


def _range(value: Any, form: str) -> tuple[float, float]:
    low, high = _pair(value, form)
    if high < low:
        raise ValueError(f"the lower bound {low:g} is above the upper, {high:g}")
    return low, high


def parse(value: Any, allowed: tuple[float, float]) -> Distribution:
    """Read what a file gives for a key with the `allowed` range, or raise `ValueError`."""
    if not isinstance(value, dict):
        return _range(value, "a list in square brackets, [low, high], or {normal: [mean, sd]}")
    if unknown := [key for key in value if key not in NORMAL_KEYS]:
        raise ValueError(f"unknown key '{unknown[0]}'; {suggest(unknown[0], NORMAL_KEYS)}")
    mean, deviation = _pair(value.get("normal"), "normal: [mean, sd]")
    if deviation < 0.0:
        raise ValueError(f"the standard deviation must not be negative, but is {deviation:g}")
    low, high = _range(value["within"], "within: [low, high]") if "within" in value else allowed
    low, high = max(low, allowed[0]), min(high, allowed[1])
    try:
        check_range(mean, low, high)
    except ValueError as error:
        raise ValueError(f"the mean {error}") from None
    return Normal(mean, deviation, low, high)


def to_content(distribution: Distribution) -> Any:
    """Undo `parse`."""
    if not isinstance(distribution, Normal):
        return distribution
    mean, deviation, low, high = distribution
    cut = low > mean - REACH * deviation or high < mean + REACH * deviation
    return {"normal": [mean, deviation]} | ({"within": [low, high]} if cut else {})


def bounds(distribution: Distribution) -> tuple[float, float]:
    """Return the least and the greatest value that can be drawn."""
    if not isinstance(distribution, Normal):
        return distribution
    mean, deviation, low, high = distribution
    return max(low, mean - REACH * deviation), min(high, mean + REACH * deviation)


def middle(distribution: Distribution) -> float:
    """Return a typical value."""
    return distribution.mean if isinstance(distribution, Normal) else sum(distribution) / 2


def drawn(distribution: Distribution, uniform: Array) -> Array:
    """Turn numbers between 0 and 1 into draws, one for one, so that no key disturbs another."""
    low, high = bounds(distribution)
    if not isinstance(distribution, Normal):
        return low + (high - low) * uniform
    first, last = distribution.chances()
    standard = np.array(list(map(_STANDARD.inv_cdf, (first + (last - first) * uniform).tolist())))
    return np.asarray(np.clip(distribution.mean + distribution.deviation * standard, low, high))
