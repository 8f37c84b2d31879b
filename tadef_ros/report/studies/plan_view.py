"""Makes a figure over an agent's starting position into a map of the ground."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from tadef_ros.guidance.state import ROLES, heading
from tadef_ros.palette import COLOURS
from tadef_ros.report.canvas import OPTIONAL, inches
from tadef_ros.report.style import in_full
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import prepare
from tadef_ros.studies.study import Study

ARROW = 30  # points
FULL_SIZE = 2.8  # inches; on a smaller map, the agents' marks are smaller too
TICK_SPACE = 0.7  # inches


def mapped_role(keys: Sequence[str]) -> str:
    """Return the agent whose east and north these two keys are, if they are."""
    return next((r for r in ROLES if list(keys) == [f"{r}.position.0", f"{r}.position.1"]), "")


def _changes(study: Study, role: str, names: Sequence[str]) -> bool:
    changing = (*study.vary, *study.design.numeric_axes)
    return any(key.startswith(f"{role}.{name}") for key in changing for name in names)


def _stays(study: Study, scenario: Scenario, role: str) -> bool:
    """Tell whether an agent starts at one place in every run."""
    if _changes(study, role, ("position", "range", "bearing")):
        return False
    return scenario.agent(role).position is not None or _stays(study, scenario, "evader")


def _mark(ax: Axes, role: str, place: tuple[float, float], angle: float | None) -> None:
    outline = [withStroke(linewidth=3, foreground="white")]
    scale = min(max(min(inches(ax)) / FULL_SIZE, 0.5), 1.0)
    ax.plot(*place, "D", color=COLOURS[role], mec="black", mew=1.2 * scale, ms=8 * scale, zorder=5)
    rising = angle is not None and math.sin(angle) > 0.4
    ax.annotate(
        role,
        place,
        (0, (-13 if rising else 13) * scale),
        fontsize="medium" if scale == 1.0 else "xx-small",
        textcoords="offset points",
        ha="center",
        va="center",
        bbox={"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0},
        zorder=6,
        gid=OPTIONAL,
    )
    if angle is not None:
        tip = scale * ARROW * math.cos(angle), scale * ARROW * math.sin(angle)
        arrow = {"arrowstyle": "<|-", "color": "black", "path_effects": outline}
        ax.annotate("", place, tip, textcoords="offset points", arrowprops=arrow, zorder=4)


def to_scale(ax: Axes, study: Study, scenario: Scenario, keys: Sequence[str]) -> None:
    """If the axes are an agent's east and north, give them one scale and mark the other agents.

    An agent whose start varies is not marked, nor one so far off that it would shrink the map.
    """
    if not mapped_role(keys):
        return
    setup, limits = prepare(scenario), (ax.get_xlim(), ax.get_ylim())
    for role in ROLES:
        start = getattr(setup, role).start
        near = all(
            2 * low - high <= at <= 2 * high - low
            for at, (low, high) in zip(start[:2], limits, strict=True)
        )
        if near and _stays(study, scenario, role):
            turns = _changes(study, role, ["heading"])
            _mark(ax, role, start[:2], None if turns else heading(start))
    ax.autoscale()
    ax.set_aspect("equal")
    ticks = max(round(min(ax.bbox.size) / ax.figure.dpi / TICK_SPACE), 3)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(in_full)
