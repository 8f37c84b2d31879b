"""What a study's figures draw: its keys, its measures, and its cells gathered into series."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from tadef_ros.guidance.catalogue import is_users
from tadef_ros.guidance.state import ROLES
from tadef_ros.report.style import plain
from tadef_ros.results.paper_table import IntervalEstimate
from tadef_ros.studies.findings.differences import is_clear
from tadef_ros.studies.scenario_keys import path_of
from tadef_ros.studies.summary import StudyResult
from tadef_ros.studies.wording import value_text

Series = dict[tuple[float, ...], dict[str, Any]]
"""Rates, by the values of some numeric axes."""


_OF_AN_AGENT = {
    "position.0": "start, east (m)",
    "position.1": "start, north (m)",
    "range": "range from the evader (m)",
    "bearing_deg": "bearing from the evader (deg)",
    "heading_deg": "heading (deg)",
    "speed": "speed (m/s)",
    "max_accel": "acceleration limit (m/s²)",
    "max_accel_g": "acceleration limit (g)",
    "lag": "actuator lag (s)",
    "sensing.delay": "sensing delay (s)",
    "sensing.position_noise": "position noise (m)",
    "sensing.velocity_noise": "velocity noise (m/s)",
}
_GAIN_UNITS = {"c": " (m/s)", "turn_gain": " (1/s)"} | dict.fromkeys(
    ("horizon", "softness", "terminal_time", "period"), " (s)"
)
_LABELS = {
    "run": "Run",
    "time": "Time of the outcome (s)",
    "margin": "Margin asked (s)",
    "rate_hz": "Guidance rate (Hz)",
    "time_limit": "Time limit (s)",
    "capture_radius": "Capture radius (m)",
    "link.delay": "Link's delay (s)",
    "link.loss": "Link's loss (share of values)",
    "link.fresh_for": "Time that a shared value is used (s)",
    "sensing.delay": "Sensing delay (s)",
    "sensing.position_noise": "Position noise (m)",
    "sensing.velocity_noise": "Velocity noise (m/s)",
} | {f"{r}.{key}": f"{r.title()}'s {words}" for r in ROLES for key, words in _OF_AN_AGENT.items()}


def key_label(key: str) -> str:
    """Return a scenario key in words, with its unit."""
    match path_of(key):
        case [role, "gains", law, gain]:
            unit = "" if is_users(law) else _GAIN_UNITS.get(gain, "")
            return plain(f"{role.title()}'s gain {gain}, of {law}{unit}", f"{role.title()}'s gain")
        case ["link", "outages", _, end]:
            return f"{'Start' if end == '0' else 'End'} of the link's outage (s)"
    return _LABELS.get(key) or plain(key)


_DIFFERENCES = {
    "wins": "Δ wins (% points)",
    "on_margin": "Δ on time (% points)",
    "effort": "Δ effort (m²/s³)",
}


class Measure(NamedTuple):
    """One of the things by which cases are compared."""

    name: str
    key: str  # in `StudyResult.rates`
    label: str
    scale: float
    is_difference: bool = False

    def less_the_first(self) -> "Measure":
        """Return it as a paired difference, which `gather` gives under the same key."""
        return self._replace(label=_DIFFERENCES[self.name], is_difference=True)

    def is_clear(self, rates: dict[str, Any]) -> bool:
        """Tell whether it is a difference whose interval excludes zero."""
        return self.is_difference and is_clear(
            IntervalEstimate(self.value(rates), *self.interval(rates))
        )

    def value(self, rates: dict[str, Any]) -> float:
        """Return it in the label's unit."""
        return float(self.scale * rates[self.key])

    def interval(self, rates: dict[str, Any]) -> tuple[float, float]:
        """Return its interval, which for a mean is the value alone."""
        low, high = rates.get(f"{self.key}_interval", (rates[self.key],) * 2)
        return self.scale * low, self.scale * high


WINS = Measure("wins", "win_rate", "Wins (%)", 100.0)
ON_MARGIN = Measure("on_margin", "on_margin_rate", "Won on time (%)", 100.0)
EFFORT = Measure("effort", "mean_defender_effort", "Defender's effort (m²/s³)", 1.0)
MEASURES = (WINS, ON_MARGIN, EFFORT)
MOST_SERIES = 12  # of curves, and of maps
CLEAR = "interval excludes 0"


def case_label(result: StudyResult, case: str) -> str:
    """Return a case's name, as a figure can show it."""
    return case and plain(case, f"case {[*result.study.design.cases].index(case) + 1}")


def _less_the_first(result: StudyResult, cells: list[int]) -> dict[str, Any]:
    found = result.differences(cells, [cell % result.study.design.points for cell in cells])
    return {key: one.value for key, one in found.items()} | {
        f"{key}_interval": one[1:] for key, one in found.items()
    }


def gather(
    result: StudyResult, axes: Sequence[str], most: int, *, differences: bool = False
) -> list[tuple[str, Series]]:
    """Return the first series with their labels, each pooled over the other numeric axes.

    With `differences`, they are those of each later case less the first.
    """
    design = result.study.design
    words = [key for key in design.grid if key not in design.numeric_axes]
    cells: dict[tuple[Any, ...], dict[tuple[float, ...], list[int]]] = {}
    for number in range(design.points * differences, design.size):
        cell = design.cell(number)
        place = tuple(cell.point[key] for key in axes)
        cells.setdefault(cell.series, {}).setdefault(place, []).append(number)
    measured = partial(_less_the_first, result) if differences else result.rates
    gathered = []
    for (case, *values), places in list(cells.items())[:most]:
        name = case_label(result, case)
        name += f" \N{MINUS SIGN} {case_label(result, design.cell(0).case)}" * differences
        settings = (plain(f"{k} = {value_text(v)}") for k, v in zip(words, values, strict=True))
        series = {place: measured(places[place]) for place in sorted(places)}
        gathered.append((", ".join(filter(None, (name, *settings))), series))
    return gathered


def drawn_axes(result: StudyResult) -> list[str]:
    """Return the gridded keys that have several numbers."""
    design = result.study.design
    return [key for key in design.numeric_axes if len(design.grid[key]) > 1]
