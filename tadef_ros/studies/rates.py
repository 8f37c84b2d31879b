"""Rates with their intervals, and the paired comparison of two cases.

Arrays here have a row for each point of a grid and a column for each start. All points fly the same
starts, so it is the starts that are independent, not the runs.
"""

import math
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]
Values = NDArray[np.float64]

# A few costly starts decide a mean effort, and a small sample often has none of them. No interval
# then holds, not even the bootstrap's.
LEAST_STARTS = 100
TOO_FEW = (
    f"With fewer than {LEAST_STARTS} starts that both cases win, there are too few starts for an "
    "interval of effort."
)


def wilson_interval(wins: float, runs: int) -> tuple[float, float]:
    """Return Wilson's 95% interval for a rate."""
    z = NormalDist().inv_cdf(0.975)
    centre = wins + z * z / 2.0
    spread = z * math.sqrt(wins * (runs - wins) / runs + z * z / 4.0)
    low, high = ((centre + side * spread) / (runs + z * z) for side in (-1.0, 1.0))
    return 0.0 if wins == 0 else low, 1.0 if wins == runs else high


def interval(successes: Flags) -> tuple[float, float]:
    """Return the interval of a rate. Over several points it errs on the wide side."""
    points, starts = successes.shape
    return wilson_interval(int(successes.sum()) / points, starts)


def rate_difference(total: float, squares: float, starts: int) -> tuple[float, float, float]:
    """Return the difference of two paired rates, and Bonett and Price's 95% interval.

    Each start has a difference from -1 to 1; give their `total`, and that of their `squares`. One
    start more each way keeps the interval honest when the two cases seldom differ.
    """
    centre = total / (starts + 2)
    variance = ((squares + 2.0) / (starts + 2) - centre**2) / (starts + 2)
    spread = NormalDist().inv_cdf(0.975) * math.sqrt(variance)
    return total / starts, max(centre - spread, -1.0), min(centre + spread, 1.0)


def sign_test(one_way: int, other_way: int) -> float:
    """Return the exact two-sided chance of a split this uneven between two equal cases."""
    if one_way == other_way:
        return 1.0
    from scipy.special import bdtr

    return min(1.0, 2.0 * float(bdtr(min(one_way, other_way), one_way + other_way, 0.5)))


def paired(this: Flags, first: Flags) -> dict[str, Any]:
    """Count the starts from which each case succeeds at more points than the other, and test them.

    At one point these are the starts won by only one of the two, and the test is McNemar's.
    """
    ours, theirs = this.sum(axis=0, dtype=np.int32), first.sum(axis=0, dtype=np.int32)
    only_this, only_first = int((ours > theirs).sum()), int((ours < theirs).sum())
    return {
        "only_this": only_this,
        "only_first": only_first,
        "p_value": sign_test(only_this, only_first),
    }


def paired_means(this: Values, first: Values, both: Flags) -> dict[str, Any]:
    """Compare a cost in the runs that `both` marks, with one mean difference for each start.

    It gives the mean of those, and the sign test of which costs less. From `LEAST_STARTS` on, the
    mean has Student's 95% interval.
    """
    points = both.sum(axis=0)
    differences = np.where(both, this - first, 0.0).sum(axis=0)[points > 0] / points[points > 0]
    starts = len(differences)
    mean, spread = float(differences.mean()) if starts else math.nan, math.nan
    if starts >= LEAST_STARTS:
        from scipy.special import stdtrit

        spread = float(stdtrit(starts - 1, 0.975) * differences.std(ddof=1)) / math.sqrt(starts)
    return paired(differences[np.newaxis] < 0.0, differences[np.newaxis] > 0.0) | {
        "starts": starts,
        "mean_difference": mean,
        "mean_difference_interval": (mean - spread, mean + spread),
    }
