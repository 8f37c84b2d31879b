"""Progress bars, apart because rich is slow to load and most commands draw none."""

import math
from typing import Any

import rich.progress
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn


class Bars(Progress):
    """Bars on standard error."""

    def __init__(self) -> None:
        percentage = TextColumn("{task.percentage:>3.0f}%", style="progress.percentage")
        label = TextColumn("{task.description}", markup=False)
        columns = (BarColumn(), percentage, TimeElapsedColumn(), label)
        super().__init__(*columns, console=Console(stderr=True), redirect_stdout=False)

    def add_task(self, *arguments: Any, **options: Any) -> TaskID:
        """Add a bar. Ubuntu 22.04's rich would fail on one of unknown length."""
        if options.get("total", 0) is None and not hasattr(rich.progress, "TaskProgressColumn"):
            options["total"] = math.inf
        return super().add_task(*arguments, **options)
