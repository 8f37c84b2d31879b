"""The style of the figures in a results folder, and their files."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from tadef_ros.cores import map_over_cores
from tadef_ros.report.fonts import drawable
from tadef_ros.report.rendering import Picture, lean_fonts, render
from tadef_ros.results.folder import FIGURES, Files
from tadef_ros.results.trajectory import Array

DPI = 200
MOST_POINTS = 20_000
TIME_LABEL = "Time (s)"
LINE_STYLES: tuple[Any, ...] = ("-", "--", "-.", ":", (0, (8, 2)), (0, (4, 1, 1, 1, 1, 1)))


@contextmanager
def styled() -> Iterator[None]:
    """Apply the style of our reports. A plot that is made from Python has the caller's instead."""
    with matplotlib.rc_context(
        {
            "font.size": 9,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titley": 1.0,  # spares a search for the title's place in each drawing
            "grid.color": "0.9",
            "legend.frameon": False,
            "lines.linewidth": 1.3,
            "pdf.fonttype": 42,  # journals refuse Type 3 fonts
            "ps.fonttype": 42,  # or Matplotlib 3.11 embeds a PDF's font again for a minus sign
            # Whatever a user's matplotlibrc says, the page must know where the panels lie.
            "savefig.bbox": "standard",
            "text.usetex": False,  # nor may a package that LaTeX lacks lose the report
            "figure.figsize": matplotlib.rcParamsDefault["figure.figsize"],
            "figure.autolayout": False,
            "figure.constrained_layout.use": False,
        }
    ):
        yield


def plain(text: str, instead: str = "?") -> str:
    """Keep a user's text from being read as mathematics. If no font has it, draw `instead`."""
    return drawable(text, instead).replace("$", r"\$")


def in_full(value: float, place: object = None, digits: int = 10) -> str:
    """Write a number for an axis, never with an exponent."""
    whole, _, rest = np.format_float_positional(
        abs(round(value, 12)), digits, fractional=False, trim="-"
    ).partition(".")
    sign = "\N{MINUS SIGN}" * bool(round(value, 12) < 0)
    return f"{sign}{int(whole):,}" + f".{rest}" * bool(rest)


def thinned(time: Array, values: Array) -> tuple[Array, Array]:
    """Reduce a very long line to the extremes of each stretch, so that chatter stays visible."""
    if len(time) <= MOST_POINTS:
        return time, values
    starts = np.arange(0, len(time), 2 * len(time) // MOST_POINTS)
    extremes = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)])
    return np.repeat(time[starts], 2), extremes.ravel()


def render_figures(figures: Mapping[str, Figure]) -> dict[str, Picture]:
    """Return each figure as PNG and PDF."""
    with styled(), lean_fonts():
        pictures = map_over_cores(partial(render, dpi=DPI), list(figures.values()))
    return dict(zip(figures, pictures, strict=True))


def picture_files(pictures: Mapping[str, Picture]) -> Files:
    """Give the pictures their places in a results folder."""
    return {
        f"{FIGURES}/{name}.{suffix}": content
        for name, picture in pictures.items()
        for suffix in ("png", "pdf", "svg")
        if (content := getattr(picture, suffix))
    }
