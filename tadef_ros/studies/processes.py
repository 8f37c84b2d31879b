"""Worker processes for laws that run as plain Python, which threads would run one at a time."""

import multiprocessing
import os
import signal
import warnings
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from typing import TYPE_CHECKING, Any

from tadef_ros.cores import die_with_parent

if TYPE_CHECKING:
    from tadef_ros.studies.study import Study

_inherited: list["Study"] = []


def _begin(study: "Study", parent: int) -> None:
    die_with_parent()
    if os.getppid() != parent:
        os._exit(0)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _inherited[:] = [study]


def _on_inherited(task: Callable[..., Any], *arguments: Any) -> Any:
    return task(_inherited[0], *arguments)


class StudyProcesses(ProcessPoolExecutor):
    """Forks that inherit one study, whose laws may be a notebook's and so cannot be sent."""

    def __init__(self, study: "Study", count: int) -> None:
        super().__init__(count, multiprocessing.get_context("fork"), _begin, (study, os.getpid()))
        with warnings.catch_warnings():
            # Python warns of any other thread, and a notebook always has some.
            warnings.simplefilter("ignore", DeprecationWarning)
            super().submit(int)  # forks now, before a progress bar's thread can hold a lock

    def submit(self, task: Any, /, *arguments: Any, **options: Any) -> Future[Any]:
        """Run a task whose first argument is the study."""
        return super().submit(_on_inherited, task, *arguments[1:], **options)
