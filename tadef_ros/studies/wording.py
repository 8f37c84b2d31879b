"""A study's cases and grid in words, the same for the terminal and for a page."""

import math
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tadef_ros.results.wording import ON_TIME, Summary, Table, number, study_summary
from tadef_ros.studies.failures import FAILURES
from tadef_ros.studies.findings.answer import answer
from tadef_ros.studies.findings.differences import against_first, lacks_an_interval
from tadef_ros.studies.rates import TOO_FEW
from tadef_ros.studies.runs_csv import value_text as value_text

Rates = Mapping[str, Any]

_RATES = ("Wins, %", "On time, %", "Effort, m^2/s^3")
_MEASURES = {"wins": "Won", "on_margin": "Won on time"}


def _rate(rates: Rates, name: str) -> str:
    low, high = rates[f"{name}_interval"]
    # 99.96% must not read as 100.0, nor 0.04% as 0.0.
    digits = 1 if rates["runs"] <= 1000 or not 0 < min(rates[name], 1 - rates[name]) < 1e-3 else 4
    return f"{100 * rates[name]:.{digits}f} ({100 * low:.1f} to {100 * high:.1f})"


def _brief(value: float, sign: str = "") -> str:
    return number(value, f"{sign},.0f" if abs(value) >= 100 else f"{sign}.3g")


def _rates(rates: Rates, is_paired: bool) -> list[str]:
    """A plain mean of efforts counts lost runs, which seem cheap, and may contradict the pairs."""
    effort = [_brief(rates["mean_defender_effort"])] * (not is_paired)
    return [_rate(rates, "win_rate"), _rate(rates, "on_margin_rate"), *effort]


def _difference(rates: Rates, measure: str) -> str:
    if measure not in rates.get("paired", ()):
        return "-"
    mean, low, high = (_brief(one, "+") for one in against_first(rates, measure))
    return f"{mean} ({low} to {high})" if low != "-" else mean


def _pair(pair: Rates) -> list[str]:
    chance = "< 0.0001" if pair["p_value"] < 1e-4 else f"{pair['p_value']:.2g}"
    return [f"{pair['only_this']:,}", f"{pair['only_first']:,}", chance]


def _aborts(labelled: Mapping[str, Rates]) -> list[str]:
    return [
        f"{count:,} runs of {name} were aborted, and count as lost"
        for name, rates in labelled.items()
        if (count := rates["outcomes"]["aborted"])
    ]


def overview(summary: Rates) -> Summary:
    """Describe a study. Rates that pool its cases or points are left to the tables."""
    if "starts" not in summary:
        return study_summary(summary)
    cases, grid = summary.get("cases", {}), summary.get("grid", {})
    points = len(summary["points"]) // (len(cases) or 1) if grid else 0
    counts = ((len(cases), "case"), (points, "point"), (summary["starts"], "start"))
    size = " x ".join(f"{n:,} {noun}{'s' * (n > 1)}" for n, noun in counts if n)
    outcomes = (f"{count:,} {name}" for name, count in summary["outcomes"].items() if count)
    facts = [
        ("Answer", answer(summary)),
        ("Outcomes", ", ".join(outcomes)),
        ("On time", ON_TIME),
        ("In brackets", "95% intervals"),
    ]
    if lacks_an_interval(summary):
        facts.append(("Effort", TOO_FEW))
    return Summary(
        f"Flew {summary['runs']:,} runs: {size}.", facts, _aborts(cases or {"the grid": summary})
    )


def _case_tables(cases: Mapping[str, Rates], pooled: bool) -> list[Table]:
    """Over a whole grid there is no test, since its points may differ in opposite ways."""
    over, (first, *others) = ", over the whole grid" * pooled, cases
    rows = [[name, *_rates(rates, bool(others))] for name, rates in cases.items()]
    tables = [Table(f"Cases{over}", ("Case", *_RATES)[: len(rows[0])], rows)]
    if others and not pooled:
        pairs = [
            [name, title, *_pair(cases[name]["paired"][measure]), _difference(cases[name], measure)]
            for name in others
            for measure, title in _MEASURES.items()
        ]
        header = ["Case", "Starts", "Only by this case", f"Only by {first}", "p", "Difference, %"]
        note = "p is the chance of so large a difference if both cases were equally good."
        tables.append(Table(f"Paired with {first}", header, pairs, [note]))
    if efforts := [
        [name, _difference(cases[name], "effort"), *_pair(pair) * (not pooled)]
        for name in others
        if (pair := cases[name]["paired"].get("effort"))
    ]:
        header = ["Case", "Difference, m^2/s^3", "Less in this case", f"Less in {first}", "p"]
        note = f"This case's effort minus that of {first}, averaged over the starts that both win."
        title = f"Effort, paired with {first}{over}"
        tables.append(Table(title, header[: len(efforts[0])], efforts, [note]))
    return tables


def _grid_table(points: Sequence[Rates], cases: Sequence[str], most: int) -> Table:
    compared = len(cases) > 1
    header = [*["Case"] * bool(cases), *points[0]["point"], *_RATES[: 3 - compared]]
    header += [title.replace(",", ", paired,") for title in _RATES] * compared
    rows = [
        [
            *[point["case"]] * bool(cases),
            *map(value_text, point["point"].values()),
            *_rates(point, compared),
            *[_difference(point, measure) for measure in (*_MEASURES, "effort")] * compared,
        ]
        for point in points[:most]
    ]
    notes = [f"The first {most:,} of {len(points):,}; result.json has all."] * (len(points) > most)
    if compared:
        notes.append(
            f"A paired column is this case minus {cases[0]}, from the same starts at the same "
            "point. About one interval in twenty excludes zero by chance."
        )
    return Table("Points of the grid", header, rows, notes)


def _typical(kind: Rates) -> str:
    if math.isfinite(kind["median_margin"]):
        return f"margin {kind['median_margin']:.2f} s"
    return f"miss {_brief(kind['median_miss_distance'])} m"


def _failure_tables(summary: Rates, folder: Path | None) -> list[Table]:
    cases, meanings = summary.get("cases", {}), {kind.word: kind.meaning for kind in FAILURES}

    def command(run: int) -> str:
        return f"tadef rerun {shlex.quote(str(folder))} {run}" if folder else f".rerun({run})"

    def among(word: str) -> str:
        kinds = ((name, rates.get("failures", {}).get(word)) for name, rates in cases.items())
        return ", ".join(f"{name} ({kind['runs']:,})" for name, kind in kinds if kind)

    rows = [
        [
            meanings[word],
            f"{kind['runs']:,}",
            _typical(kind),
            command(kind["first_run"]),
            *[among(word)] * bool(cases),
        ]
        for word, kind in sorted(
            summary.get("failures", {}).items(), key=lambda one: one[1]["first_run"]
        )
    ]
    header = ["What happened", "Runs", "Median", "To see the first", *["Cases"] * bool(cases)]
    note = f"The column 'failure' of {'runs.csv' if folder else 'the table'} says this of each run."
    return [Table("Runs that were lost, or not on time", header, rows, [note])] * bool(rows)


def study_tables(
    summary: Rates, most_points: int = 1000, folder: Path | None = Path("FOLDER")
) -> list[Table]:
    """Set the cases side by side, then the kinds of failure, and then the points of the grid."""
    cases, points = summary.get("cases", {}), summary.get("points", [])
    tables = _case_tables(cases, pooled=len(points) > len(cases)) if cases else []
    tables += _failure_tables(summary, folder)
    if points and most_points:
        tables.append(_grid_table(points, list(cases), most_points))
    return tables


def brief_description(summary: Rates, folder: Path | None) -> list[Summary | Table]:
    """Describe a study, with the points of a grid only if they are few. It may have no folder."""
    few = "cases" not in summary or len(summary.get("points", ())) <= 24
    return [overview(summary), *study_tables(summary, 50 if few else 0, folder)]


def study_text(summary: Rates, folder: Path | None = Path("FOLDER")) -> str:
    """Describe a study for a terminal."""
    return "\n\n".join(str(part).rstrip() for part in brief_description(summary, folder))
