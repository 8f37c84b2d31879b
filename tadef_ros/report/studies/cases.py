"""The figures of cases and grids: side by side, and along one numeric axis.

Each `draw_` function fills the axes that it is given, and applies no style of its own.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tadef_ros.palette import AMBER, COLOURS
from tadef_ros.report import canvas
from tadef_ros.report.canvas import Drawing, Place
from tadef_ros.report.studies.maps import draw_map as draw_map
from tadef_ros.report.studies.maps import maps_of
from tadef_ros.report.studies.series import (
    CLEAR,
    EFFORT,
    MEASURES,
    MOST_SERIES,
    WINS,
    Measure,
    drawn_axes,
    gather,
    key_label,
)
from tadef_ros.report.style import LINE_STYLES, in_full
from tadef_ros.studies.findings.differences import leading_measure
from tadef_ros.studies.summary import StudyResult

MOST_BARS = 40
DOUBLING = 1.7
BLUE = COLOURS["defender"]
_COLOURS = (BLUE, AMBER, COLOURS["evader"], COLOURS["pursuer"], "#CC79A7", "#56B4E9", "black")
_ZERO: dict[str, Any] = {"color": "0.4", "linewidth": 0.7, "zorder": 1}


def _key_to_marks(measures: Sequence[Measure]) -> list[Line2D]:
    mark = Line2D([], [], marker="o", ms=4, ls="", color="black", label=CLEAR)
    return [mark] * measures[0].is_difference


def _look(result: StudyResult, measure: Measure, row: int) -> tuple[str, Any]:
    """Return the colour and the dash of a series. Differences lack the first case's series."""
    design = result.study.design
    if measure.is_difference:
        row += len(design.scenarios) // len(design.cases)
    return _COLOURS[row % len(_COLOURS)], LINE_STYLES[row % len(LINE_STYLES)]


def _spread_if_doubling(ax: Axes, points: Sequence[float]) -> None:
    """Make the x axis logarithmic if each point, but for a zero, about doubles the last."""
    steps = np.array(sorted(point for point in points if point))
    if len(steps) > 2 and steps[0] > 0.0 and (steps[1:] / steps[:-1]).min() > DOUBLING:
        if 0.0 in points:
            ax.set_xscale("symlog", linthresh=steps[0], linscale=0.3)
        else:
            ax.set_xscale("log")
        ax.set_xticks(sorted(points))
        ax.minorticks_off()


def draw_cases(ax: Axes, result: StudyResult, measure: Measure = WINS, room: float = 2.0) -> None:
    """Draw one measure of each case: with its interval, or the mean effort as a bar.

    The names get `room` inches.
    """
    gathered = gather(result, [], MOST_BARS, differences=measure.is_difference)
    for row, (_, series) in enumerate(gathered):
        rates, (colour, _) = series[()], _look(result, measure, row)
        if measure is EFFORT:
            ax.barh(row, measure.value(rates), height=0.5, color=colour)
        else:
            face = "white" if measure.is_difference and not measure.is_clear(rates) else colour
            ax.plot(measure.interval(rates), (row, row), "|-", color=colour)
            ax.plot(measure.value(rates), row, "o", color=colour, mfc=face, ms=4)
    if measure.is_difference:
        ax.axvline(0.0, **_ZERO)
    ax.set_ylim(len(gathered) - 0.5, -0.5)
    ax.set_yticks(range(len(gathered)), [canvas.wrapped(label, room) for label, _ in gathered])
    ax.yaxis.set_gid(canvas.NAMES)
    ax.xaxis.set_major_formatter(in_full)
    canvas.label_x(ax, measure.label)


def _measures_for(ax: Place, measures: Sequence[Measure]) -> Sequence[Measure]:
    """One panel of the caller's has room for one measure."""
    return measures[:1] if len(canvas.axes_in(ax)) == 1 else measures


def _side_by_side(result: StudyResult, ax: Place, measures: Sequence[Measure] = MEASURES) -> Figure:
    measures, room = _measures_for(ax, measures), 1.2 if canvas.is_narrow(ax) else 2.0
    gathered = gather(result, [], MOST_BARS, differences=measures[0].is_difference)
    lines = max(canvas.wrapped(label, room).count("\n") for label, _ in gathered) + 1
    height = 1.1 + (0.18 + 0.14 * lines) * len(gathered)
    figure, all_axes = canvas.panels(1, len(measures), height, share_x=False, ax=ax)
    for axes, measure in zip(all_axes, measures, strict=True):
        draw_cases(axes, result, measure, room)
        axes.tick_params(labelleft=axes is all_axes[0])
    canvas.legend_above(all_axes[0], _key_to_marks(measures))
    return figure


def draw_curve(ax: Axes, result: StudyResult, measure: Measure = WINS, key: str = "") -> None:
    """Draw one measure along a gridded `key`, by default the first, with a line for each case."""
    key = key or drawn_axes(result)[0]
    gathered = gather(result, [key], MOST_SERIES, differences=measure.is_difference)
    for row, (label, series) in enumerate(gathered):
        colour, style = _look(result, measure, row)
        x, y = np.array([(place[0], measure.value(rates)) for place, rates in series.items()]).T
        low, high = np.array(list(map(measure.interval, series.values()))).T
        marker = "o" if len(x) <= 40 and not measure.is_difference else ""
        ax.plot(x, y, marker=marker, ms=3, ls=style, color=colour, label=label)
        ax.fill_between(x, low, high, color=colour, alpha=0.18, lw=0)
        if any(clear := list(map(measure.is_clear, series.values()))):
            ax.plot(x[clear], y[clear], "o", ms=4, color=colour)
    if measure.is_difference:
        ax.axhline(0.0, **_ZERO)
    _spread_if_doubling(ax, result.study.design.grid[key])
    canvas.label_x(ax, key_label(key))
    canvas.label_y(ax, measure.label)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(in_full)


def _curves(
    result: StudyResult, key: str, ax: Place, measures: Sequence[Measure] = MEASURES
) -> Figure:
    measures = _measures_for(ax, measures)
    is_a_row = (
        ax is None
        and canvas.columns_for(len(measures), 1, shape=2.0) > 1
        and not canvas.is_narrow()
    )
    shape = (1, len(measures)) if is_a_row else (len(measures), 1)
    figure, all_axes = canvas.panels(*shape, 2.1 + 1.3 * len(measures), ax=ax)
    for axes, measure in zip(all_axes, measures, strict=True):
        draw_curve(axes, result, measure, key)
        if ax is None and not is_a_row:
            axes.label_outer()
    canvas.legend_above(
        all_axes[0], [*canvas.labelled_lines(all_axes[0]), *_key_to_marks(measures)]
    )
    return figure


def _difference(result: StudyResult, name: str, ax: Place) -> Figure:
    """Each case less the first, in one measure; by default, that in which they differ most."""
    name, axes = name or leading_measure(result.summary()), drawn_axes(result)
    measure = next(one for one in MEASURES if one.name == name).less_the_first()
    if len(axes) > 1:
        return maps_of(result, measure, ax)
    return _curves(result, axes[0], ax, [measure]) if axes else _side_by_side(result, ax, [measure])


def comparison_drawings(result: StudyResult) -> dict[str, Drawing]:
    """Return what draws the cases' difference, the cases side by side, and curves or maps."""
    axes, drawings = drawn_axes(result), dict[str, Drawing]()
    if len(result.study.design.cases) > 1:
        drawings["difference"] = partial(_difference, result, "")
    if not axes or len(result.study.design.scenarios) > 1:
        drawings["cases"] = partial(_side_by_side, result)
    if len(axes) >= 2:
        drawings |= {f"map_{one.name}": partial(maps_of, result, one) for one in MEASURES}
    for number, key in enumerate(axes if len(axes) != 2 else [], start=1):
        drawings["curve" if number == 1 else f"curve_{number}"] = partial(_curves, result, key)
    return drawings


def single_measures(result: StudyResult) -> dict[str, Drawing]:
    """Return what draws each measure alone, of the figures that have several."""
    whole: dict[str, Any] = comparison_drawings(result) if result.study.compares else {}
    return {
        f"{name}_{measure.name}": partial(_difference, result, measure.name)
        if draw.func is _difference
        else partial(draw, measures=[measure])
        for name, draw in whole.items()
        if draw.func is not maps_of
        for measure in MEASURES
    }


def figure_notes(result: StudyResult) -> list[str]:
    """Say what the figures pool or leave out."""
    axes, count = drawn_axes(result), len(result.study.design.scenarios)
    notes = ["Each figure pools the numeric axes that it does not show."] * (len(axes) > 2)
    if count > (most := MOST_SERIES if axes else MOST_BARS):
        notes.append(f"Some figures show only the first {most} of {count} cases or settings.")
    return notes
