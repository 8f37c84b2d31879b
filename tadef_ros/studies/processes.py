"""Worker processes for laws that run as plain Python, which threads would run one at a time."""

from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from queue import SimpleQueue
from typing import Any

from tadef_ros.cores import Worker
from tadef_ros.studies.study import Study


class StudyProcesses(ThreadPoolExecutor):
    """Workers that inherit one study, whose laws may be a notebook's and so cannot be sent."""

    def __init__(self, study: Study, count: int) -> None:
        super().__init__(count)
        self._study, self._idle = study, SimpleQueue[Worker]()
        # They fork now, before a progress bar's thread can hold a lock.
        self._workers: list[Worker] = []
        for _ in range(count):
            self._workers.append(worker := Worker(self._run))
            self._idle.put(worker)

    def submit(self, task: Any, /, *arguments: Any, **options: Any) -> Future[Any]:
        """Run a task whose first argument is the study."""
        return super().submit(self._on_a_worker, task, *arguments[1:], **options)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Wait for the tasks that have begun, and end the workers."""
        try:
            super().shutdown(cancel_futures=cancel_futures)
        finally:
            for worker in self._workers:
                worker.close()

    def _run(self, task: Callable[..., Any], *arguments: Any) -> Any:
        if any(worker.was_killed for worker in self._workers):
            raise BrokenExecutor  # whatever killed it would kill this process too
        return task(self._study, *arguments)

    def _on_a_worker(self, *call: Any) -> Any:
        worker = self._idle.get()
        try:
            worker.begin(*call)
            return worker.answer()
        finally:
            self._idle.put(worker)
