"""The paper's figures, for one run, for a few overlaid, or for many as a band."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, cycle, product, repeat
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from tadef_ros.errors import InputError
from tadef_ros.guidance.state import ROLES
from tadef_ros.palette import COLOURS
from tadef_ros.report import canvas
from tadef_ros.report.canvas import Drawing, Figures, Place
from tadef_ros.report.legibility import legibly
from tadef_ros.report.runs import bands, shading
from tadef_ros.report.style import LINE_STYLES, MOST_POINTS, TIME_LABEL, plain, thinned
from tadef_ros.results.comparison import Comparison, flaw_of
from tadef_ros.results.result import Run

Runs = Mapping[str, Run]

_WEIGHTS = {"evader": 0.6, "defender": 1.0, "pursuer": 1.7}
NO_STEPS = "the run ended before its first step"
_ENDINGS = {"intercepted": "interception", "evader_captured": "evader captured"}


_REFERENCE: dict[str, Any] = {"color": "black", "linestyle": (0, (3, 2)), "linewidth": 0.8}


class _Overlay(dict[str, Run]):
    """The runs that get a line each, those that make a band, and the one to set them beside."""

    def __init__(
        self, runs: Runs, reference: Run | None = None, groups: Mapping[str, Sequence[str]] = {}
    ) -> None:
        self.reference, self.bands = reference, dict[str, list[Run]]()  # by their legends
        for name, labels in (
            groups or ({"": [*runs]} if len(runs) >= bands.FEWEST else {})
        ).items():
            flown = [runs[label] for label in labels if len(runs[label].trajectory)]
            if band := [run for run in flown if not flaw_of(run)] or flown:
                count = f"{len(band)} of {len(labels)}" if len(band) < len(labels) else len(band)
                start = f"{plain(name, f'group {len(self.bands) + 1}')}," if name else "range of"
                flaw = " (in doubt)" if flaw_of(band[0]) else ""
                self.bands[f"{start} {count} runs{flaw}"] = band
        self.has_groups = bool(groups)
        super().__init__({} if self.bands else runs)

    @classmethod
    def of(cls, runs: Runs) -> "_Overlay":
        return runs if isinstance(runs, cls) else cls(runs)

    def every(self) -> list[Run]:
        return [*self.values(), *chain(*self.bands.values())]


def _dashes(runs: _Overlay) -> Iterator[Any]:
    return cycle(LINE_STYLES[:1] + LINE_STYLES[2:] if runs.reference else LINE_STYLES)


def _look(role: str, dash: Any) -> dict[str, Any]:
    """The agents' colours are the same grey in print, so their lines differ in width too."""
    return {"linestyle": dash, "linewidth": _WEIGHTS[role] * rcParams["lines.linewidth"]}


def _qualified(label: str, run: Run) -> str:
    return f"{label} (in doubt)" if run.result.doubts else label


def _against_time(run: Run, column: str) -> tuple[Any, Any]:
    # Past the capture the line of sight swings round, and the values mean nothing.
    shown = run.trajectory["t"] <= run.result.time
    return thinned(run.trajectory["t"][shown], run.trajectory[column][shown])


def _plot(axes: Axes, runs: _Overlay, column: str, role: str, label: str = "") -> None:
    labels = chain([label], repeat(""))
    for run, dash in zip(runs.values(), _dashes(runs), strict=False):
        line = _against_time(run, column)
        axes.plot(*line, color=COLOURS[role], label=next(labels), **_look(role, dash))
    for band, dash in zip(runs.bands.values(), _dashes(runs), strict=False):
        bands.draw_times(axes, band, column, role, next(labels), **_look(role, dash))
    if runs.reference:
        axes.plot(*_against_time(runs.reference, column), **_REFERENCE)


def _time_panels(runs: Runs, ax: Place, rows: int = 1) -> tuple[Figure, list[Axes]]:
    figure, all_axes = canvas.panels(rows, height=3.4 if rows == 1 else 4.8, ax=ax)
    for axes, run in product(all_axes, runs.values()):
        shading.shade_times(axes, run)
    all_axes[-1].set_xlabel(TIME_LABEL)
    return figure, all_axes


def _legend(axes: Axes, runs: _Overlay) -> None:
    """Colours name the agents, and line styles the runs."""
    handles = canvas.labelled_lines(axes)
    names = [_qualified(plain(name, f"run {n}"), runs[name]) for n, name in enumerate(runs, 1)]
    if runs.has_groups or len(names) > 1:
        looks = zip(names or runs.bands, _dashes(runs), strict=False)
        handles += [Line2D([], [], color="0.25", ls=dash, label=name) for name, dash in looks]
    else:
        handles += [Patch(color=bands.tint("0.25"), label=name) for name in runs.bands]
    if runs.reference:
        handles.append(Line2D([], [], label="reference", **_REFERENCE))
    handles += shading.legend_entries(runs.values())
    if handles:
        canvas.legend_inside(axes, handles)


def _finish(axes: Axes, runs: _Overlay, label: str, why_empty: str = "") -> None:
    """Label a panel against time, and say why if it is empty."""
    canvas.label_y(axes, label)
    counts = [np.isfinite(np.asarray(line.get_ydata(), dtype=float)).sum() for line in axes.lines]
    if max(counts, default=0) < 2:
        end = max(run.result.time if run.result.steps else 0.0 for run in runs.every())
        canvas.explain_emptiness(axes, why_empty if end and why_empty else NO_STEPS)
        axes.set_xlim(0.0, end or 1.0)


def _leave_out_spikes(axes: Axes) -> None:
    """Fit the axis to the bulk of the values: a time-to-go is singular at its edges."""
    values = np.concatenate([np.asarray(line.get_ydata(), dtype=float) for line in axes.lines])
    values = values[np.isfinite(values)]
    if len(values):
        low, high = np.percentile(values, [1, 99])
        room = 3.0 * max(high - low, 1.0)
        if values.min() < low - room or values.max() > high + room:
            axes.set_ylim(max(values.min(), low - room), min(values.max(), high + room))


def trajectories(runs: Runs, ax: Place = None) -> Figure:
    """The paths, with a diamond at each start and a cross at the capture."""
    figure, (axes,) = canvas.panels(height=4.8, ax=ax)
    runs = _Overlay.of(runs)
    endings = set()

    def path(run: Run, role: str) -> tuple[Any, Any]:
        stride = len(run.trajectory) // MOST_POINTS + 1
        return run.trajectory[f"{role}_x"][::stride], run.trajectory[f"{role}_y"][::stride]

    drawn: dict[str, list[Any]] = {role: [] for role in ROLES}
    for role in ROLES:
        for run, dash in zip(runs.values(), _dashes(runs), strict=False):
            x, y = path(run, role)
            axes.plot(x, y, color=COLOURS[role], **_look(role, dash))
            axes.plot(x[:1], y[:1], "D", color=COLOURS[role], markerfacecolor="white")
            drawn[role] += [np.column_stack([x, y])] if len(x) else []
        for band, dash in zip(runs.bands.values(), _dashes(runs), strict=False):
            drawn[role].append(bands.draw_paths(axes, band, role, **_look(role, dash)))
        if runs.reference:
            axes.plot(*path(runs.reference, role), **_REFERENCE)
    bands.name_paths(axes, drawn)
    for run in runs.values():
        shading.shade_paths(axes, run)
    for run in runs.every():
        if run.result.outcome in _ENDINGS and len(run.trajectory):
            ending = _qualified(_ENDINGS[run.result.outcome], run)
            place = run.trajectory["pursuer_x"][-1], run.trajectory["pursuer_y"][-1]
            marker, size = (
                "kx" if run.result.outcome == "intercepted" else "k+",
                4 if runs.bands else 9,
            )
            axes.plot(*place, marker, markersize=size, label=None if ending in endings else ending)
            endings.add(ending)
    axes.set(xlabel="East (m)", ylabel="North (m)")
    axes.set_aspect("equal", adjustable="datalim")
    if canvas.is_narrow(axes):
        axes.locator_params(nbins=4)
    if not any(len(run.trajectory) for run in runs.every()):
        canvas.explain_emptiness(axes, NO_STEPS)
    _legend(axes, runs)
    return figure


def times_to_go(runs: Runs, ax: Place = None) -> Figure:
    """Both times-to-go; the gap between them is the margin."""
    runs = _Overlay.of(runs)
    figure, (axes,) = _time_panels(runs, ax)
    for pair, role, words in (
        ("EP", "pursuer", "pursuer to evader"),
        ("DP", "defender", "defender to pursuer"),
    ):
        column = f"tgo_{pair.lower()}"
        label = rf"{words}, $t_\mathrm{{go}}^\mathrm{{{pair}}}$"
        if all(np.isnan(run.trajectory[column]).all() for run in runs.every()):
            label = f"{words}: none"
        _plot(axes, runs, column, role, label)
    _leave_out_spikes(axes)
    axes.set_ylim(0, None)
    _finish(axes, runs, "Time-to-go (s)", "no agent is closing on its target")
    _legend(axes, runs)
    return figure


def accelerations(runs: Runs, ax: Place = None) -> Figure:
    """Each agent's command: in a panel each, or together if the caller gives one."""
    runs, together = _Overlay.of(runs), len(canvas.axes_in(ax)) == 1
    figure, all_axes = _time_panels(runs, ax, 1 if together else len(ROLES))
    for axes, role in zip(cycle(all_axes), ROLES):
        _plot(axes, runs, f"{role}_accel", role, role * together)
    for axes, name in zip(all_axes, ["acceleration"] if together else ROLES, strict=True):
        _finish(axes, runs, f"{name.capitalize()} (m/s²)")
    _legend(all_axes[0], runs)
    return figure


def speed(runs: Runs, ax: Place = None) -> Figure:
    """The defender's speed, the only one that the laws change."""
    runs = _Overlay.of(runs)
    figure, (axes,) = _time_panels(runs, ax)
    _plot(axes, runs, "defender_speed", "defender")
    _finish(axes, runs, "Defender's speed (m/s)")
    _legend(axes, runs)
    return figure


def manifolds(runs: Runs, ax: Place = None, columns: Sequence[str] = ("s1", "s2")) -> Figure:
    """The two errors that the laws drive to zero, or one of them."""
    runs = _Overlay.of(runs)
    figure, all_axes = _time_panels(runs, ax, len(columns))
    for axes, column in zip(all_axes, columns, strict=True):
        if column == "s1":
            _plot(axes, runs, column, "evader")
            _finish(axes, runs, "LOS rate $s_1$ (rad/s)")
        else:
            _plot(axes, runs, column, "defender")
            _leave_out_spikes(axes)
            _finish(axes, runs, "Timing error $s_2$ (s)", "the two times-to-go never both exist")
    _legend(all_axes[0], runs)
    return figure


_FIGURES = (trajectories, times_to_go, accelerations, manifolds, speed)


def run_drawings(runs: Run | Runs | Sequence[Run] | Comparison) -> dict[str, Drawing]:
    """Return what draws each plot of a run, or of several, by name."""
    reference, groups = None, dict[str, Sequence[str]]()
    if isinstance(runs, Comparison):
        reference, groups, runs = runs.reference, dict(runs.groups), runs.runs
    elif isinstance(runs, Run):
        runs = {"": runs}
    elif isinstance(runs, Sequence):
        runs = {f"run {number}": run for number, run in enumerate(runs, start=1)}
    if not (isinstance(runs, Mapping) and runs and all(isinstance(r, Run) for r in runs.values())):
        raise InputError("give a Run, as run_scenario returns it, or a list or a dict of them")
    labelled = _Overlay({str(label): run for label, run in runs.items()}, reference, groups)
    drawings: dict[str, Drawing] = {draw.__name__: partial(draw, labelled) for draw in _FIGURES}
    for name, column in (("los_rate", "s1"), ("timing_error", "s2")):
        drawings[name] = partial(manifolds, labelled, columns=[column])
    return drawings


def plot_runs(runs: Run | Runs | Sequence[Run] | Comparison) -> dict[str, Figure]:
    """Draw the five figures of a run's report.

    Args:
        runs: A run, a list of runs, a dict from labels to runs, or what `compare` returns.

    Returns:
        Matplotlib figures by name, in seconds and metres. From five runs on, they show a band.

    Example:
        plot_runs(run)["trajectories"].savefig("paths.pdf")

    """
    drawings = run_drawings(runs)
    return Figures({draw.__name__: legibly(drawings[draw.__name__]) for draw in _FIGURES})
