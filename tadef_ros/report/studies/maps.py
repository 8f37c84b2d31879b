"""A measure, or its difference between cases, over two numeric axes of a grid."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from tadef_ros.report import canvas
from tadef_ros.report.canvas import Place
from tadef_ros.report.studies.plan_view import mapped_role, to_scale
from tadef_ros.report.studies.series import (
    CLEAR,
    MOST_SERIES,
    WINS,
    Measure,
    drawn_axes,
    gather,
    key_label,
)
from tadef_ros.report.style import in_full
from tadef_ros.results.trajectory import Array
from tadef_ros.studies.study import Study
from tadef_ros.studies.summary import StudyResult

MOST_WRITTEN = 8  # along an axis of a map whose cells hold their values


class _Maps(NamedTuple):
    """One measure over the first two numeric axes, with a table for each series."""

    measure: Measure
    keys: Sequence[str]
    values: list[list[float]]  # along each key
    labels: list[str]
    tables: Array
    clear: Array  # where a difference's interval excludes zero
    norm: Normalize


def _one_scale(tables: Array, measure: Measure) -> Normalize:
    """Return a scale that is never so narrow that a start or two look like a trend."""
    is_rate = measure.name != "effort"
    if measure.is_difference:
        reach = max(float(np.abs(np.nan_to_num(tables)).max()), 5.0 * is_rate) or 1.0
        return Normalize(-reach, reach)
    high = float(tables.max()) or 1.0
    least_span = 10.0 if is_rate else 0.05 * high
    low = max(min(float(tables.min()), high - least_span), 0.0)
    return Normalize(low, max(high, low + least_span))


def _tabulate(result: StudyResult, measure: Measure) -> _Maps:
    keys = drawn_axes(result)[:2]
    gathered = gather(result, keys, MOST_SERIES, differences=measure.is_difference)
    x, y = (sorted(result.study.design.grid[key]) for key in keys)
    tables, clear = (
        np.array([[[read(series[i, j]) for i in x] for j in y] for _, series in gathered])
        for read in (measure.value, measure.is_clear)
    )
    labels = [label for label, _ in gathered]
    return _Maps(measure, keys, [x, y], labels, tables, clear, _one_scale(tables, measure))


def _is_even(values: Sequence[float]) -> bool:
    return bool(np.allclose(np.diff(values), values[1] - values[0], rtol=1e-3, atol=0.0))


def _write_values(
    ax: Axes, maps: _Maps, series: int, x: Sequence[float], y: Sequence[float]
) -> None:
    for (j, i), value in np.ndenumerate(maps.tables[series]):
        is_nearly_all = maps.measure.name != "effort" and 99.9 < value < 100.0
        ax.text(
            x[i],
            y[j],
            ">99.9" if is_nearly_all else in_full(float(value), digits=3),
            ha="center",
            va="center",
            color="black" if maps.norm(value) > 0.6 else "white",
            fontsize="small",
            gid=canvas.OPTIONAL,
            in_layout=False,
        )


def _draw_table(ax: Axes, study: Study, maps: _Maps, series: int) -> AxesImage:
    # Evenly spaced values lie where they belong. Others get a cell each, and their own ticks.
    even, is_difference = list(map(_is_even, maps.values)), maps.measure.is_difference
    x, y = (
        one if is_even else range(len(one)) for one, is_even in zip(maps.values, even, strict=True)
    )
    (left, right), (bottom, top) = (
        (at[0] - (at[1] - at[0]) / 2, at[-1] + (at[1] - at[0]) / 2) for at in (x, y)
    )
    table, extent = maps.tables[series], (left, right, bottom, top)
    colours = "PuOr_r" if is_difference else "viridis"
    image = ax.imshow(table, colours, maps.norm, origin="lower", aspect="auto", extent=extent)
    ax.grid(False)
    canvas.label_x(ax, key_label(maps.keys[0]))
    canvas.label_y(ax, key_label(maps.keys[1]))
    ax.set_title(canvas.wrapped(maps.labels[series], 1.4 * canvas.inches(ax)[0]), fontsize="medium")
    for axis, places, values in zip((ax.xaxis, ax.yaxis), (x, y), maps.values, strict=True):
        axis.set_major_formatter(in_full)
        if places is not values or len(values) <= MOST_WRITTEN:
            every = -(-len(values) // MOST_WRITTEN)
            axis.set_ticks(places[::every], [in_full(one, digits=5) for one in values[::every]])
    if is_difference:
        ax.set_facecolor("0.6")  # shows where no start is won by both
        rows, columns = np.nonzero(maps.clear[series])
        size = min(4.0, 20.0 * min(canvas.inches(ax)) / max(table.shape))
        marks = np.take(x, columns), np.take(y, rows)
        ax.plot(*marks, "o", ms=size, color="black", mec="white", mew=size / 8, label=CLEAR)
    if all(even) and mapped_role(maps.keys):
        scenarios = list(study.design.scenarios.values())
        skipped = len(scenarios) // max(len(study.design.cases), 1) * is_difference
        to_scale(ax, study, scenarios[skipped + series], maps.keys)
    elif max(table.shape) <= MOST_WRITTEN and not is_difference:
        _write_values(ax, maps, series, x, y)
    return image


def draw_map(ax: Axes, result: StudyResult, measure: Measure = WINS, series: int = 0) -> AxesImage:
    """Draw one measure of one case over two gridded keys. Returns the image, for a colour bar."""
    return _draw_table(ax, result.study, _tabulate(result, measure), series)


def maps_of(result: StudyResult, measure: Measure, ax: Place) -> Figure:
    """Draw a map for each series, on one scale."""
    maps = _tabulate(result, measure)
    count, has_axes_each = len(maps.labels), len(canvas.axes_in(ax)) > 1
    columns = (
        1 if has_axes_each else canvas.columns_for(count, min(count, 2 + (count > 4)), ax, 1.0)
    )
    rows = math.ceil(count / columns)
    height = 4.0 if count == 1 else 0.6 + 4.6 * rows / columns
    figure, all_axes = canvas.panels(rows, columns, height, share_x=False, ax=ax)
    shares_labels = count > 1 and not has_axes_each and len(figure.axes) == len(all_axes)
    for series, axes in enumerate(all_axes[:count]):
        image = _draw_table(axes, result.study, maps, series)
        is_left, is_lowest = series % columns == 0, series + columns >= count
        if count > 1 and not has_axes_each:
            axes.tick_params(labelleft=is_left, labelbottom=is_lowest)
            axes.xaxis.label.set_visible(is_lowest and not shares_labels)
            axes.yaxis.label.set_visible(is_left and not shares_labels)
    for unused in all_axes[count:]:
        unused.set_axis_off()
    tall = (
        figure.get_figheight()
        if shares_labels or ax is None
        else rows * canvas.inches(all_axes[0])[1]
    )
    if shares_labels:
        figure.supxlabel(key_label(maps.keys[0]), fontsize="medium")
        figure.supylabel(canvas.wrapped(key_label(maps.keys[1]), tall), fontsize="medium")
    label = canvas.wrapped(measure.label, 0.8 * tall) + f"\n• {CLEAR}" * measure.is_difference
    with rc_context({"axes.grid": False}):  # or Matplotlib 3.5 warns
        bar = figure.colorbar(image, ax=all_axes, label=label, aspect=20 + 5 * rows, pad=0.03)
    bar.ax.yaxis.set_major_formatter(in_full)
    return figure
