"""Sizes a figure's text by the room of its panels. Constrained layout then places it."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

from tadef_ros.report.canvas import LETTER, NAMES, OPTIONAL, Drawing, Place, axes_in, inches
from tadef_ros.report.fonts import give_fonts

SMALLEST = 5.0  # points
PER_WIDTH, PER_HEIGHT = 3.0, 6.5  # points of text for each inch of a panel, before the layout
KEPT, BESIDE_NAMES = 0.75, 0.45  # of that width, which the layout leaves to the panel
CELL = 5  # letters of a number in a map's cell


def _texts(axes: Axes) -> Iterator[Text]:
    yield from (axes.title, *axes.texts, axes.xaxis.label, axes.yaxis.label)
    if legend := axes.get_legend():
        yield from (legend.get_title(), *legend.get_texts())


def _thin_ticks(axes: Axes, letters: float) -> None:
    """Keep as many of the numbers along the x axis as fit into so many letters."""
    axis, (low, high) = axes.xaxis, sorted(axes.get_xlim())
    places = [place for place in axis.get_majorticklocs() if low <= place <= high]
    labels = axis.get_major_formatter().format_ticks(places)
    needed = len(places) * (max(map(len, labels), default=0) + 1)
    if needed > letters and axis.get_gid() != NAMES:
        every = min(int(needed / letters) + 1, max(len(places) - 1, 1))
        first = places.index(0.0) % every if 0.0 in places else 0
        axis.set_major_locator(FixedLocator(places[first::every]))


def _fit(figure: Figure, ours: list[Axes]) -> None:
    panels = [axes for axes in ours if axes.get_label() != "<colorbar>"]
    width, height = (min(sides) for sides in zip(*map(inches, panels), strict=True))
    size = max(min(PER_WIDTH * width, PER_HEIGHT * height), SMALLEST)
    texts = [text for axes in ours for text in _texts(axes)]
    if len(ours) == len(figure.axes):
        texts += [*figure.texts, *(text for one in figure.legends for text in one.get_texts())]
    for text in texts:
        text.set_fontsize(min(float(text.get_fontsize()), size))
    for axes in ours:
        ticks = min(float(axes.xaxis.get_major_ticks(1)[0].label1.get_fontsize()), size)
        axes.tick_params(labelsize=ticks)
        kept = BESIDE_NAMES if axes.yaxis.get_gid() == NAMES else KEPT
        letters = 72 * kept * width / (LETTER * ticks)
        _thin_ticks(axes, letters)
        cells = [text for text in axes.texts if text.get_gid() == OPTIONAL]
        for text in cells if CELL * len({one.get_position()[0] for one in cells}) > letters else ():
            text.set_visible(False)


def _save_with_whole_fonts(figure: Figure, fname: Any, *more: Any, **options: Any) -> None:
    """Embed TrueType, since publishers refuse Type 3. `PdfPages` embeds its fonts later."""
    is_pages = hasattr(fname, "infodict")
    with matplotlib.rc_context({} if is_pages else {"pdf.fonttype": 42, "ps.fonttype": 42}):
        type(figure).savefig(figure, fname, *more, **options)


def legibly(draw: Drawing, ax: Place = None) -> Figure:
    """Draw a plot so that it is fit to print, on a figure that may hold other things too."""
    given = axes_in(ax)
    is_placed = bool(given) and isinstance(given[0], Axes)
    others = {*given[0].figure.figure.axes} - {*given} if is_placed else set()
    figure = draw(ax)
    _fit(figure, [axes for axes in figure.axes if axes not in others])
    for text in figure.findobj(Text):
        give_fonts(text)
    vars(figure)["savefig"] = partial(_save_with_whole_fonts, figure)
    return figure
