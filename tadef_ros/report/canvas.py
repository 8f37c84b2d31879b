"""Where a plot is drawn: on a figure of its own or on the caller's axes, wide or narrow."""

import io
import textwrap
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from tadef_ros.errors import InputError

WIDTH = 6.4  # inches
NARROW = 4.5  # inches; a column of a paper is narrower
LEAST_PANEL = 1.1  # inches of height
LETTER = 0.55  # of the font's size: the mean width of a character
_TIGHT: dict[str, Any] = {
    "handlelength": 1.6,
    "handletextpad": 0.4,
    "columnspacing": 0.9,
    "labelspacing": 0.2,
}

Place = Axes | Sequence[Axes] | None
"""The caller's axes, or one for each panel."""
Drawing = Callable[[Place], Figure]


class InlineFigure(Figure):
    """A figure that a notebook shows although pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=self.dpi)
        return file.getvalue()


class Figures(dict[str, Figure]):
    """Figures by name. A notebook shows them all."""

    def _ipython_display_(self) -> None:
        import_module("IPython.display").display(*self.values())


def _size(rows: int, height: float) -> tuple[float, float]:
    """Return the caller's `figure.figsize` if that was set, and otherwise one to suit the plot."""
    size = tuple(matplotlib.rcParams["figure.figsize"])
    if size == tuple(matplotlib.rcParamsDefault["figure.figsize"]):
        return WIDTH, height
    return size[0], max(size[1], LEAST_PANEL * rows)


def axes_in(ax: Place) -> list[Axes]:
    """Return the caller's axes as a list."""
    return [] if ax is None else list(np.ravel(np.array(ax, dtype=object)))


def _divided(ax: Axes, rows: int, columns: int, share_x: bool) -> list[Axes]:
    """Make several panels in the room of one. The caller's axes become the first."""
    figure, left, bottom, right, top = ax.figure, *ax.get_position().extents
    spec = getattr(ax, "get_subplotspec", lambda: None)()
    spec = spec or figure.add_gridspec(1, 1, left=left, bottom=bottom, right=right, top=top)[0]
    first, *rest = map(spec.subgridspec(rows, columns).__getitem__, range(rows * columns))
    ax.set_subplotspec(first)
    if share_x:
        ax.tick_params(labelbottom=False)
    return [ax, *(figure.add_subplot(one, sharex=ax if share_x else None) for one in rest)]


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.4, *, share_x: bool = True, ax: Place = None
) -> tuple[Figure, list[Axes]]:
    """Return a figure and its axes, in reading order: new ones, or else the caller's."""
    if ax is None:
        figure = InlineFigure(figsize=_size(rows, height), layout="constrained")
        return figure, list(figure.subplots(rows, columns, sharex=share_x, squeeze=False).flat)
    given, count = axes_in(ax), rows * columns
    if len(given) not in (1, count) or not all(isinstance(one, Axes) for one in given):
        several = f", or {count} of them, one for each panel" * (count > 1)
        raise InputError(f"ax: this plot needs one Matplotlib Axes{several}")
    if len(given) < count:
        given = _divided(given[0], rows, columns, share_x)
    return given[0].figure.figure, given  # of a subfigure, that is the whole figure


def inches(axes: Axes) -> tuple[float, float]:
    """Return the width and height of some axes, which the layout may still change a little."""
    box = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
    return box.width / axes.figure.dpi, box.height / axes.figure.dpi


def is_narrow(ax: Place = None) -> bool:
    """Tell whether the caller's axes, or else a new figure, are as narrow as a paper's column."""
    return (_size(1, 1.0)[0] if ax is None else inches(axes_in(ax)[0])[0]) < NARROW


def _font_inches(setting: Any) -> float:
    return FontProperties(size=matplotlib.rcParams[setting]).get_size_in_points() / 72


def _columns(axes: Axes, handles: Sequence[Any]) -> int:
    entry = LETTER * max(len(one.get_label()) for one in handles) + 2.5  # with its handle
    return int(np.clip(inches(axes)[0] / _font_inches("legend.fontsize") // entry, 1, 4))


def legend_above(axes: Axes, **options: Any) -> None:
    """Put the legend above the axes, in as many columns as fit."""
    if handles := axes.get_legend_handles_labels()[0]:
        place: dict[str, Any] = {
            "loc": "lower left",
            "bbox_to_anchor": (0, 1),
            "borderaxespad": 0.1,
        }
        axes.legend(ncol=_columns(axes, handles), frameon=False, **place, **_TIGHT, **options)


def legend_inside(axes: Axes, handles: Sequence[Any]) -> None:
    """Put the legend where it hides least. Narrow axes have no such place, so one is made."""
    if not is_narrow(axes):
        axes.legend(handles=handles)
        return
    columns = _columns(axes, handles)
    axes.legend(
        handles=handles, loc="upper right", ncol=columns, borderaxespad=0, frameon=False, **_TIGHT
    )
    lines = 1.3 * -(-len(handles) // columns) + 0.6
    share = min(lines * _font_inches("legend.fontsize") / inches(axes)[1], 0.55)
    low, high = axes.get_ylim()
    top = low + (high - low) / (1 - share)
    if axes.get_autoscaley_on():  # limits that are fixed would fight an equal scale
        axes.update_datalim([(0.0, top)], updatex=False)
        axes.autoscale_view()
    else:
        axes.set_ylim(low, top)


def label_y(axes: Axes, label: str) -> None:
    """Label the y axis, on several lines if one would be longer than the axis."""
    letters = int(inches(axes)[1] / (LETTER * _font_inches("axes.labelsize")))
    axes.set_ylabel(textwrap.fill(label, max(letters, 12), break_long_words=False))


def explain_emptiness(axes: Axes, why: str) -> None:
    """Say in a panel why it has nothing to plot."""
    letters = int(0.9 * inches(axes)[0] / (LETTER * _font_inches("font.size")))
    text = textwrap.fill(f"Nothing to plot: {why}.", max(letters, 12))
    axes.text(0.5, 0.5, text, ha="center", va="center", color="0.35", transform=axes.transAxes)
    axes.set_yticks([])
