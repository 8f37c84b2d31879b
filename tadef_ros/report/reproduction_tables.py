"""The tables of `tadef reproduce`, which need no Matplotlib."""

from pathlib import Path

from tadef_ros.results import wording
from tadef_ros.results.folder import write_text
from tadef_ros.studies.reproduction import Reproduction, tables_of


def tabulate_reproduction(found: Reproduction, folder: Path) -> list[wording.Table]:
    """Write and return the tables of `tadef reproduce`, the main one first."""
    tables = tables_of(found)
    write_text(folder / "tables.md", "\n".join(map(str, tables)))
    return tables
