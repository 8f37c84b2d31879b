"""`summary.csv` and `summary.tex`: a row for each case of a study, at each point of its grid."""

import math
from collections.abc import Iterable, Sequence
from itertools import product

from tadef_ros.errors import InputError, suggest
from tadef_ros.results.folder import Files
from tadef_ros.results.paper_table import (
    AS_GIVEN,
    COLUMN_WIDTH,
    EFFORT_UNIT,
    Column,
    Entry,
    IntervalEstimate,
    PaperTable,
    decimals_for,
)
from tadef_ros.studies.findings.differences import Rates, against_first, lacks_an_interval
from tadef_ros.studies.rates import TOO_FEW
from tadef_ros.studies.runs_csv import value_text

_RATES = {"wins": ("win_rate", "Wins"), "on_margin": ("on_margin_rate", "Won on time")}
# For several cases and for one: the columns in CSV, and then those in LaTeX from the widest on
_PAIRED = (
    "runs wins_interval on_margin_interval effort_difference on_margin_difference wins_difference",
    "wins on_margin_interval on_margin_difference",
    "wins on_margin on_margin_difference",
    "on_margin on_margin_difference",
)
_ALONE = (
    "runs wins_interval on_margin_interval effort",
    "wins_interval on_margin_interval effort",
    "wins on_margin_interval effort",
    "wins on_margin",
)
_LINE = 12  # letters of a name or a title, where room is short

_Filled = tuple[Column, Sequence[Entry]]


def per_cent(rates: Rates, name: str) -> IntervalEstimate:
    """Return a rate with its interval."""
    return IntervalEstimate(*(100.0 * one for one in (rates[name], *rates[f"{name}_interval"])))


def rate_decimals(rows: Iterable[Rates]) -> int:
    """Return the decimals that show one run in the total, or 99.96% would read as 100.0."""
    rare = min(min(row[key], 1 - row[key]) or 1.0 for row in rows for key, _ in _RATES.values())
    return max(math.ceil(-math.log10(100.0 * rare)), 1)


def effort_decimals(efforts: Sequence[IntervalEstimate | float]) -> int:
    """Return the decimals that show the least effort too."""
    sizes = [abs(one.value if isinstance(one, IntervalEstimate) else one) for one in efforts]
    smallest = min((size for size in sizes if size > 0.0), default=0.0)
    return min(decimals_for([smallest]), decimals_for(sizes) + 2)


class PointTable:
    """Every column that a study's summary can fill."""

    def __init__(self, summary: Rates) -> None:
        cases = summary.get("cases") or {"all runs": summary}
        self._rows = summary.get("points") or [{"case": n, **one} for n, one in cases.items()]
        self._first, self._is_paired = next(iter(cases)), len(cases) > 1
        self._keys, self._summary = list(summary.get("grid", ())), summary
        self._has_names = "cases" in summary or not self._keys

    def _measures(self, first: str) -> dict[str, _Filled]:
        rows, decimals = self._rows, rate_decimals(self._rows)
        efforts = [row["mean_defender_effort"] for row in rows]
        found: dict[str, _Filled] = {
            "runs": (Column("Runs"), [row["runs"] for row in rows]),
            "effort": (
                Column("Defender's\neffort", EFFORT_UNIT, effort_decimals(efforts)),
                efforts,
            ),
        }
        for name, (key, title) in _RATES.items():
            rates, column = [per_cent(row, key) for row in rows], Column(title, "%", decimals)
            found[name] = (
                column._replace(title=title.replace(" on", "\non")),
                [one.value for one in rates],
            )
            found[f"{name}_interval"] = column, rates
        for name in (*_RATES, "effort") if self._is_paired else ():
            paired = [against_first(row, name) if "paired" in row else math.nan for row in rows]
            column = Column(
                f"Defender's effort,\nminus that of {first}", EFFORT_UNIT, effort_decimals(paired)
            )
            if name in _RATES:
                column = Column(f"{_RATES[name][1]},\nminus {first}", "% points", decimals)
            found[f"{name}_difference"] = column, paired
        return found

    def _notes(self, names: Sequence[str]) -> list[str]:
        notes = [f"Each row has {self._rows[0]['runs']:,} runs. In brackets are 95% intervals."]
        if self._keys:
            notes.append(f"The grid is over {', '.join(self._keys)}.")
        if any(name.endswith("_difference") for name in names):
            notes.append(
                f"A difference is from {self._first}, on the same starts at the same point."
            )
        if self._is_paired and "effort" in names:
            notes.append("A mean effort counts lost runs too, which may seem cheap.")
        if "effort_difference" in names:
            notes.append("Efforts are paired, over the starts that both cases win.")
        return [*notes, TOO_FEW] if lacks_an_interval(self._summary) else notes

    def _table(self, names: Sequence[str], letters: int = 0, is_brief: bool = False) -> PaperTable:
        """A brief table calls a key by as few of its last words as tell it from the others."""
        first = self._first if not letters or len(self._first) <= letters else "the first"
        measures, filled = self._measures(first), list[_Filled]()
        for name in (name for name in names if name not in (*measures, "case", *self._keys)):
            raise InputError(f"columns: '{name}' is not known; {suggest(str(name), measures)}")
        if self._has_names:
            filled.append((Column("Case", letters=letters), [row["case"] for row in self._rows]))
        for key in self._keys:
            words = key.split(".")[-1 if ".gains." in key else 0 :]
            if sum(other.endswith(f".{words[0]}") for other in self._keys) > 1:
                words = key.split(".")
            title = "\n".join(words).replace("_", "\n") if is_brief else key
            values = [row["point"][key] for row in self._rows]
            if not all(isinstance(one, float) for one in values):
                values = [*map(value_text, values)]
            filled.append((Column(title, decimals=AS_GIVEN, letters=letters), values))
        filled += [measures[name] for name in names if name in measures]
        columns, cells = zip(*filled, strict=True)
        return PaperTable(
            "Cases", columns, [*zip(*cells, strict=True)], (), self._notes(names), True
        )

    def for_a_paper(self, columns: Sequence[str] | None = None) -> PaperTable:
        """Return it with these columns, or else with as many as fit a column of a paper."""
        if columns is not None:
            return self._table([columns] if isinstance(columns, str) else columns, is_brief=True)
        _, *layouts = _PAIRED if self._is_paired else _ALONE
        for names, letters in product(layouts, (0, _LINE)):
            if (table := self._table(names.split(), letters, True)).tight_width() <= COLUMN_WIDTH:
                break
        return table

    def files(self) -> Files:
        """Return `summary.csv`, which has every figure, and `summary.tex`."""
        whole = self._table((_PAIRED if self._is_paired else _ALONE)[0].split()).files("summary")
        return whole | {"summary.tex": self.for_a_paper().to_latex().encode(errors="replace")}
