"""The paper's win and loss scatter, and the worth of sharing."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from tadef_ros.palette import AMBER, COLOURS
from tadef_ros.report.style import panels, plain, styled
from tadef_ros.simulation.referee import Outcome
from tadef_ros.studies.summary import StudyResult

BLUE = COLOURS["defender"]
MOST_MARKERS = 20_000  # of each kind; more would only paint over each other

_UNITS = {
    "deg": "deg",
    "accel_g": "g",
    "accel": "m/s²",
    "hz": "Hz",
    **dict.fromkeys(("range", "radius", "position_noise", "position.0", "position.1"), "m"),
    **dict.fromkeys(("speed", "velocity_noise", ".c"), "m/s"),
    **dict.fromkeys(("margin", "delay", "lag", "time", "time_limit", "horizon", "fresh_for"), "s"),
}


def _label(key: str) -> str:
    unit = next((unit for ending, unit in _UNITS.items() if key.endswith(ending)), "")
    return plain(f"{key} ({unit})" if unit else key)


def plot_study(result: StudyResult) -> dict[str, Figure]:
    """Return the outcomes over the first two varied keys, and over the first and each further."""
    won, on_margin = result["outcome"] == Outcome.INTERCEPTED, result.on_margin()
    captured = result["outcome"] == Outcome.EVADER_CAPTURED
    kinds = (
        ("won on margin", on_margin, "o", BLUE),
        ("won off margin", won & ~on_margin, "^", AMBER),
        ("evader captured", captured, "x", COLOURS["pursuer"]),
        ("timeout or aborted", ~won & ~captured, "s", "black"),
    )
    columns = list(result.varied().items()) or [("run", np.arange(result.study.runs, dtype=float))]
    if len(columns) == 1:
        columns.append(("time", result["time"]))
    (x_key, x), figures = columns[0], {}
    many = result.study.runs > 5000
    for number, (y_key, y) in enumerate(islice(columns, 1, None), start=1):
        with styled():
            figure, (axes,) = panels(height=4.4)
            for name, chosen, marker, colour in kinds:
                if chosen.any():
                    points = x[chosen][:MOST_MARKERS], y[chosen][:MOST_MARKERS]
                    label = f"{name} ({chosen.sum():,})"
                    size = 1.2 if many else 3.5
                    axes.plot(*points, marker, color=colour, ms=size, label=label, rasterized=many)
            axes.set(xlabel=_label(x_key), ylabel=_label(y_key))
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, markerscale=5 / size)
        figures["outcomes" if number == 1 else f"outcomes_{number}"] = figure
    return figures


def plot_sharing(points: Sequence[Mapping[str, Any]]) -> Figure:
    """Return the on-margin rate and the defender's effort against link delay and loss."""
    with styled():
        figure, all_axes = panels(2, 2, height=4.8, share_x=False)
        for column, key in enumerate(("link.delay", "link.loss")):
            rate, effort = all_axes[column], all_axes[column + 2]
            for law, style, colour in (("paper", "^--", AMBER), ("sampled", "o-", BLUE)):
                line = [point for point in points if (point["law"], point["key"]) == (law, key)]
                x = [point["value"] for point in line]
                rate.plot(x, [100 * p["on_margin_rate"] for p in line], style, c=colour, label=law)
                effort.semilogy(x, [p["mean_defender_effort"] for p in line], style, c=colour)
            rate.set(ylabel="On margin (%)", ylim=(0, 105))
            effort.set(xlabel=_label(key), ylabel="Defender's effort (m²/s³)")
        all_axes[0].legend()
    return figure
