"""The paper's win and loss scatter, and the worth of sharing.

Each `draw_` function fills the axes that it is given, and applies no style of its own.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tadef_ros.palette import AMBER, COLOURS
from tadef_ros.report import canvas
from tadef_ros.report.canvas import Drawing, Figures, Place
from tadef_ros.report.legibility import legibly
from tadef_ros.report.studies.cases import comparison_drawings
from tadef_ros.report.studies.plan_view import mapped_role, to_scale
from tadef_ros.report.studies.series import (
    EFFORT,
    MOST_SERIES,
    ON_MARGIN,
    Measure,
    case_label,
    key_label,
)
from tadef_ros.report.style import in_full, styled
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
        ("won on time", on_margin, "o", BLUE),
        ("won, not on time", won & ~on_margin, "^", AMBER),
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


def _planes(result: StudyResult) -> list[tuple[str, str]]:
    """Return the first varied key with each other; with fewer than two, the run or its time."""
    varied = list(result.study.vary)
    return [(varied[0], key) for key in varied[1:]] or [((*varied, "run")[0], "time")]


def draw_outcomes(ax: Axes, result: StudyResult, keys: Sequence[str] = ()) -> None:
    """Draw each run's outcome over two varied `keys`, by default the first two, with a legend.

    Of a study with cases or a grid, give it one `select`.
    """
    names, kinds = ["run", *result.study.vary, "time"], _kinds(result)
    keys, many = keys or _planes(result)[0], result.study.runs > 5000
    x, y = map(names.index, keys)
    size = 1.2 if many else 2.5 if result.study.runs > 2000 else 3.5
    for (name, chosen, marker, colour), points in zip(kinds, _markers(result, kinds), strict=True):
        label, place = f"{name} ({chosen.sum():,})", (points[:, x], points[:, y])
        ax.plot(*place, marker, color=colour, ms=size, label=label, rasterized=many)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(in_full)
    canvas.label_x(ax, key_label(keys[0]))
    canvas.label_y(ax, key_label(keys[1]))
    canvas.legend_above(ax, markerscale=5 / size)
    to_scale(ax, result.study, result.study.scenario, keys)


def _outcomes(result: StudyResult, keys: Sequence[str], case: str, ax: Place) -> Figure:
    figure, (axes,) = canvas.panels(height=6.0 if mapped_role(keys) else 4.4, ax=ax)
    draw_outcomes(axes, result.select(case) if case else result, keys)
    if case and (legend := axes.get_legend()):
        legend.set_title(canvas.wrapped(case_label(result, case), canvas.inches(axes)[0]))
        legend.get_title().set_fontweight("bold")
    return figure


def study_drawings(result: StudyResult) -> dict[str, Drawing]:
    """Return what draws each figure of a study, by name."""
    design, planes = result.study.design, _planes(result)
    if not result.study.compares:
        names = ["outcomes", *(f"outcomes_{number + 1}" for number in range(1, len(planes)))]
        return {n: partial(_outcomes, result, k, "") for n, k in zip(names, planes, strict=True)}
    drawings = comparison_drawings(result)
    if result.study.vary and not design.grid:
        for number, case in enumerate(islice(design.cases, MOST_SERIES), start=1):
            drawings[f"outcomes_case_{number}"] = partial(_outcomes, result, planes[0], case)
    return drawings


def plot_study(result: StudyResult) -> dict[str, Figure]:
    """Draw the figures of a study's report: where its runs are won, and its cases compared.

    Args:
        result: What `run_study` or `load_study_result` returns.

    Returns:
        Matplotlib figures by name. Rates are in per cent, and efforts in m^2/s^3.

    Example:
        plot_study(result)["difference"].savefig("difference.pdf")

    """
    return Figures({name: legibly(draw) for name, draw in study_drawings(result).items()})


def draw_sharing(ax: Axes, points: Sequence[Mapping[str, Any]], key: str, measure: Measure) -> None:
    """Draw one measure of both laws against the link's delay or loss."""
    for law, style, colour in (("paper", "^--", AMBER), ("sampled", "o-", BLUE)):
        line = [point for point in points if (point["law"], point["key"]) == (law, key)]
        x, y = [point["value"] for point in line], [measure.value(dict(one)) for one in line]
        ax.plot(x, y, style, c=colour, label=law)
    scale = {"yscale": "log"} if measure is EFFORT else {"ylim": (0, 105)}
    ax.set(xlabel=key_label(key), ylabel=measure.label, **scale)


def plot_sharing(points: Sequence[Mapping[str, Any]]) -> Figure:
    """Return the on-margin rate and the defender's effort against link delay and loss."""
    with styled():
        figure, all_axes = canvas.panels(2, 2, height=4.8, share_x=False)
        drawn = product((ON_MARGIN, EFFORT), ("link.delay", "link.loss"))
        for axes, (measure, key) in zip(all_axes, drawn, strict=True):
            draw_sharing(axes, points, key, measure)
        all_axes[0].legend()
    return figure
