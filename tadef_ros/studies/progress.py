"""The progress of a study that is run from Python, on one line that a notebook shows too."""

import sys
import time

SECONDS_BETWEEN = 0.2


class ProgressLine:
    """Rewrites a line on standard error, and ends it when its block is left."""

    def __init__(self, total: int, *, shown: bool) -> None:
        self._total, self._shown = total, shown
        self._done, self._width = 0, 0
        self._began = self._written = time.monotonic()

    def __enter__(self) -> "ProgressLine":
        self._write("Compiling the laws, unless that was done before")
        return self

    def __exit__(self, *error: object) -> None:
        self._write(self._count(), end="\n")

    def advance(self, runs: int) -> None:
        """Count finished runs."""
        self._done += runs
        if time.monotonic() - self._written >= SECONDS_BETWEEN:
            self._write(self._count())

    def _count(self) -> str:
        return f"{self._done:,} of {self._total:,} runs, {time.monotonic() - self._began:.1f} s"

    def _write(self, text: str, end: str = "") -> None:
        if self._shown:
            print(f"\r{text:<{self._width}}", end=end, file=sys.stderr, flush=True)
        self._width, self._written = len(text), time.monotonic()
