"""Where a plot is drawn: on a figure of its own or on the caller's axes, wide or narrow."""

import io
import math
import re
import textwrap
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from tadef_ros.errors import InputError
from tadef_ros.report.fonts import give_fonts
from tadef_ros.report.formats import ASKED_WIDTH

WIDTH = 6.4  # inches
NARROW = 4.5  # inches; a column of a paper is narrower
NAMES = "names"  # marks an axis none of whose labels may be dropped
OPTIONAL = "optional"  # marks a text that may be dropped to make room
NARROW_LEGEND = 7.5  # points
LETTER = 0.55  # of the font's size: the mean width of a character
_TIGHT: dict[str, Any] = {
    "handlelength": 3.0,  # long enough to show a dash and a dot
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


def asked_size(ax: Place = None) -> tuple[float, float] | None:
    """Return the inches of the caller's one axes, or else `figure.figsize` if that was set."""
    if ax is not None:
        given = axes_in(ax)
        return inches(given[0]) if len(given) == 1 and isinstance(given[0], Axes) else None
    width, height = matplotlib.rcParams["figure.figsize"]
    is_set = [width, height] != list(matplotlib.rcParamsDefault["figure.figsize"])
    return (width, height) if is_set and not ASKED_WIDTH.get() else None


def columns_for(count: int, usual: int, ax: Place = None, shape: float = 1.3) -> int:
    """Return in how many columns some panels are largest, each `shape` times as wide as high."""
    if not (size := asked_size(ax)):
        return usual
    return max(
        range(1, count + 1),
        key=lambda columns: min(size[0] / columns / shape, size[1] / math.ceil(count / columns)),
    )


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
        width = ASKED_WIDTH.get() or WIDTH
        size = asked_size() or (width, height * (0.6 + 0.4 * width / WIDTH))
        figure = InlineFigure(figsize=size, layout="constrained")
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
    width, *_ = (
        (asked_size() or (ASKED_WIDTH.get() or WIDTH,)) if ax is None else inches(axes_in(ax)[0])
    )
    return width < NARROW


def _font_inches(setting: Any) -> float:
    return FontProperties(size=matplotlib.rcParams[setting]).get_size_in_points() / 72


def letters_in(length: float, setting: str = "axes.labelsize") -> int:
    """Return how many letters fit in so many inches."""
    return int(length / (LETTER * _font_inches(setting)))


def wrapped(text: str, length: float, setting: str = "axes.labelsize") -> str:
    """Break a text into lines of so many inches."""
    letters = max(letters_in(length, setting), 12)
    if "$" in text.replace(r"\$", ""):  # mathematics is shorter than its source, and stays whole
        return textwrap.fill(
            text, letters + sum(map(len, text.split("$")[1::2])), break_long_words=False
        )
    return textwrap.fill(
        text, letters, break_long_words=len(text) > 2 * letters and "$" not in text
    )


def labelled_lines(axes: Axes) -> list[Any]:
    """Return the lines that have a label. Matplotlib's own list skips a name such as `_mine`."""
    return [one for one in axes.lines if not re.match(r"_(child|line)\d+$|$", str(one.get_label()))]


def _legend(
    owner: Any, handles: Sequence[Any], width: float, most: int = 6, **options: Any
) -> None:
    """Make a legend of as many columns as fit in so many inches."""
    size = 72 * _font_inches("legend.fontsize")
    size = min(size, NARROW_LEGEND) if width < NARROW else size
    room = (width - 4.0 * size / 72) * 72 * _font_inches("legend.fontsize") / size  # less a handle
    labels = [wrapped(one.get_label(), room, "legend.fontsize") for one in handles]
    renderer = RendererAgg(1, 1, owner.figure.dpi)  # type: ignore[no-untyped-call]
    for columns in range(min(most, len(labels)), 0, -1):
        legend = owner.legend(handles, ["-"] * len(labels), ncol=columns, fontsize=size, **options)
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)  # only now, or one that begins with an underscore is left out
            give_fonts(text)
        if columns == 1 or legend.get_window_extent(renderer).width < width * owner.figure.dpi:
            return
        legend.remove()


def legend_above(axes: Axes, handles: Sequence[Any] = (), **options: Any) -> None:
    """Put the legend above the axes, or above a whole row of them in a figure of our own."""
    if not (handles := handles or labelled_lines(axes)):
        return
    figure, options = axes.figure, {"frameon": False, "borderaxespad": 0.1, **_TIGHT, **options}
    is_own = isinstance(figure, InlineFigure) and matplotlib.__version_info__ >= (3, 7)
    if is_own and inches(axes)[0] < 0.5 * (width := figure.bbox.width / figure.dpi):
        _legend(figure, handles, 0.95 * width, loc="outside upper center", **options)
        return
    _legend(
        axes, handles, 0.9 * inches(axes)[0], loc="lower left", bbox_to_anchor=(0, 1), **options
    )


def legend_inside(axes: Axes, handles: Sequence[Any]) -> None:
    """Put the legend where it hides least. Small axes have no such place, so it goes above."""
    width, height = inches(axes)
    if is_narrow(axes) or 1.5 * len(handles) * _font_inches("legend.fontsize") > 0.6 * height:
        legend_above(axes, handles)
    else:
        _legend(axes, handles, width, most=1, handlelength=_TIGHT["handlelength"])


def label_x(axes: Axes, label: str) -> None:
    """Label the x axis, on several lines if one would be longer than the axis."""
    axes.set_xlabel(wrapped(label, 1.15 * inches(axes)[0]))


def label_y(axes: Axes, label: str) -> None:
    """The same for the y axis."""
    axes.set_ylabel(wrapped(label, 0.9 * inches(axes)[1]))


def explain_emptiness(axes: Axes, why: str) -> None:
    """Say in a panel why it has nothing to plot."""
    letters = int(0.9 * inches(axes)[0] / (LETTER * _font_inches("font.size")))
    text = textwrap.fill(f"Nothing to plot: {why}.", max(letters, 12))
    axes.text(0.5, 0.5, text, ha="center", va="center", color="0.35", transform=axes.transAxes)
    axes.set_yticks([])
