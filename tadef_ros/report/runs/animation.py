"""A run as a GIF or a video."""

from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.animation import FFMpegWriter, PillowWriter

from tadef_ros.errors import InputError
from tadef_ros.guidance.state import ROLES
from tadef_ros.palette import COLOURS
from tadef_ros.report.legibility import legibly
from tadef_ros.report.rendering import fix_layout
from tadef_ros.report.runs.figures import trajectories
from tadef_ros.report.style import styled
from tadef_ros.results.folder import writing
from tadef_ros.results.result import Run

FRAMES_PER_SECOND = 15
DPI = 100


def save_animation(run: Run, path: Path, seconds: float = 6.0) -> None:
    """Write a `.gif`, or with ffmpeg installed an `.mp4`, that lasts `seconds`."""
    writers: dict[str, type[FFMpegWriter | PillowWriter]] = {
        ".gif": PillowWriter,
        ".mp4": FFMpegWriter,
    }
    kind = writers.get(path.suffix.lower())
    if kind is None or not kind.isAvailable():
        raise InputError(f"{path}: choose .gif, or .mp4 with ffmpeg installed")
    if path.exists():
        raise InputError(f"{path}: exists already; choose another name")
    if not len(run.trajectory):
        raise InputError(f"{path}: the run has no steps to show")

    table, writer = run.trajectory, kind(fps=FRAMES_PER_SECOND)
    rows = np.linspace(0, len(table) - 1, max(round(seconds * FRAMES_PER_SECOND), 2)).astype(int)
    x, y = ({role: table[f"{role}_{axis}"] for role in ROLES} for axis in "xy")
    with styled(), writing(path) as temporary:
        figure = legibly(partial(trajectories, {"": run}))
        axes = figure.axes[0]
        (sight,) = axes.plot([], [], ":", color="0.4")
        dots = {role: axes.plot([], [], "o", color=COLOURS[role])[0] for role in ROLES}
        axes.set_title(" ")
        fix_layout(figure, DPI)
        with writer.saving(figure, str(temporary), dpi=DPI):
            for row in rows:
                for role, dot in dots.items():
                    dot.set_data([x[role][row]], [y[role][row]])
                chain = ("evader", "pursuer", "defender")
                sight.set_data([x[role][row] for role in chain], [y[role][row] for role in chain])
                link = "shared" if table["shared"][row] else "not shared"
                axes.set_title(f"t = {table['t'][row]:.1f} s, {link}")
                writer.grab_frame()
