"""The paper's win and loss scatter, and the worth of sharing."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from tadef_ros.palette import AMBER, COLOURS
from tadef_ros.report.study_comparison import MOST_SERIES, plot_comparison
from tadef_ros.report.study_series import key_label
from tadef_ros.report.style import panels, plain, styled
from tadef_ros.results.trajectory import Array
from tadef_ros.simulation.referee import Outcome
from tadef_ros.studies.summary import StudyResult

BLUE = COLOURS["defender"]
MOST_MARKERS = 20_000  # of each kind; more would only paint over each other


Kind = tuple[str, Any, str, str]
"""A kind of outcome: its name, which runs had it, its marker and its colour."""


def _kinds(result: StudyResult) -> list[Kind]:
    won, on_margin = result["outcome"] == Outcome.INTERCEPTED, result.on_margin()
    captured = result["outcome"] == Outcome.EVADER_CAPTURED
    kinds = (
        ("won on margin", on_margin, "o", BLUE),
        ("won off margin", won & ~on_margin, "^", AMBER),
        ("evader captured", captured, "x", COLOURS["pursuer"]),
        ("timeout or aborted", ~won & ~captured, "s", "black"),
    )
    return [kind for kind in kinds if kind[1].any()]


def _markers(result: StudyResult, kinds: Sequence[Kind]) -> list[Array]:
    """Return for each kind its first runs: their number, their varied values, and their time."""
    parts: list[list[Array]] = [[] for _ in kinds]
    for _, span, draws in result.blocks():
        runs = np.arange(span.start, span.stop)
        table = np.column_stack([runs, draws[:, :-1], result["time"][span]])
        for (_, chosen, _, _), kept in zip(kinds, parts, strict=True):
            kept.append(table[chosen[span]][: MOST_MARKERS - sum(map(len, kept))].copy())
    return [np.concatenate(kept) for kept in parts]


def _outcomes(result: StudyResult, title: str = "") -> Iterator[Figure]:
    """Yield the outcomes over the first two varied keys, and over the first and each further."""
    names, kinds = ["run", *result.study.vary, "time"], _kinds(result)
    markers, many = _markers(result, kinds), result.study.runs > 5000
    x, size = 1 if result.study.vary else 0, 1.2 if many else 3.5
    for y in range(x + 1, max(len(names) - 1, x + 2)):
        with styled():
            figure, (axes,) = panels(height=4.4)
            for (name, chosen, marker, colour), points in zip(kinds, markers, strict=True):
                label, place = f"{name} ({chosen.sum():,})", (points[:, x], points[:, y])
                axes.plot(*place, marker, color=colour, ms=size, label=label, rasterized=many)
            axes.set(xlabel=key_label(names[x]), ylabel=key_label(names[y]))
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=2, markerscale=5 / size)
            if title:
                figure.suptitle(plain(title), fontsize=10)
        yield figure


def plot_study(result: StudyResult) -> dict[str, Figure]:
    """Return a study's figures by name: where its runs are won, and its cases and grid compared."""
    design = result.study.design
    if not result.study.compares:
        numbered = enumerate(_outcomes(result), start=1)
        return {"outcomes" if n == 1 else f"outcomes_{n}": figure for n, figure in numbered}
    figures = plot_comparison(result)
    if result.study.vary and not design.grid:
        for number, case in enumerate(islice(design.cases, MOST_SERIES), start=1):
            figures[f"outcomes_case_{number}"] = next(_outcomes(result.select(case), case))
    return figures


def plot_sharing(points: Sequence[Mapping[str, Any]]) -> Figure:
    """Return the on-margin rate and the defender's effort against link delay and loss."""
    with styled():
        figure, all_axes = panels(2, 2, height=4.8, share_x=False)
        for column, key in enumerate(("link.delay", "link.loss")):
            rate, effort = all_axes[column], all_axes[column + 2]
            for law, style, colour in (("paper", "^--", AMBER), ("sampled", "o-", BLUE)):
                line = [point for point in points if (point["law"], point["key"]) == (law, key)]
                x = [point["value"] for point in line]
                rate.plot(x, [100 * p["on_margin_rate"] for p in line], style, c=colour, label=law)
                effort.semilogy(x, [p["mean_defender_effort"] for p in line], style, c=colour)
            rate.set(ylabel="On margin (%)", ylim=(0, 105))
            effort.set(xlabel=key_label(key), ylabel="Defender's effort (m²/s³)")
        all_axes[0].legend()
    return figure
