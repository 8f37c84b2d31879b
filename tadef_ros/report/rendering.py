"""From a figure to the contents of its files."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NamedTuple

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from tadef_ros.report.formats import WANTS_SVG


class PlotArea(NamedTuple):
    """Where the panels lie, as shares of the picture from its lower left, and their x limits."""

    left: float
    bottom: float
    width: float
    height: float
    start: float
    end: float


class Picture(NamedTuple):
    """A rendered figure."""

    png: bytes
    pdf: bytes
    area: PlotArea
    svg: bytes = b""


def fix_layout(figure: Figure, dpi: float) -> None:
    """Lay a figure out once. Otherwise each saving does so again, and draws it twice."""
    FigureCanvasAgg(figure)  # whose one renderer measures each text only once
    figure.set_dpi(dpi)
    if hasattr(figure, "get_layout_engine"):
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
    elif figure.get_constrained_layout():  # Matplotlib 3.5
        figure.draw_without_rendering()
        figure.set_constrained_layout(False)  # type: ignore[attr-defined]


@contextmanager
def lean_fonts() -> Iterator[None]:
    """Keep a font's typesetting rules out of PDFs, whose glyphs are placed already.

    Cutting those tables down is half the work of embedding a font. Matplotlib has no setting for
    it; with a fontTools that lacks this list, saving is only slower.
    """
    dropped = getattr(import_module("fontTools.subset").Options, "_drop_tables_default", [])
    usual = list(dropped)
    dropped += ["GDEF", "GPOS", "GSUB", "MATH", "kern"]
    try:
        yield
    finally:
        dropped[:] = usual


def _saved(figure: Figure, **options: Any) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, dpi=figure.dpi, **options)
    return file.getvalue()


def render(figure: Figure, dpi: float) -> Picture:
    """Return a figure as PNG and PDF, and as SVG if that is wanted."""
    canvas, screen_dpi = figure.canvas, figure.dpi
    fix_layout(figure, dpi)
    # On a plot's flat colours, run lengths pack nearly as well as a full search, in half the time.
    png = _saved(figure, format="png", pil_kwargs={"compress_type": zlib.Z_RLE})
    box = Bbox.union([axes.get_position() for axes in figure.axes] or [Bbox.unit()])
    limits = figure.axes[-1].get_xlim() if figure.axes else (0.0, 1.0)
    pdf = _saved(figure, format="pdf")
    svg = _saved(figure, format="svg") if WANTS_SVG.get() else b""
    figure.set_canvas(canvas)  # ours holds megabytes of pixels
    figure.set_dpi(screen_dpi)
    return Picture(png, pdf, PlotArea(*map(float, (*box.bounds, *limits))), svg)
