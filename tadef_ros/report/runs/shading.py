"""The stretches of a run that its recording leaves in doubt, and their shading in the figures."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch

from tadef_ros.guidance.state import ROLES
from tadef_ros.palette import AMBER
from tadef_ros.report.style import MOST_POINTS
from tadef_ros.results.result import Run

_SHADE = to_rgba(AMBER, 0.3)


def stretches_of(run: Run) -> list[tuple[float, float]]:
    """Return the doubted stretches, joined where they overlap.

    One that lies outside the run is moved to its edge, so that it is still seen.
    """
    if not len(run.trajectory):
        return []
    first, last = float(run.trajectory["t"][0]), run.result.time
    given = np.array(run.result.doubted_stretches, dtype=float).reshape(-1, 2)
    given = np.where(np.isnan(given), [first, last], given)  # result.json has no infinity
    joined: list[tuple[float, float]] = []
    for start, end in sorted(np.clip(given, first, last).tolist()):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def shade_times(axes: Axes, run: Run) -> None:
    """Shade a plot against time. The edge keeps a stretch of no length visible."""
    if stretches := stretches_of(run):
        bands = [[(start, 0), (end, 0), (end, 1), (start, 1)] for start, end in stretches]
        shading = PolyCollection(
            bands, color=_SHADE, linewidth=1.5, zorder=1, transform=axes.get_xaxis_transform()
        )
        axes.add_collection(shading, autolim=False)


def shade_paths(axes: Axes, run: Run) -> None:
    """Lay a broad band under the part of each path that is in doubt."""
    time, parts = run.trajectory["t"], []
    for start, end in stretches_of(run):
        first = max(int(np.searchsorted(time, start, "right")) - 1, 0)
        last = min(int(np.searchsorted(time, end)), len(time) - 1)
        if first == last:  # a band needs some length
            first, last = max(first - 1, 0), min(last + 1, len(time) - 1)
        rows = [*range(first, last, len(time) // MOST_POINTS + 1), last]
        for role in ROLES:
            parts.append(np.column_stack([run.trajectory[f"{role}_{axis}"][rows] for axis in "xy"]))
    if parts:
        shading = LineCollection(parts, color=_SHADE, linewidth=9, capstyle="round", zorder=1)
        axes.add_collection(shading, autolim=False)


def legend_entries(runs: Iterable[Run]) -> list[Patch]:
    """Return the shading's entry in a legend, if any of the runs is shaded."""
    return [Patch(color=_SHADE, label="in doubt")] if any(map(stretches_of, runs)) else []
