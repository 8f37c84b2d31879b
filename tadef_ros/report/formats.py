"""Which files a figure is saved as. This is apart, since the commands load Matplotlib late."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

WANTS_SVG = ContextVar("wants_svg", default=False)


@contextmanager
def also_svg() -> Iterator[None]:
    """Have every report write SVG, beside PNG and PDF."""
    token = WANTS_SVG.set(True)
    try:
        yield
    finally:
        WANTS_SVG.reset(token)
