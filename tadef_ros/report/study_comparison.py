"""The figures of cases and grids: side by side, along one numeric axis, and over two."""

import textwrap
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from tadef_ros.palette import AMBER, COLOURS
from tadef_ros.report.study_series import EFFORT, MEASURES, Measure, Series, gather, key_label
from tadef_ros.report.style import LINE_STYLES, panels, styled
from tadef_ros.studies.summary import StudyResult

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


def _side_by_side(gathered: Gathered) -> Figure:
    labels = [textwrap.fill(label, 28) for label, _ in gathered]
    lines = max(label.count("\n") for label in labels) + 1
    figure, all_axes = panels(1, 3, 0.8 + (0.18 + 0.14 * lines) * len(labels), share_x=False)
    for axes, measure in zip(all_axes, MEASURES, strict=True):
        for row, (_, series) in enumerate(gathered):
            if measure is EFFORT:
                axes.barh(row, measure.value(series[()]), height=0.5, color=BLUE)
            else:
                axes.plot(measure.interval(series[()]), (row, row), "|-", color=BLUE)
                axes.plot(measure.value(series[()]), row, "o", color=BLUE, ms=4)
        axes.set(xlabel=measure.label, ylim=(len(labels) - 0.5, -0.5))
        axes.set_yticks(range(len(labels)), labels if axes is all_axes[0] else [""] * len(labels))
        _scale(axes.xaxis, measure)
    return figure


def _curves(gathered: Gathered, key: str) -> Figure:
    figure, all_axes = panels(3, 1, height=6.0)
    for axes, measure in zip(all_axes, MEASURES, strict=True):
        for (label, series), colour, style in zip(gathered, cycle(_COLOURS), cycle(LINE_STYLES)):
            x, y = [place[0] for place in series], list(map(measure.value, series.values()))
            low, high = np.array(list(map(measure.interval, series.values()))).T
            marker = "o" if len(x) <= 40 else ""
            axes.plot(x, y, marker=marker, ms=3, ls=style, color=colour, label=label)
            axes.fill_between(x, low, high, color=colour, alpha=0.18, lw=0)
        axes.set(ylabel=measure.label)
        _scale(axes.yaxis, measure)
    all_axes[-1].set(xlabel=key_label(key))
    if gathered[0][0]:
        columns = max(1, min(4, 70 // max(len(label) + 8 for label, _ in gathered)))
        all_axes[0].legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=columns)
    return figure


def _ticks(values: Sequence[float]) -> tuple[range, list[str]]:
    places = range(0, len(values), -(-len(values) // MOST_WRITTEN))
    return places, [f"{values[place]:.4g}" for place in places]


def _maps(gathered: Gathered, keys: Sequence[str], measure: Measure) -> Figure:
    x, y = (sorted({place[axis] for place in gathered[0][1]}) for axis in (0, 1))
    tables = np.array([[[measure.value(s[i, j]) for i in x] for j in y] for _, s in gathered])
    # One scale for all, and never so narrow that a start or two look like a trend.
    high = float(tables.max()) or 1.0
    least_span = 0.05 * high if measure is EFFORT else 10.0
    low = max(min(float(tables.min()), high - least_span), 0.0)
    norm = Normalize(low, max(high, low + least_span))
    columns = min(len(gathered), 2)
    rows = -(-len(gathered) // columns)
    figure, all_axes = panels(rows, columns, 4.0 if columns == 1 else 2.7 * rows, share_x=False)
    for axes, (label, _), table in zip(all_axes, gathered, tables, strict=False):
        image = axes.imshow(table, norm=norm, cmap="viridis", origin="lower", aspect="auto")
        axes.grid(False)
        axes.set(xlabel=key_label(keys[0]), ylabel=key_label(keys[1]))
        axes.set_title(textwrap.fill(label, 36), fontsize=9)
        axes.set_xticks(*_ticks(x))
        axes.set_yticks(*_ticks(y))
        for (j, i), value in np.ndenumerate(table) if max(table.shape) <= MOST_WRITTEN else ():
            text, colour = _short(value, measure), "black" if norm(value) > 0.6 else "white"
            axes.text(i, j, text, ha="center", va="center", color=colour, fontsize=7)
    for unused in all_axes[len(gathered) :]:
        unused.set_axis_off()
    with rc_context({"axes.grid": False}):  # or Matplotlib 3.5 warns
        bar = figure.colorbar(image, ax=all_axes, label=measure.label, aspect=20 * rows)
    _scale(bar.ax.yaxis, measure)
    return figure


def _drawn_axes(result: StudyResult) -> list[str]:
    design = result.study.design
    return [key for key in design.numeric_axes if len(design.grid[key]) > 1]


def plot_comparison(result: StudyResult) -> dict[str, Figure]:
    """Return the cases side by side, a curve for one numeric axis, and maps for two."""
    axes, figures = _drawn_axes(result), {}
    with styled():
        if not axes or len(result.study.design.scenarios) > 1:
            figures["cases"] = _side_by_side(gather(result, [], MOST_BARS))
        if len(axes) >= 2:
            gathered = gather(result, axes[:2], MOST_SERIES)
            figures |= {f"map_{one.name}": _maps(gathered, axes[:2], one) for one in MEASURES}
        for number, key in enumerate(axes if len(axes) != 2 else [], start=1):
            name = "curve" if number == 1 else f"curve_{number}"
            figures[name] = _curves(gather(result, [key], MOST_SERIES), key)
    return figures


def figure_notes(result: StudyResult) -> list[str]:
    """Say what the figures pool or leave out."""
    axes, count = _drawn_axes(result), len(result.study.design.scenarios)
    notes = ["Each figure pools the numeric axes that it does not show."] * (len(axes) > 2)
    if count > (most := MOST_SERIES if axes else MOST_BARS):
        notes.append(f"Some figures show only the first {most} of {count} cases or settings.")
    return notes
