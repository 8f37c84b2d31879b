"""Spreads work over the cores. A fork has all its modules loaded, as a new process would not."""

import ctypes
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from multiprocessing import Pipe
from typing import Any, TypeVar

CAN_FORK = sys.platform == "linux"  # Windows has no fork, and on macOS one is not safe
MOST_PROCESSES = 4
_SET_PARENT_DEATH_SIGNAL = 1  # for prctl

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def die_with_parent() -> None:
    """Have Linux kill this process when its parent ends, however that happens."""
    if sys.platform == "linux":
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


class Worker:
    """Calls `work` on another core, in a fork. Only the arguments and answers are pickled.

    Where there is no fork, or the fork has failed in whatever way, the call is made in this
    process instead. So any error is raised here. A fork calls `prepare` while it waits for work.
    """

    def __init__(
        self,
        work: Callable[..., Any],
        prepare: Callable[[], object] = lambda: None,
        *,
        may_fork: bool = True,
    ) -> None:
        self.was_killed = False  # by someone else, as for lack of memory
        self._work, self._fork = work, 0
        self._arguments: tuple[Any, ...] = ()
        if may_fork and CAN_FORK:
            with suppress(OSError):  # the system may refuse
                self._start(prepare)

    def _start(self, prepare: Callable[[], object]) -> None:
        parent, (self._pipe, theirs) = os.getpid(), Pipe()
        _flush()  # or the fork would print it again
        try:
            with warnings.catch_warnings():
                # Python warns of any other thread, and a notebook always has some.
                warnings.simplefilter("ignore", DeprecationWarning)
                self._fork = os.fork()
            if not self._fork:
                die_with_parent()
                signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
                prepare()
                while os.getppid() == parent:
                    answer = self._work(*theirs.recv())
                    _flush()
                    theirs.send(answer)
        finally:
            if os.getpid() != parent:
                os._exit(0)
            theirs.close()

    def begin(self, *arguments: Any) -> None:
        """Begin a call, once the last has been answered."""
        self._arguments = arguments
        if self._fork:
            with suppress(OSError):
                self._pipe.send(arguments)

    def answer(self, instead: Callable[..., Any] | None = None) -> Any:
        """Wait for the call. If no fork answers it, call `instead` here, or else the work."""
        if self._fork:
            with suppress(EOFError, OSError):
                return self._pipe.recv()
            self.was_killed = self._wait() != 0
        return (instead or self._work)(*self._arguments)

    def _wait(self) -> int:
        fork, self._fork = self._fork, 0
        self._pipe.close()
        with suppress(ChildProcessError):  # if SIGCHLD is ignored
            return os.waitpid(fork, 0)[1] if fork else 0  # another thread may have closed it
        return 0

    def close(self) -> None:
        """Kill the fork, even as it writes a file."""
        if self._fork:
            with suppress(ProcessLookupError):
                os.kill(self._fork, signal.SIGKILL)
            self._wait()


def _flush() -> None:
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()


def map_over_cores(work: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
    """Return the answer for each item. `work` must have no effect that matters but its answer."""
    count = max(min(usable_cores(), len(items)), 1)

    def share(first: int) -> list[Answer]:
        return [work(item) for item in items[first::count]]

    with ExitStack() as stack:
        others = []
        for first in range(1, count):
            others.append(stack.enter_context(closing(Worker(share))))
            others[-1].begin(first)
        answers = [share(0), *(worker.answer() for worker in others)]
    return [answers[index % count][index // count] for index in range(len(items))]
