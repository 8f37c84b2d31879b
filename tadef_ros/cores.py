"""Spreads work over the cores. A fork has all its modules loaded, as a new process would not."""

import ctypes
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

CAN_FORK = sys.platform == "linux"  # Windows has no fork, and on macOS one is not safe
MOST_PROCESSES = 4
_SET_PARENT_DEATH_SIGNAL = 1  # for prctl

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def die_with_parent() -> None:
    """Have this fork killed when its parent ends, however that happens."""
    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)


def core_count() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def usable_cores() -> int:
    """Return how many forks may work at once, this process included."""
    # Another thread may hold a lock, which a fork would then wait for in vain.
    if not CAN_FORK or threading.active_count() > 1:
        return 1
    return min(core_count(), MOST_PROCESSES)


@contextmanager
def forked(work: Callable[[], Any]) -> Iterator[Callable[..., Any]]:
    """Begin `work` in a fork, which is killed when the block is left, even as it writes a file.

    Yields a function that waits for the answer. If the fork fails, in whatever way, that function
    calls its argument instead, so that any error is raised in this process.
    """
    parent, child, (read_end, write_end) = os.getpid(), 0, os.pipe()

    def answer(instead: Callable[[], Any]) -> Any:
        with suppress(EOFError, pickle.UnpicklingError):
            return pickle.load(reader)
        return instead()

    with os.fdopen(read_end, "rb") as reader:
        try:
            with os.fdopen(write_end, "wb") as writer, suppress(OSError):
                if not (child := os.fork()):
                    die_with_parent()
                    if os.getppid() == parent:
                        pickle.dump(work(), writer)
            if os.getpid() == parent:
                yield answer
        finally:
            if os.getpid() != parent:
                os._exit(0)
            if child:
                with suppress(ProcessLookupError, ChildProcessError):  # if SIGCHLD is ignored
                    os.kill(child, signal.SIGKILL)
                    os.waitpid(child, 0)


def map_over_cores(work: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
    """Return the answer for each item. `work` must have no effect that matters but its answer."""
    count = max(min(usable_cores(), len(items)), 1)

    def share(first: int) -> list[Answer]:
        return [work(item) for item in items[first::count]]

    others = [partial(share, first) for first in range(1, count)]
    with ExitStack() as stack:
        waits = [partial(stack.enter_context(forked(other)), other) for other in others]
        answers = [share(0), *(wait() for wait in waits)]
    return [answers[index % count][index // count] for index in range(len(items))]
