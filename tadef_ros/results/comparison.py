"""Several runs side by side, and beside a reference: a paper's experimental section."""

import math
import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from tadef_ros.errors import InputError
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.columns import dataframe
from tadef_ros.results.folder import load_run
from tadef_ros.results.outcome import CLOSE_CALL, RESULT_FORMAT, Result
from tadef_ros.results.paper_table import EFFORT_UNIT, Column, Entry, PaperTable, decimals_for
from tadef_ros.results.result import Run
from tadef_ros.results.wording import Summary, comparison_table
from tadef_ros.scenario.unused_keys import differ_in_flight

Stored = Run | str | Path

FAR_APART = 0.1  # of the pursuer's first range: a start that far off is not the same start
MOST_NAMED = 5  # keys in one warning
_CRITERIA = {"margin": "s", "capture_radius": "m"}  # by which a run is judged
_MEASURES = {
    "time": Column("Time", "s", 2),
    "margin": Column("Margin", "s", 2),
    "miss_distance": Column("Miss", "m", 3),
    "evader_clearance": Column("Clearance", "m", 2),
    "defender_effort": Column("Defender's\neffort", EFFORT_UNIT),
}
_PATH_ERRORS = {f"{r}_path_error": Column(f"{r.title()}'s\npath error", "m") for r in ROLES}


def flaw_of(run: Run) -> str:
    """Return why none of a run's figures may go into a mean, if there is a reason."""
    result = run.result
    if result.outcome == "aborted":
        return "aborted"
    # To leave out the close calls would be to choose the margins by their size.
    if any(CLOSE_CALL not in doubt for doubt in result.doubts):
        return "in doubt"
    return "partial" if result.partial else ""


def _is_judged(run: Run) -> bool:
    """Tell whether a run surely was, or surely was not, won on time."""
    return flaw_of(run) in ("", "aborted") and not run.result.is_close_call


def _on_time(result: Result) -> str:
    if result.is_close_call:
        return "too close"
    return "yes" if result.on_margin else "no"


def distances(run: Run, reference: Run, role: str) -> Any:
    """Return how far an agent is from the reference's at each time, up to the earlier verdict."""
    time, known = run.trajectory["t"], reference.trajectory
    if not len(known):
        return time[:0]
    rows = (time >= known["t"][0]) & (time <= min(run.result.time, reference.result.time))
    east, north = (
        run.trajectory[name][rows] - np.interp(time[rows], known["t"], known[name])
        for name in (f"{role}_x", f"{role}_y")
    )
    return np.hypot(east, north)


def _figures(run: Run, reference: Run | None) -> dict[str, float]:
    result = run.result
    figures = {key: getattr(result, key, math.nan) for key in _MEASURES}
    figures["defender_effort"] = result.control_effort["defender"]
    for key, role in zip(_PATH_ERRORS, ROLES, strict=True) if reference else ():
        apart = distances(run, reference or run, role)
        figures[key] = float(np.sqrt(np.mean(apart**2))) if len(apart) else math.nan
    return dict.fromkeys(figures, math.nan) if result.outcome == "aborted" else figures


@dataclass(frozen=True, repr=False)
class Comparison:
    """What `compare` returns. `plot` draws it, and a notebook shows its table.

    Attributes:
        runs: The runs, by their labels.
        reference: The run that they are set beside, or None.
        groups: The labels of each group's runs, by its name. It is empty if all are one group.

    """

    runs: Mapping[str, Run]
    reference: Run | None = None
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def parts(self) -> dict[str, "Comparison"]:
        """Return the comparison of each group alone. With no groups, it is itself, unnamed."""
        return {
            name: Comparison({label: self.runs[label] for label in labels}, self.reference)
            for name, labels in self.groups.items()
        } or {"": self}

    def _row(self, label: str, run: Run, reference: Run | None) -> dict[str, Any]:
        return {
            "run": label,
            "outcome": run.result.outcome,
            "left_out": flaw_of(run),
            "on_margin": run.result.on_margin,
            **_figures(run, reference),
        }

    @cached_property
    def _rows(self) -> list[dict[str, Any]]:
        return [self._row(label, run, self.reference) for label, run in self.runs.items()]

    def _columns(self) -> dict[str, Column]:
        return _MEASURES | (_PATH_ERRORS if self.reference else {})

    def _statistics(self, key: str) -> dict[str, Any]:
        kept = [row[key] for row in self._rows if not row["left_out"] and math.isfinite(row[key])]
        return {
            "mean": float(np.mean(kept)) if kept else math.nan,
            "deviation": float(np.std(kept, ddof=1)) if kept[1:] else math.nan,
            "count": len(kept),
            "left_out": len(self._rows) - len(kept),
        }

    def _totals(self) -> dict[str, Any]:
        judged = [run.result for run in self.runs.values() if _is_judged(run)]
        return {
            "measures": {key: self._statistics(key) for key in self._columns()},
            "won_on_time": sum(result.on_margin for result in judged),
            "judged": len(judged),
        }

    def summary(self) -> dict[str, Any]:
        """Return what `tadef compare --json` prints, in seconds, metres and m^2/s^3."""
        parts = self.parts() if self.groups else {}
        groups = {name: {"runs": [*one.runs], **one._totals()} for name, one in parts.items()}
        return {
            "runs": [dict(row) for row in self._rows],
            "reference": self.reference and self._row("reference", self.reference, None),
            **self._totals(),
            **({"groups": groups} if groups else {}),
            "warnings": [*self.warnings()],
            "format": RESULT_FORMAT,
        }

    def _mixed(self, group: str) -> Iterator[str]:
        """Say in which keys the runs' scenarios differ. A seed is meant to."""
        first, *others = (run.scenario for run in self.runs.values())
        found = dict.fromkeys(key for other in others for key in differ_in_flight(first, other))
        if keys := [key for key in found if key not in ("seed", *_CRITERIA)]:
            more = f" and {len(keys) - MOST_NAMED} more keys" if keys[MOST_NAMED:] else ""
            named, where = ", ".join(keys[:MOST_NAMED]), f"in {group}, " if group else ""
            yield f"{where}the runs' scenarios differ in {named}{more}, and the means mix them"

    def _copies(self) -> Iterator[str]:
        originals = (
            {self.reference.trajectory.table.tobytes(): "the reference"} if self.reference else {}
        )
        for label, run in self.runs.items():
            original = originals.setdefault(run.trajectory.table.tobytes(), label)
            if original != label and run.result.steps:
                yield f"{label} is a copy of {original}, or the very same run, and no new trial"

    def warnings(self) -> Iterator[str]:
        """Yield what makes the runs unlike one another or the reference, and each copy."""
        every = [*self.runs.values(), *filter(None, [self.reference])]
        for key, unit in _CRITERIA.items():
            if len(values := sorted({getattr(run.scenario, key) for run in every})) > 1:
                listed = ", ".join(f"{value:g}" for value in values)
                yield f"the runs' scenarios differ in {key}: {listed} {unit}"
        for name, part in self.parts().items():
            yield from part._mixed(name)
        if self.reference and (flaw := flaw_of(self.reference)):
            yield f"the reference is itself {flaw}"
        first = next(iter(self.runs.items()))
        name, anchor = ("the reference", self.reference) if self.reference else first
        allowed = FAR_APART * anchor.trajectory["range_ep"][:1].sum()
        for label, run in self.runs.items():
            apart = max(distances(run, anchor, role)[:1].sum() for role in ROLES)
            if apart > allowed:
                effect = ", which is then part of its path errors" if self.reference else ""
                yield (
                    f"{label} begins {apart:.2f} m from {name}{effect}; check its origins, and "
                    "that its time zero is the engagement's"
                )
        yield from self._copies()

    def _total_rows(self, group: str, with_zeros: bool) -> list[list[Entry]]:
        totals, of = self._totals(), f" of {group}" if group else ""
        means, deviations, left_out = (
            [one[key] for one in totals["measures"].values()]
            for key in ("mean", "deviation", "left_out")
        )
        left_out = [len(self.runs) - totals["judged"], *left_out]
        rows: list[list[Entry]] = [
            [f"Mean{of}", "", f"{totals['won_on_time']} of {totals['judged']}", *means],
            ["Deviation", "", "", *deviations],
        ]
        return [*rows, ["Left out", "", *left_out]] if with_zeros or any(left_out) else rows

    def table(self, *, with_zeros: bool = False) -> PaperTable:
        """Return a row for each run, then each group's totals. `with_zeros` keeps an idle row."""
        summary, columns = self.summary(), self._columns()
        for key, column in columns.items():
            if not column.decimals:
                values = (row[key] for row in self._rows if not row["left_out"])
                least = 2 if column.unit == "m" else -9
                columns[key] = column._replace(decimals=min(max(decimals_for(values), least), 3))

        def cells(row: Mapping[str, Any], run: Run) -> list[Entry]:
            flaw, outcome = row["left_out"], row["outcome"].replace("_", " ")
            outcome += f" ({flaw})" * (flaw not in ("", outcome))
            figures = (row.get(key, math.nan) for key in columns)
            return [row["run"], outcome, _on_time(run.result), *figures]

        totals = [
            row for name, one in self.parts().items() for row in one._total_rows(name, with_zeros)
        ]
        if self.reference:
            totals.append(cells(summary["reference"], self.reference))
        close_calls = []
        if any(run.result.is_close_call for run in self.runs.values()):
            close_calls = [f"A run that is only {CLOSE_CALL} stays in both."]
        notes = [
            "The deviation is the sample's. A figure is left out of it, and of the mean, if it is "
            "withheld or has no meaning, or if its run is in doubt, partial or aborted.",
            *close_calls,
            *["A path error is the rms distance from the reference's agent at the same time."]
            * bool(self.reference),
            *comparison_table({label: run.result for label, run in self.runs.items()}).notes,
        ]
        titles = [Column("Run"), Column("Outcome"), Column("On time"), *columns.values()]
        return PaperTable(
            "Runs", titles, [*map(cells, self._rows, self.runs.values())], totals, notes
        )

    def to_dataframe(self) -> Any:
        """Return a pandas table with a row for each run, in seconds, metres and m^2/s^3.

        `left_out` says why a run counts in no mean, and is empty if it counts.
        """
        columns = {key: [row[key] for row in self._rows] for key in self._rows[0]}
        if group_of := {label: name for name, own in self.groups.items() for label in own}:
            columns["group"] = [group_of[label] for label in self.runs]
        return dataframe(columns)

    def to_latex(self) -> str:
        """Return the table of `comparison.tex`, which needs the package booktabs."""
        return self.table().to_latex()

    def overview(self) -> Summary:
        """Return the answer in a sentence."""
        counts = [
            "{won_on_time} of {judged} runs".format(**one._totals())
            + (f" of {name}" if name else "")
            for name, one in self.parts().items()
        ]
        verdict = f"Won on time in {', and '.join(counts)}."
        if unjudged := len(self.runs) - self._totals()["judged"]:
            names = ", ".join(label for label, run in self.runs.items() if not _is_judged(run))
            verdict += f" {unjudged} more cannot be judged: {names}."
        return Summary(verdict, [])

    def __repr__(self) -> str:
        return f"{self.overview()}\n\n{self.table().text()}".rstrip()

    def _repr_html_(self) -> str:
        return self.overview().html() + self.table().text().html()


def labelled(runs: Sequence[Stored]) -> dict[str, Stored]:
    """Call each folder by its name or, if two share one, by its path. A run gets its number."""
    names = [
        f"run {number}" if isinstance(one, Run) else Path(one).expanduser().resolve().name
        for number, one in enumerate(runs, start=1)
    ]
    if len(set(names)) < len(names):
        names = [
            name if isinstance(one, Run) else str(one).replace(os.sep, "/")
            for name, one in zip(names, runs, strict=True)
        ]
    return dict(zip(names, runs, strict=True))


def _identity(one: object) -> object:
    return Path(one).expanduser().resolve() if isinstance(one, str | Path) else id(one)


def _checked(one: object, argument: str = "runs") -> Stored:
    if not isinstance(one, Run | str | Path):
        raise InputError(f"{argument}: give a Run or a run's folder, and not {type(one).__name__}")
    return one


def _loaded(one: object, argument: str) -> Run:
    stored = _checked(one, argument)
    return stored if isinstance(stored, Run) else load_run(stored)


def without_repeats(runs: Sequence[Stored], reference: Stored | None) -> list[Stored]:
    """Drop a folder that is given twice, or is the reference: a pattern may well match it."""
    seen, kept = {_identity(reference)}, []
    for one in runs:
        if isinstance(one, Run) or _identity(one) not in seen:
            kept.append(one)
        seen.add(_identity(one))
    return kept or list(runs[:1])


def grouped(
    groups: Mapping[str, Sequence[Stored]], reference: Stored | None
) -> tuple[dict[str, Stored], dict[str, list[str]]]:
    """Return the runs of some groups by their labels, and the labels of each group."""
    members = {
        name: without_repeats([*map(_checked, own)], reference) for name, own in groups.items()
    }
    every = [one for own in members.values() for one in own]
    mentions = Counter(map(_identity, every))
    for name, own in members.items():
        if not own:
            raise InputError(f"the group '{name}' has no runs")
        for one in own:
            if not isinstance(one, Run) and mentions[_identity(one)] > 1:
                raise InputError(f"{one}: it is in two groups")
    labels = iter(runs := labelled(every))
    return runs, {str(name): [*islice(labels, len(own))] for name, own in members.items()}


def compare(
    runs: Stored | Sequence[Stored] | Mapping[str, Stored] | Mapping[str, Sequence[Stored]],
    reference: Stored | None = None,
) -> Comparison:
    """Set runs side by side, with the mean and deviation of each measure, as `tadef compare` does.

    Args:
        runs: `Run`s or results folders, in a list, or in a dict whose keys label them. A dict
            of lists gives a mean for each list.
        reference: The run or folder, such as a simulation, from which path errors are measured.

    Returns:
        A `Comparison`, in seconds, metres and m^2/s^3. Doubted and withheld figures are in no mean.

    Example:
        print(compare(["flights/1", "flights/2"], reference="sim").to_latex())

    """
    groups: dict[str, list[str]] = {}
    if isinstance(runs, Mapping) and any(isinstance(one, list | tuple) for one in runs.values()):
        lists: Any = {k: one if isinstance(one, list | tuple) else [one] for k, one in runs.items()}
        runs, groups = grouped(lists, reference)
    elif not isinstance(runs, Mapping):
        is_many = hasattr(runs, "__iter__") and not isinstance(runs, str)
        given: Any = runs if is_many else [runs]
        runs = labelled(without_repeats([_checked(one) for one in given], reference))
    if not runs:
        raise InputError("runs: give at least one")
    loaded = {str(label): _loaded(one, "runs") for label, one in runs.items()}
    return Comparison(
        loaded, None if reference is None else _loaded(reference, "reference"), groups
    )
