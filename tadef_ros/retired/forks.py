"""One call in a fork, as it was made before there were workers."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from tadef_ros.cores import Worker


@contextmanager
def forked(work: Callable[[], Any]) -> Iterator[Callable[..., Any]]:
    """Begin `work` in a fork, and yield `Worker.answer`."""
    with closing(Worker(work)) as worker:
        worker.begin()
        yield worker.answer
