"""What a study found, in a sentence."""

from collections.abc import Callable
from operator import itemgetter

from tadef_ros.results.paper_table import IntervalEstimate, decimals_for
from tadef_ros.studies.findings.differences import (
    Rates,
    by_case,
    is_clear,
    lacks_an_interval,
    leading_measure,
)
from tadef_ros.studies.runs_csv import value_text

MOST_NAMED = 3  # cases, from the one that differs most
_OVER_A_GRID: dict[str, tuple[str, Callable[[float], str]]] = {
    "on_margin_rate": ("The share that is won on time", "{:.1%}".format),
    "win_rate": ("The share that is won", "{:.1%}".format),
    "mean_defender_effort": (
        "The defender's mean effort",
        lambda effort: f"{effort:,.{max(decimals_for([effort]), 0)}f} m^2/s^3",
    ),
}
_DEEDS = {"on_margin": "wins on time", "wins": "wins", "effort": "spends"}


def _way(measure: str, is_more: bool) -> str:
    return f"{'more' if is_more else 'less'} {'effort' if measure == 'effort' else 'often'}"


def _by_how_much(measure: str, difference: IntervalEstimate) -> str:
    unit = "m^2/s^3" if measure == "effort" else "percentage points"
    digits = max(decimals_for([difference.value]), 0) if measure == "effort" else 1
    low, high = sorted(map(abs, difference[1:]))
    size, low_text, high_text = (f"{one:,.{digits}f}" for one in (abs(difference.value), low, high))
    return f"{_way(measure, difference.value > 0)}, by {size} {unit} ({low_text} to {high_text})"


def _at_how_many(measure: str, differences: list[IntervalEstimate]) -> str:
    clear = [one.value > 0 for one in differences if is_clear(one)]
    ways = sorted({*clear}, key=clear.count, reverse=True)
    counts = " and ".join(f"{_way(measure, way)} at {clear.count(way):,}" for way in ways)
    return f"{counts} of the {len(differences):,} points"


def _of_cases(summary: Rates) -> str:
    first, measure = next(iter(summary["cases"])), leading_measure(summary)
    cases = by_case(summary, measure)
    clear = {name: own for name, own in cases.items() if any(map(is_clear, own))}
    if not clear:
        if lacks_an_interval(summary):
            return f"No case differs clearly from {first} in wins or wins on time."
        return f"No case differs clearly from {first} in wins, wins on time or effort."
    sizes = {
        name: sum(abs(one.value) for one in own if is_clear(one)) for name, own in clear.items()
    }
    named = sorted(clear, key=sizes.__getitem__, reverse=True)[:MOST_NAMED]
    parts = [
        f"{name} {_DEEDS[measure]} "
        + (_at_how_many(measure, own) if own[1:] else _by_how_much(measure, own[0]))
        for name, own in clear.items()
        if name in named
    ]
    rest = f"; {len(clear) - len(named)} more cases differ by less" * (len(clear) > len(named))
    # One interval in twenty excludes zero by chance.
    estimates = [one for own in cases.values() for one in own]
    is_few = sum(map(is_clear, estimates)) <= len(estimates) / 20
    return (
        f"Against {first}, {'; '.join(parts)}{rest}." + " Chance alone would give as many." * is_few
    )


def _of_a_grid(summary: Rates) -> str:
    """Say how each measure varies, and those that do first."""
    varying, steady = [], []
    for key, (words, form) in _OVER_A_GRID.items():
        ends = [pick(summary["points"], key=itemgetter(key)) for pick in (min, max)]
        low, high = (form(one[key]) for one in ends)
        at = [", ".join(f"{k} = {value_text(v)}" for k, v in one["point"].items()) for one in ends]
        if low == high:
            steady.append(f"{words} is {low} at every point.")
        else:
            varying.append(f"{words} goes from {low} at {at[0]} to {high} at {at[1]}.")
    return " ".join([*varying, *steady])


def answer(summary: Rates) -> str:
    """Say how the cases differ, or else what the grid changes, or else how many runs were won."""
    if len(summary.get("cases", ())) > 1:
        return _of_cases(summary)
    if "points" in summary:
        return _of_a_grid(summary)
    on_time = round(summary["on_margin_rate"] * summary["runs"])
    return f"Won {summary['wins']:,} of {summary['runs']:,} runs, and {on_time:,} on time."
