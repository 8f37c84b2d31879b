"""The figures of cases and grids: side by side, along one numeric axis, and over two.

Each `draw_` function fills the axes that it is given, and applies no style of its own.
"""

import textwrap
from collections.abc import Sequence
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import EngFormatter

from tadef_ros.palette import AMBER, COLOURS
from tadef_ros.report import canvas
from tadef_ros.report.canvas import Drawing, Place
from tadef_ros.report.studies.plan_view import mapped_role, to_scale
from tadef_ros.report.studies.series import (
    EFFORT,
    MEASURES,
    WINS,
    Measure,
    Series,
    gather,
    key_label,
)
from tadef_ros.report.style import LINE_STYLES
from tadef_ros.results.trajectory import Array
from tadef_ros.studies.study import Study
from tadef_ros.studies.summary import StudyResult

LABEL_WIDTH = 28  # characters
LEAST_MAP = 2.2  # inches of height
MOST_BARS = 40
MOST_SERIES = 12  # of curves, and of maps
MOST_WRITTEN = 8  # along an axis of a map whose cells hold their values
BLUE = COLOURS["defender"]
_COLOURS = (BLUE, AMBER, COLOURS["evader"], COLOURS["pursuer"], "#CC79A7", "#56B4E9", "black")


Gathered = Sequence[tuple[str, Series]]


def _in_full(value: float, place: object = None) -> str:
    return str(EngFormatter(sep="")(value)) if value >= 1000 else f"{value:g}"


def _short(value: float, measure: Measure) -> str:
    if measure is not EFFORT and 99.9 < value < 100.0:
        return ">99.9"
    return _in_full(float(f"{value:.3g}"))


def _scale(axis: Any, measure: Measure) -> None:
    if measure is EFFORT:
        axis.set_major_formatter(_in_full)


def _drawn_axes(result: StudyResult) -> list[str]:
    design = result.study.design
    return [key for key in design.numeric_axes if len(design.grid[key]) > 1]


def draw_cases(ax: Axes, result: StudyResult, measure: Measure = WINS) -> None:
    """Draw one measure of each case: a rate with its interval, or the effort as a bar."""
    gathered = gather(result, [], MOST_BARS)
    for row, (_, series) in enumerate(gathered):
        if measure is EFFORT:
            ax.barh(row, measure.value(series[()]), height=0.5, color=BLUE)
        else:
            ax.plot(measure.interval(series[()]), (row, row), "|-", color=BLUE)
            ax.plot(measure.value(series[()]), row, "o", color=BLUE, ms=4)
    ax.set(xlabel=measure.label, ylim=(len(gathered) - 0.5, -0.5))
    ax.set_yticks(
        range(len(gathered)), [textwrap.fill(label, LABEL_WIDTH) for label, _ in gathered]
    )
    _scale(ax.xaxis, measure)


def _measures_for(ax: Place, measures: Sequence[Measure]) -> Sequence[Measure]:
    """One panel of the caller's has room for one measure."""
    return measures[:1] if len(canvas.axes_in(ax)) == 1 else measures


def _side_by_side(result: StudyResult, ax: Place, measures: Sequence[Measure] = MEASURES) -> Figure:
    measures, is_stacked = _measures_for(ax, measures), ax is None and canvas.is_narrow()
    labels = [textwrap.fill(label, LABEL_WIDTH) for label, _ in gather(result, [], MOST_BARS)]
    lines = max(label.count("\n") for label in labels) + 1
    height = 0.8 + (0.18 + 0.14 * lines) * len(labels)
    shape = (len(measures), 1) if is_stacked else (1, len(measures))
    figure, all_axes = canvas.panels(*shape, height, share_x=False, ax=ax)
    for axes, measure in zip(all_axes, measures, strict=True):
        draw_cases(axes, result, measure)
        axes.tick_params(labelleft=is_stacked or axes is all_axes[0])
    return figure


def draw_curve(ax: Axes, result: StudyResult, measure: Measure = WINS, key: str = "") -> None:
    """Draw one measure along a gridded `key`, by default the first, with a line for each case."""
    key = key or _drawn_axes(result)[0]
    gathered = gather(result, [key], MOST_SERIES)
    for (label, series), colour, style in zip(gathered, cycle(_COLOURS), cycle(LINE_STYLES)):
        x, y = [place[0] for place in series], list(map(measure.value, series.values()))
        low, high = np.array(list(map(measure.interval, series.values()))).T
        marker = "o" if len(x) <= 40 else ""
        ax.plot(x, y, marker=marker, ms=3, ls=style, color=colour, label=label)
        ax.fill_between(x, low, high, color=colour, alpha=0.18, lw=0)
    ax.set_xlabel(key_label(key))
    canvas.label_y(ax, measure.label)
    _scale(ax.yaxis, measure)


def _curves(
    result: StudyResult, key: str, ax: Place, measures: Sequence[Measure] = MEASURES
) -> Figure:
    measures = _measures_for(ax, measures)
    figure, all_axes = canvas.panels(len(measures), 1, 2.1 + 1.3 * len(measures), ax=ax)
    for axes, measure in zip(all_axes, measures, strict=True):
        draw_curve(axes, result, measure, key)
        if ax is None:
            axes.label_outer()
    canvas.legend_above(all_axes[0])
    return figure


class _Maps(NamedTuple):
    """One measure over the first two numeric axes, with a table for each series."""

    keys: Sequence[str]
    values: list[list[float]]  # along each key
    labels: list[str]
    tables: Array
    norm: Normalize


def _tabulate(result: StudyResult, measure: Measure, gathered: Gathered | None = None) -> _Maps:
    keys = _drawn_axes(result)[:2]
    gathered = gathered or gather(result, keys, MOST_SERIES)
    x, y = (sorted(result.study.design.grid[key]) for key in keys)
    tables = np.array([[[measure.value(s[i, j]) for i in x] for j in y] for _, s in gathered])
    # One scale for all, and never so narrow that a start or two look like a trend.
    high = float(tables.max()) or 1.0
    least_span = 0.05 * high if measure is EFFORT else 10.0
    low = max(min(float(tables.min()), high - least_span), 0.0)
    norm = Normalize(low, max(high, low + least_span))
    return _Maps(keys, [x, y], [label for label, _ in gathered], tables, norm)


def _is_even(values: Sequence[float]) -> bool:
    return bool(np.allclose(np.diff(values), values[1] - values[0], rtol=1e-3, atol=0.0))


def _draw_table(ax: Axes, study: Study, maps: _Maps, measure: Measure, series: int) -> AxesImage:
    # Evenly spaced values lie where they belong. Others get a cell each, and their own ticks.
    even = list(map(_is_even, maps.values))
    x, y = (
        one if is_even else range(len(one)) for one, is_even in zip(maps.values, even, strict=True)
    )
    (left, right), (bottom, top) = (
        (at[0] - (at[1] - at[0]) / 2, at[-1] + (at[1] - at[0]) / 2) for at in (x, y)
    )
    table, extent = maps.tables[series], (left, right, bottom, top)
    image = ax.imshow(table, "viridis", maps.norm, origin="lower", aspect="auto", extent=extent)
    ax.grid(False)
    ax.set_xlabel(key_label(maps.keys[0]))
    canvas.label_y(ax, key_label(maps.keys[1]))
    ax.set_title(textwrap.fill(maps.labels[series], 36), fontsize="medium")
    for axis, places, values in zip((ax.xaxis, ax.yaxis), (x, y), maps.values, strict=True):
        if places is not values or len(values) <= MOST_WRITTEN:
            every = -(-len(values) // MOST_WRITTEN)
            axis.set_ticks(places[::every], [f"{value:.4g}" for value in values[::every]])
    if all(even) and mapped_role(maps.keys):
        to_scale(ax, study, list(study.design.scenarios.values())[series], maps.keys)
    elif max(table.shape) <= MOST_WRITTEN:
        for (j, i), value in np.ndenumerate(table):
            text, colour = _short(value, measure), "black" if maps.norm(value) > 0.6 else "white"
            ax.text(x[i], y[j], text, ha="center", va="center", color=colour, fontsize="small")
    return image


def draw_map(ax: Axes, result: StudyResult, measure: Measure = WINS, series: int = 0) -> AxesImage:
    """Draw one measure of one case over two gridded keys. Returns the image, for a colour bar."""
    return _draw_table(ax, result.study, _tabulate(result, measure), measure, series)


def _maps(result: StudyResult, gathered: Gathered, measure: Measure, ax: Place) -> Figure:
    is_stacked = len(canvas.axes_in(ax)) > 1 or canvas.is_narrow(ax)
    maps, columns = _tabulate(result, measure, gathered), 1 if is_stacked else min(len(gathered), 2)
    rows = -(-len(gathered) // columns)
    height = 4.0 if len(gathered) == 1 else 2.7 * rows
    figure, all_axes = canvas.panels(rows, columns, height, share_x=False, ax=ax)
    if ax is None and is_stacked and rows > 1:
        figure.set_figheight(max(figure.get_figheight(), LEAST_MAP * rows))
    for series in range(len(gathered)):
        image = _draw_table(all_axes[series], result.study, maps, measure, series)
    for unused in all_axes[len(gathered) :]:
        unused.set_axis_off()
    with rc_context({"axes.grid": False}):  # or Matplotlib 3.5 warns
        bar = figure.colorbar(image, ax=all_axes, label=measure.label, aspect=20 * rows)
    _scale(bar.ax.yaxis, measure)
    return figure


def comparison_drawings(result: StudyResult) -> dict[str, Drawing]:
    """Return what draws the cases side by side, a curve for one numeric axis, and maps for two."""
    axes, drawings = _drawn_axes(result), dict[str, Drawing]()
    if not axes or len(result.study.design.scenarios) > 1:
        drawings["cases"] = partial(_side_by_side, result)
    if len(axes) >= 2:
        gathered = gather(result, axes[:2], MOST_SERIES)
        drawings |= {f"map_{one.name}": partial(_maps, result, gathered, one) for one in MEASURES}
    for number, key in enumerate(axes if len(axes) != 2 else [], start=1):
        drawings["curve" if number == 1 else f"curve_{number}"] = partial(_curves, result, key)
    return drawings


def single_measures(result: StudyResult) -> dict[str, Drawing]:
    """Return what draws each panel of the figures that have one for each measure."""
    whole: dict[str, Any] = comparison_drawings(result) if result.study.compares else {}
    return {
        f"{name}_{measure.name}": partial(draw, measures=[measure])
        for name, draw in whole.items()
        if draw.func is not _maps
        for measure in MEASURES
    }


def plot_comparison(result: StudyResult) -> dict[str, Figure]:
    """Return the figures of `comparison_drawings`."""
    return {name: draw(None) for name, draw in comparison_drawings(result).items()}


def figure_notes(result: StudyResult) -> list[str]:
    """Say what the figures pool or leave out."""
    axes, count = _drawn_axes(result), len(result.study.design.scenarios)
    notes = ["Each figure pools the numeric axes that it does not show."] * (len(axes) > 2)
    if count > (most := MOST_SERIES if axes else MOST_BARS):
        notes.append(f"Some figures show only the first {most} of {count} cases or settings.")
    return notes
