"""The room from above, with the flights of `tadef check` in it."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from tadef_ros.errors import InputError, option
from tadef_ros.flight.preflight.check import Preflight
from tadef_ros.flight.preflight.trial import IF_MISSED
from tadef_ros.palette import COLOURS
from tadef_ros.report import canvas
from tadef_ros.report.legibility import legibly
from tadef_ros.report.runs.bands import cover
from tadef_ros.report.style import DPI, styled
from tadef_ros.results.folder import writing
from tadef_ros.scenario.model import Scenario

SUFFIXES = (".png", ".pdf", ".svg")


def _box(low: Sequence[float], high: Sequence[float], label: str, style: str) -> Rectangle:
    size = high[0] - low[0], high[1] - low[1]
    return Rectangle((low[0], low[1]), *size, fill=False, ls=style, color="0.2", label=label)


def draw_room(scenario: Scenario, preflight: Preflight, ax: canvas.Place = None) -> Figure:
    """Draw the fence, each path from hover to rest, their spread, and where each vehicle begins."""
    (report, trials), flight = preflight, scenario.flight
    figure, (axes,) = canvas.panels(height=6.4, ax=ax)
    handles: list[object] = []
    for role, (east, north, up) in report.hover.items():
        colour, paths = COLOURS[role], [one.traces[role].position[:, :2] for one in trials]
        flown = [path[one.flown_rows()] for one, path in zip(trials, paths, strict=True)]
        cover(axes, [path for one, path in zip(trials, flown, strict=True) if not one.stop], colour)
        for path, real in zip(paths, flown, strict=True):
            axes.plot(*real.T, color=colour, lw=0.6)
            axes.plot(*path[len(real) - 1 :].T, ":", color=colour, lw=0.8)
            axes.plot(*real[-1], "s", color=colour, ms=2.5)
        label = f"put the {role} at ({east:.2f}, {north:.2f}), and hover at {up:g} m"
        handles += axes.plot(
            east, north, "o", color=colour, mec="black", ms=8, label=label, zorder=5
        )
    if any(IF_MISSED in one.moments for one in trials):
        handles.append(Line2D([], [], ls=":", color="0.2", label="if the defender misses"))
    handles.append(
        Line2D([], [], ls="", marker="s", ms=2.5, color="0.2", label="at rest, or stopped")
    )
    handles.append(axes.add_patch(_box(flight.geofence_min, flight.geofence_max, "geofence", "-")))
    if report.hover:
        handles.append(
            axes.add_patch(
                _box(report.field_min, report.field_max, "room needed, to stop in", "--")
            )
        )
    axes.set(xlabel="East (m)", ylabel="North (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale()
    canvas.legend_above(axes, handles)
    return figure


def refuse_other_formats(path: Path) -> None:
    """Say so, before anything is flown, if the plan cannot be saved under this name."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{option('plot')}: {path}: its name must end in {', '.join(SUFFIXES)}")


@styled()
def save_room(scenario: Scenario, preflight: Preflight, path: Path) -> None:
    """Write that plan."""
    figure = legibly(lambda ax: draw_room(scenario, preflight, ax))
    with writing(path) as temporary:
        figure.savefig(temporary, dpi=DPI)
