"""The simulators and their middleware, as processes that outlast a flight."""

from collections.abc import Mapping
from pathlib import Path

from tadef_ros.launcher.companions import Companion
from tadef_ros.launcher.processes import GRACE, Process, start_companion, stop_processes
from tadef_ros.results.folder import write_text

LOGS = "simulator_logs"
QUOTED_LINES = 5


class Programs:
    """Other people's programs, each of which prints to its own file in `folder`."""

    def __init__(self, folder: Path, environment: Mapping[str, str]) -> None:
        self._folder, self._environment = folder, environment
        self._companions: dict[str, Companion] = {}
        self._processes: dict[str, Process] = {}

    def start(self, companion: Companion) -> Process:
        """Start one, in a session of its own."""
        self._companions[companion.name] = companion
        with (self._folder / f"{companion.name}.log").open("w") as log:
            self._processes[companion.name] = start_companion(companion, self._environment, log)
        return self._processes[companion.name]

    def _log(self, name: str) -> str:
        return (self._folder / f"{name}.log").read_text(errors="replace")

    def failure(self) -> str:
        """Say which one has ended, if one has."""
        for name, process in self._processes.items():
            if process.poll() is not None:
                return self._companions[name].failure(process.returncode)
        return ""

    def last_lines(self, name: str = "") -> list[str]:
        """Return the last lines that were printed by this one, and by each that has failed."""
        named = (one for one, process in self._processes.items() if one == name or process.poll())
        return [line for one in named for line in self._log(one).splitlines()[-QUOTED_LINES:]]

    def save_logs(self, folder: Path) -> None:
        """Copy all that they have printed into a results folder."""
        for name in self._processes:
            write_text(folder / LOGS / f"{name}.log", self._log(name))

    def close(self) -> None:
        """End them all."""
        stop_processes(self._processes, GRACE)
