"""The paper's figures, for one run or for several overlaid."""

from collections.abc import Iterator, Mapping
from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tadef_ros.guidance.state import ROLES
from tadef_ros.palette import COLOURS
from tadef_ros.report import shading
from tadef_ros.report.style import (
    LINE_STYLES,
    MOST_POINTS,
    TIME_LABEL,
    panels,
    plain,
    styled,
    thinned,
)
from tadef_ros.results.result import Run

Runs = Mapping[str, Run]

_ENDINGS = {"intercepted": "interception", "evader_captured": "evader captured"}


def _styled_runs(runs: Runs) -> Iterator[tuple[Run, Any]]:
    return zip(runs.values(), cycle(LINE_STYLES), strict=False)


def _qualified(label: str, run: Run) -> str:
    return f"{label} (in doubt)" if run.result.doubts else label


def _plot(axes: Axes, runs: Runs, column: str, role: str, label: str = "") -> None:
    for index, (run, style) in enumerate(_styled_runs(runs)):
        # Past the capture the line of sight swings round, and the values mean nothing.
        shown = run.trajectory["t"] <= run.result.time
        line = thinned(run.trajectory["t"][shown], run.trajectory[column][shown])
        axes.plot(*line, color=COLOURS[role], linestyle=style, label=None if index else label)


def _time_panels(runs: Runs, rows: int = 1) -> tuple[Figure, list[Axes]]:
    figure, all_axes = panels(rows) if rows == 1 else panels(rows, height=4.8)
    for axes, run in product(all_axes, runs.values()):
        shading.shade_times(axes, run)
    all_axes[-1].set_xlabel(TIME_LABEL)
    return figure, all_axes


def _legend(axes: Axes, runs: Runs) -> None:
    """Colours name the agents, and line styles the runs."""
    handles = axes.get_legend_handles_labels()[0]
    if len(runs) > 1:
        for name, (run, style) in zip(runs, _styled_runs(runs), strict=True):
            label = _qualified(plain(name), run)
            handles.append(Line2D([], [], color="0.25", linestyle=style, label=label))
    handles += shading.legend_entries(runs.values())
    if handles:
        axes.legend(handles=handles)


def _leave_out_spikes(axes: Axes) -> None:
    """Fit the axis to the bulk of the values: a time-to-go is singular at its edges."""
    values = np.concatenate([np.asarray(line.get_ydata(), dtype=float) for line in axes.lines])
    values = values[np.isfinite(values)]
    if len(values):
        low, high = np.percentile(values, [1, 99])
        room = 3.0 * max(high - low, 1.0)
        if values.min() < low - room or values.max() > high + room:
            axes.set_ylim(max(values.min(), low - room), min(values.max(), high + room))


def trajectories(runs: Runs) -> Figure:
    """The paths, with a diamond at each start and a cross at the capture."""
    figure, (axes,) = panels(height=4.8)
    endings = set()
    for index, (run, style) in enumerate(_styled_runs(runs)):
        stride = len(run.trajectory) // MOST_POINTS + 1
        for role in ROLES:
            x, y = run.trajectory[f"{role}_x"], run.trajectory[f"{role}_y"]
            label = None if index else role
            axes.plot(x[::stride], y[::stride], color=COLOURS[role], linestyle=style, label=label)
            axes.plot(x[:1], y[:1], "D", color=COLOURS[role], markerfacecolor="white")
        shading.shade_paths(axes, run)
        if run.result.outcome in _ENDINGS:
            ending = _qualified(_ENDINGS[run.result.outcome], run)
            place = run.trajectory["pursuer_x"][-1], run.trajectory["pursuer_y"][-1]
            marker = "kx" if run.result.outcome == "intercepted" else "k+"
            axes.plot(*place, marker, markersize=9, label=None if ending in endings else ending)
            endings.add(ending)
    axes.set(xlabel="East (m)", ylabel="North (m)")
    axes.set_aspect("equal", adjustable="datalim")
    _legend(axes, runs)
    return figure


def times_to_go(runs: Runs) -> Figure:
    """Both times-to-go; the gap between them is the margin."""
    figure, (axes,) = _time_panels(runs)
    _plot(axes, runs, "tgo_ep", "pursuer", r"pursuer to evader, $t_\mathrm{go}^\mathrm{EP}$")
    _plot(axes, runs, "tgo_dp", "defender", r"defender to pursuer, $t_\mathrm{go}^\mathrm{DP}$")
    _leave_out_spikes(axes)
    axes.set(ylabel="Time-to-go (s)", ylim=(0, None))
    _legend(axes, runs)
    return figure


def accelerations(runs: Runs) -> Figure:
    """Each agent's command."""
    figure, all_axes = _time_panels(runs, 3)
    for axes, role in zip(all_axes, ROLES, strict=True):
        _plot(axes, runs, f"{role}_accel", role)
        axes.set_ylabel(f"{role.capitalize()} (m/s²)")
    _legend(all_axes[0], runs)
    return figure


def speed(runs: Runs) -> Figure:
    """The defender's speed, the only one that the laws change."""
    figure, (axes,) = _time_panels(runs)
    _plot(axes, runs, "defender_speed", "defender")
    axes.set_ylabel("Defender's speed (m/s)")
    _legend(axes, runs)
    return figure


def manifolds(runs: Runs) -> Figure:
    """The two errors that the laws drive to zero."""
    figure, (upper, lower) = _time_panels(runs, 2)
    _plot(upper, runs, "s1", "evader")
    _plot(lower, runs, "s2", "defender")
    _leave_out_spikes(lower)
    upper.set_ylabel("LOS rate $s_1$ (rad/s)")
    lower.set_ylabel("Timing error $s_2$ (s)")
    _legend(upper, runs)
    return figure


def plot_runs(runs: Run | Runs) -> dict[str, Figure]:
    """Return the five figures by name, for a run or for a mapping from labels to runs."""
    labelled = {"": runs} if isinstance(runs, Run) else runs
    with styled():
        return {
            draw.__name__: draw(labelled)
            for draw in (trajectories, times_to_go, accelerations, manifolds, speed)
        }
