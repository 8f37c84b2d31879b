"""A figure's width and kinds of file. This is apart, since the commands load Matplotlib late."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tadef_ros.errors import InputError, option

WANTS_SVG = ContextVar("wants_svg", default=False)
ASKED_WIDTH = ContextVar[float | None]("asked_width", default=None)
WIDTHS = 2.0, 30.0  # inches


@contextmanager
def also_svg() -> Iterator[None]:
    """Have every report write SVG, beside PNG and PDF."""
    token = WANTS_SVG.set(True)
    try:
        yield
    finally:
        WANTS_SVG.reset(token)


@contextmanager
def figures_of_width(inches: float | None) -> Iterator[None]:
    """Have every new figure be so wide, if a width is given."""
    if inches is not None and not (
        isinstance(inches, int | float) and WIDTHS[0] <= inches <= WIDTHS[1]
    ):
        raise InputError(f"{option('width', inches)}: give it in inches, from 2 to 30")
    token = ASKED_WIDTH.set(inches or ASKED_WIDTH.get())
    try:
        yield
    finally:
        ASKED_WIDTH.reset(token)
