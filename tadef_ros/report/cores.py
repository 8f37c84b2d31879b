"""Spreads drawing over the cores. A fork has Matplotlib loaded, as a new process would not."""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import BinaryIO, TypeVar

MOST_PROCESSES = 4

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def _processes() -> int:
    # Another thread may hold a lock, which a fork would then wait for in vain.
    if sys.platform != "linux" or threading.active_count() > 1:
        return 1
    return min(len(os.sched_getaffinity(0)), MOST_PROCESSES)


@contextmanager
def _forked(work: Callable[[Item], Answer], items: Sequence[Item]) -> Iterator[BinaryIO]:
    """Yield a pipe that carries the pickled answers, or ends early if anything goes wrong."""
    parent, child, (read_end, write_end) = os.getpid(), 0, os.pipe()
    with os.fdopen(read_end, "rb") as reader:
        try:
            with os.fdopen(write_end, "wb") as writer, suppress(OSError):
                if not (child := os.fork()):
                    reader.close()  # or it would wait for ever, should the parent be killed
                    pickle.dump([work(item) for item in items], writer)
            if os.getpid() == parent:
                yield reader
        finally:
            if os.getpid() != parent:
                os._exit(0)
            if child:
                with suppress(ProcessLookupError, ChildProcessError):  # if SIGCHLD is ignored
                    os.kill(child, signal.SIGKILL)
                    os.waitpid(child, 0)


def map_over_cores(work: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
    """Return the answer for each item. `work` must have no effect that matters but its answer.

    What a fork fails to do is done here, so that an error is raised here too.
    """
    count = max(min(_processes(), len(items)), 1)
    ours, *shares = (items[first::count] for first in range(count))
    with ExitStack() as stack:
        pipes = [stack.enter_context(_forked(work, share)) for share in shares]
        answers = [[work(item) for item in ours]]
        for share, pipe in zip(shares, pipes, strict=True):
            try:
                answers.append(pickle.load(pipe))
            except (EOFError, pickle.UnpicklingError):
                answers.append([work(item) for item in share])
    return [answers[index % count][index // count] for index in range(len(items))]
