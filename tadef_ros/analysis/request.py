"""One request to analyse a recording, which can be changed and written out as a command."""

import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tadef_ros.analysis.selection import Selection
from tadef_ros.errors import ON_COMMAND_LINE, flags, option
from tadef_ros.scenario.model import Scenario


class AnalysisRequest(NamedTuple):
    """The files, and all that the user said of them."""

    paths: Sequence[Path]
    selection: Selection
    scenario: Scenario | None
    changes: Mapping[str, Any]
    scenario_name: str = ""  # as it was typed

    def changed(self, arguments: Mapping[str, Any]) -> "AnalysisRequest":
        """Return it with some more arguments of `analyze`."""
        options = dict(arguments)
        changes = {**self.changes, **options.pop("changes", {})}
        return self._replace(selection=self.selection.changed(options), changes=changes)

    def __str__(self) -> str:
        files = list(map(str, self.paths))
        given = {"scenario": self.scenario_name, "changes": dict(self.changes)}
        arguments = {key: one for key, one in given.items() if one} | self.selection.options()
        if ON_COMMAND_LINE.get():
            return f"{shlex.join(['tadef', 'analyze', *files])} {flags(arguments)}".strip()
        return f"analyze({', '.join([repr(files), *map(option, arguments, arguments.values())])})"
