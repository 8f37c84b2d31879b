"""`studies.rows`, whose argument had another name."""

from tadef_ros.simulation.loop import RunTotals
from tadef_ros.studies.engine import rows

ROW = rows.ROW


def to_row(flown: RunTotals) -> tuple[float, ...]:
    """Return the values of `ROW`."""
    return rows.to_row(flown)
