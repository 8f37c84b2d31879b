"""`summary.csv` and `summary.tex`: a row for each case of a study."""

import math

from tadef_ros.results.paper_table import (
    EFFORT_UNIT,
    Column,
    Entry,
    IntervalEstimate,
    PaperTable,
    decimals_for,
)
from tadef_ros.studies.findings.differences import Rates, against_first, lacks_an_interval
from tadef_ros.studies.rates import TOO_FEW

_RATES = {"win_rate": "Wins", "on_margin_rate": "Won on time"}


def _per_cent(rates: Rates, name: str) -> IntervalEstimate:
    return IntervalEstimate(*(100.0 * one for one in (rates[name], *rates[f"{name}_interval"])))


def summary_table(summary: Rates) -> PaperTable:
    """Return a study's main table. Of several cases, the effort is given only in pairs."""
    cases = summary.get("cases") or {"all runs": summary}
    first, *others = cases
    notes = ["In brackets are 95% intervals."]
    efforts: list[IntervalEstimate | float] = [cases[first]["mean_defender_effort"]]
    title = "Defender's\neffort"
    if others:
        efforts = [math.nan, *(against_first(cases[name], "effort") for name in others)]
        title = f"Defender's effort,\nminus that of {first}"
        notes.append("Efforts are paired, over the starts that both cases win.")
    if lacks_an_interval(summary):
        notes.append(TOO_FEW)
    if "points" in summary:
        notes.append("Each figure is over the whole grid.")
    sizes = [abs(one.value if isinstance(one, IntervalEstimate) else one) for one in efforts]
    smallest = min((size for size in sizes if size > 0.0), default=0.0)
    # One run in the total must show, or 99.96% would read as 100.0.
    rare = min(min(r[name], 1 - r[name]) or 1.0 for r in cases.values() for name in _RATES)
    decimals = max(math.ceil(-math.log10(100.0 * rare)), 1)
    columns = [
        Column("Case"),
        Column("Runs"),
        *(Column(title, "%", decimals) for title in _RATES.values()),
        Column(title, EFFORT_UNIT, min(decimals_for([smallest]), decimals_for(sizes) + 2)),
    ]
    rows: list[list[Entry]] = [
        [name, rates["runs"], *(_per_cent(rates, key) for key in _RATES), effort]
        for (name, rates), effort in zip(cases.items(), efforts, strict=True)
    ]
    return PaperTable("Cases", columns, rows, notes=notes)
