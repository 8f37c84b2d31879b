"""Many runs as one band, where a line for each would be a tangle."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb

from tadef_ros.palette import COLOURS
from tadef_ros.report.canvas import inches
from tadef_ros.results.result import Run
from tadef_ros.results.trajectory import Array

FEWEST = 5  # runs that make a band
NAME_ROOM = 0.8  # inches
_TIMES, _PLACES = 600, 120


def tint(colour: str) -> tuple[float, float, float]:
    """Return a pale colour that is opaque, so that pieces of a band may overlap."""
    red, green, blue = (0.7 + 0.3 * part for part in to_rgb(colour))
    return red, green, blue


def draw_times(
    axes: Axes, runs: Sequence[Run], column: str, role: str, label: str, **look: Any
) -> None:
    """Draw a column's median and its whole range, for as long as half of the runs go on."""
    time = np.linspace(0.0, float(np.median([run.result.time for run in runs])), _TIMES)
    values = np.full((len(runs), _TIMES), np.nan)
    for row, run in zip(values, runs, strict=True):
        if (shown := run.trajectory["t"] <= run.result.time).any():
            known = run.trajectory["t"][shown], run.trajectory[column][shown]
            row[:] = np.interp(time, *known, left=np.nan, right=np.nan)
    some = np.isfinite(values).any(axis=0)
    low, middle, high = spread = np.full((3, _TIMES), np.nan)
    spread[:, some] = np.nanquantile(values[:, some], [0.0, 0.5, 1.0], axis=0)
    axes.fill_between(time, low, high, color=COLOURS[role], alpha=0.3, lw=0)
    axes.plot(time, middle, color=COLOURS[role], label=label, **look)


def _evenly(path: Array) -> Array:
    """Return points that divide a path into equal lengths."""
    flown = np.r_[0.0, np.cumsum(np.hypot(*np.diff(path, axis=0).T))]
    marks = np.linspace(0.0, flown[-1], _PLACES)
    return np.column_stack([np.interp(marks, flown, part) for part in path.T])


def name_paths(axes: Axes, paths: Mapping[str, Sequence[Array]]) -> None:
    """Write each agent's name beside its first path, where that is farthest from all the others."""
    even = {role: [*map(_evenly, own)] for role, own in paths.items() if own}
    for role, (path, *_) in even.items():
        others = np.vstack([one for other in even if other != role for one in even[other]])
        inner = path[_PLACES // 4 : -_PLACES // 4]
        apart = inner[:, None] - others
        row = np.linalg.norm(apart, axis=2).min(axis=1).argmax()
        ahead, away = path[row + _PLACES // 4 + 3] - inner[row], apart[row].mean(axis=0)
        across = np.array([-ahead[1], ahead[0]]) if ahead.any() else np.array([0.0, 1.0])
        east, north = across / np.hypot(*across) * (1.0 if across @ away >= 0.0 else -1.0)
        span = np.ptp(np.vstack([path, others]), axis=0).max()
        axes.update_datalim(
            [inner[row] + span * NAME_ROOM / inches(axes)[0] * np.r_[east, north / 3]]
        )
        axes.annotate(
            role,
            inner[row],
            (5.0 * east, 5.0 * north),
            textcoords="offset points",
            ha="left" if east > 0.3 else "right" if east < -0.3 else "center",
            va="bottom" if north > 0.3 else "top" if north < -0.3 else "center",
            color=COLOURS[role],
        )


def cover(axes: Axes, paths: Sequence[Array], colour: str) -> None:
    """Shade the ground between some paths."""
    from scipy.spatial import ConvexHull, QhullError

    even, pieces = np.array([*map(_evenly, paths)]), []
    for place in range(_PLACES - 1) if paths else ():
        points = even[:, place : place + 2].reshape(-1, 2)
        with suppress(QhullError):  # they lie on one line
            pieces.append(points[ConvexHull(points).vertices])
    axes.add_collection(PolyCollection(pieces, color=tint(colour), lw=0.3, zorder=1))


def draw_paths(axes: Axes, runs: Sequence[Run], role: str, **look: Any) -> Array:
    """Draw an agent's median path, on the ground that its paths cover, and return that path."""
    paths = [np.column_stack([run.trajectory[f"{role}_{axis}"] for axis in "xy"]) for run in runs]
    cover(axes, paths, COLOURS[role])
    middle = np.median([*map(_evenly, paths)], axis=0)
    axes.plot(*middle.T, color=COLOURS[role], **look)
    axes.plot(*middle[0], "D", color=COLOURS[role], markerfacecolor="white")
    return np.asarray(middle)
