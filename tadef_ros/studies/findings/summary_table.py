"""A study's table with a row for each case, which earlier releases stored as `summary.*`."""

import math

from tadef_ros.results.paper_table import (
    EFFORT_UNIT,
    Column,
    Entry,
    IntervalEstimate,
    PaperTable,
)
from tadef_ros.studies.findings.differences import Rates, against_first, lacks_an_interval
from tadef_ros.studies.findings.point_table import effort_decimals, per_cent, rate_decimals
from tadef_ros.studies.rates import TOO_FEW

_RATES = {"win_rate": "Wins", "on_margin_rate": "Won on time"}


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
    decimals = rate_decimals(cases.values())
    columns = [
        Column("Case"),
        Column("Runs"),
        *(Column(title, "%", decimals) for title in _RATES.values()),
        Column(title, EFFORT_UNIT, effort_decimals(efforts)),
    ]
    rows: list[list[Entry]] = [
        [name, rates["runs"], *(per_cent(rates, key) for key in _RATES), effort]
        for (name, rates), effort in zip(cases.items(), efforts, strict=True)
    ]
    return PaperTable("Cases", columns, rows, notes=notes)
