"""One case less another, start by start, with 95% intervals."""

import math
from collections.abc import Mapping
from typing import Any

from tadef_ros.results.paper_table import IntervalEstimate
from tadef_ros.studies.rates import rate_difference

Rates = Mapping[str, Any]

PAIRED = ("on_margin", "wins", "effort")  # in the order in which a report leads with them


def is_clear(difference: IntervalEstimate) -> bool:
    """Tell whether the interval excludes zero."""
    return difference.low > 0.0 or difference.high < 0.0


def against_first(rates: Rates, measure: str) -> IntervalEstimate:
    """Return a case less the first, from its part of a summary. A rate must be of one point."""
    pair = rates["paired"][measure]
    if measure == "effort":
        return IntervalEstimate(pair["mean_difference"], *pair["mean_difference_interval"])
    more, fewer = pair["only_this"], pair["only_first"]
    return IntervalEstimate(
        *(100 * one for one in rate_difference(more - fewer, more + fewer, rates["runs"]))
    )


def by_case(summary: Rates, measure: str) -> dict[str, list[IntervalEstimate]]:
    """Return each case but the first, less the first, at each point. Rates are in per cent."""
    found: dict[str, list[IntervalEstimate]] = {}
    alone = [{"case": name, **rates} for name, rates in summary.get("cases", {}).items()]
    for rates in summary.get("points", alone):
        if "paired" in rates:
            found.setdefault(rates["case"], []).append(against_first(rates, measure))
    return found


def paired_parts(summary: Rates) -> list[Rates]:
    """Return the rates of each case, and of each point, that is paired with the first case."""
    parts = [*summary.get("cases", {}).values(), *summary.get("points", ())]
    return [part for part in parts if "paired" in part]


def lacks_an_interval(summary: Rates) -> bool:
    """Tell whether some case, at some point, has too few starts for an interval of effort."""
    return any(math.isnan(against_first(part, "effort").low) for part in paired_parts(summary))


def leading_measure(summary: Rates) -> str:
    """Return the measure in which the cases most often differ clearly.

    Effort nearly always does, so a rate comes first if it does so twice as often as by chance.
    """

    def weight(measure: str) -> tuple[bool, int]:
        clear = [is_clear(one) for own in by_case(summary, measure).values() for one in own]
        return measure != "effort" and sum(clear) > len(clear) / 10, sum(clear)

    return max(PAIRED, key=weight)
