"""The tables of `tadef reproduce`, which need no Matplotlib."""

from pathlib import Path

from tadef_ros.results import wording
from tadef_ros.results.folder import write_text
from tadef_ros.studies.reproduction import Reproduction


def tabulate_reproduction(found: Reproduction, folder: Path) -> list[wording.Table]:
    """Write and return the tables of `tadef reproduce`, the main one first."""
    rows = [
        [
            line.subject,
            line.quantity.replace("on margin", "on time"),  # result.json keeps its own word
            wording.number(line.stated, "g"),
            *map(wording.number, line[3:]),
        ]
        for line in found.table()
    ]
    header = ("Example or study", "Quantity", "Stated", "paper", "sampled", "pn")
    tables = [
        wording.Table("The paper's numbers beside ours", header, rows),
        wording.sweep_table("What sharing is worth", "law", found.sharing),
        wording.sweep_table("Sensitivity of the printed laws", "study", found.sensitivity),
    ]
    write_text(folder / "tables.md", "\n".join(map(str, tables)))
    return tables
