"""The one guarantee of every figure: no text is cut off, and none lies on another."""

import math
import warnings
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator, FixedLocator
from matplotlib.transforms import Bbox

from tadef_ros.report.canvas import NAMES, OPTIONAL, Drawing, Place, axes_in, inches
from tadef_ros.report.fonts import give_fonts

SMALL, SMALLEST = 8.0, 5.0  # points; text is shrunk to the first for room, and on only if it must
LEAST_SHARE = 0.4  # of a figure, for its panels
LEAST_PANEL = 0.3  # inches
GAP = 2.0  # points between two texts on a line
_STEP = 0.88


def _smaller(size: float) -> float:
    return max(_STEP * size, min(size, SMALLEST))


def _tick_labels(axis: Any) -> dict[float, Text]:
    """Return the labels that are drawn, by their places."""
    low, high = sorted(axis.get_view_interval())
    places, slack = axis.get_majorticklocs(), 1e-9 * (high - low)
    return {
        place: tick.label1
        for place, tick in zip(places, axis.get_major_ticks(len(places)), strict=False)
        if low - slack <= place <= high + slack and tick.label1.get_visible()
    }


def _texts(axes: Axes) -> Iterator[Text]:
    yield from (axes.title, *axes.texts)
    if legend := axes.get_legend():
        yield from (legend.get_title(), *legend.get_texts())
    for axis in (axes.xaxis, axes.yaxis) if axes.axison else ():
        yield from (axis.label, axis.offsetText, *_tick_labels(axis).values())


class _Fitting:
    """Our part of a figure, which may be the caller's and hold other things."""

    def __init__(self, figure: Figure, ours: Sequence[Axes]) -> None:
        self.figure, self.ours, self.is_whole = figure, ours, len(ours) == len(figure.axes)
        self.panels = [axes for axes in ours if axes.get_label() != "<colorbar>"]

    def texts(self) -> list[Text]:
        whole = [*self.figure.texts, *(t for one in self.figure.legends for t in one.get_texts())]
        found = [*whole * self.is_whole, *(text for axes in self.ours for text in _texts(axes))]
        return [text for text in found if text.get_visible() and text.get_text().strip()]

    def axis_list(self) -> list[Any]:
        return [axis for axes in self.ours for axis in (axes.xaxis, axes.yaxis)]

    def is_cramped(self) -> bool:
        """Lay the figure out, and tell whether the text crowds its panels out."""
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            self.figure.draw_without_rendering()
        sizes = [inches(axes) for axes in self.panels]
        share = sum(map(math.prod, sizes)) / math.prod(self.figure.get_size_inches())
        is_large = any(float(text.get_fontsize()) > SMALL for text in self.texts())
        return (
            any("collapsed" in str(one.message) for one in said)
            or min(map(min, sizes)) < LEAST_PANEL
            or (self.is_whole and is_large and share < LEAST_SHARE)
        )

    def _clashing_now(self) -> set[Text]:
        renderer = RendererAgg(1, 1, self.figure.dpi)  # type: ignore[no-untyped-call]
        boxes = {text: Text.get_window_extent(text, renderer) for text in self.texts()}
        page, gap = self.figure.bbox.padded(0.5), GAP * self.figure.dpi / 72
        found = {t for t, box in boxes.items() if not all(page.contains(*p) for p in box.corners())}
        for axes in self.ours:
            if axes not in self.panels:
                found |= {text for text, box in boxes.items() if box.overlaps(axes.bbox)}
            elif legend := axes.get_legend():  # a wider one would push the layout in each drawing
                is_wider = (
                    legend.get_window_extent(renderer).width > inches(axes)[0] * self.figure.dpi
                )
                found |= {*legend.get_texts() * bool(is_wider)}
        wide = {
            t: Bbox([[box.x0 - gap, box.y0], [box.x1 + gap, box.y1]]) for t, box in boxes.items()
        }
        for one, other in combinations(boxes, 2):
            if wide[one].overlaps(boxes[other]):
                found |= {one, other}
        return found

    def clashing(self) -> set[Text]:
        """Return the texts that are cut off or overlap. Panels of a fixed shape settle slowly."""
        found = self._clashing_now()
        for _ in range(3 * any(axes.get_aspect() == 1.0 for axes in self.panels)):
            if not found:
                self.is_cramped()
                found = self._clashing_now()
        return found

    def simplify(self, clashing: set[Text]) -> bool:
        """Drop what a reader can do without, if it clashes: numbers in cells, or ticks."""
        if any(text.get_gid() == OPTIONAL for text in clashing):
            for text in self.texts():
                text.set_visible(text.get_gid() != OPTIONAL)
            return True
        has_thinned = False
        for axis in self.axis_list():
            places = [*(labels := _tick_labels(axis))]
            if places[2:] and len(clashing & {*labels.values()}) > 1 and axis.get_gid() != NAMES:
                first = int(0.0 in places[1::2] and len(places) > 3)  # so that zero stays
                axis.set_major_locator(FixedLocator(places[first::2]))
                has_thinned = True
        return has_thinned

    def shrink(self, clashing: Collection[Text] = ()) -> bool:
        """Make the text a step smaller, if it can still be read: a legend's alone, if that does."""
        legends = filter(None, (axes.get_legend() for axes in self.ours))
        theirs = {text for one in legends for text in (one.get_title(), *one.get_texts())}
        is_enough = {*clashing} <= theirs and any(
            float(t.get_fontsize()) > SMALLEST for t in clashing
        )
        sizes = {
            text: float(text.get_fontsize()) for text in (theirs if is_enough else self.texts())
        }
        for axis in () if is_enough else self.axis_list():
            if isinstance(locator := axis.get_major_locator(), AutoLocator):  # or it adds ticks
                locator.set_params(nbins=min(max(len(_tick_labels(axis)), 2), 6))
            axis.set_tick_params(
                labelsize=_smaller(axis.get_major_ticks(1)[0].label1.get_fontsize())
            )
        for text, size in sizes.items():
            text.set_fontsize(_smaller(size))
        return max(sizes.values(), default=0.0) > SMALLEST

    def improve(self) -> bool:
        """Take one step toward a figure that can be read, if one is needed and is left."""
        if self.is_cramped() and self.shrink():
            return True
        clashing = self.clashing()
        return bool(clashing) and (self.simplify(clashing) or self.shrink(clashing))


def legibly(draw: Drawing, ax: Place = None) -> Figure:
    """Draw a plot, and then thin out or shrink its text until all of it can be read."""
    given = axes_in(ax)
    is_placed = bool(given) and isinstance(given[0], Axes)
    others = {*given[0].figure.figure.axes} - {*given} if is_placed else set()
    figure = draw(ax)
    fitting = _Fitting(figure, [axes for axes in figure.axes if axes not in others])
    for text in figure.findobj(Text):
        give_fonts(text)
    if figure.get_constrained_layout() or figure.get_tight_layout():  # else nothing makes room
        while fitting.improve():
            pass
    return figure
