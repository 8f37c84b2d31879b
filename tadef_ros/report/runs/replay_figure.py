"""Recorded commands beside replayed ones."""

from matplotlib.figure import Figure

from tadef_ros.analysis.replay import Replay
from tadef_ros.guidance.state import ROLES
from tadef_ros.palette import COLOURS
from tadef_ros.report.canvas import panels
from tadef_ros.report.style import TIME_LABEL, styled, thinned


def plot_replay(replay: Replay) -> Figure:
    """Return a panel for each agent."""
    with styled():
        figure, all_axes = panels(3, height=4.8)
        for column, (axes, role) in enumerate(zip(all_axes, ROLES, strict=True)):
            recorded = thinned(replay.time, replay.recorded[:, column])
            replayed = thinned(replay.time, replay.replayed[:, column])
            axes.plot(*recorded, color="0.7", linewidth=3, label="recorded")
            axes.plot(*replayed, color=COLOURS[role], label="replayed")
            axes.set_ylabel(f"{role.capitalize()} (m/s²)")
        all_axes[0].legend()
        all_axes[-1].set_xlabel(TIME_LABEL)
    return figure
