"""What a study's figures draw: its keys, its measures, and its cells gathered into series."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from tadef_ros.report.study_wording import value_text
from tadef_ros.report.style import plain
from tadef_ros.studies.summary import StudyResult

Series = dict[tuple[float, ...], dict[str, Any]]
"""Rates, by the values of some numeric axes."""


_UNITS = {
    "deg": "deg",
    "accel_g": "g",
    "accel": "m/s²",
    "hz": "Hz",
    **dict.fromkeys(("range", "radius", "position_noise", "position.0", "position.1"), "m"),
    **dict.fromkeys(("speed", "velocity_noise", ".c"), "m/s"),
    **dict.fromkeys(("margin", "delay", "lag", "time", "time_limit", "horizon", "fresh_for"), "s"),
}


def key_label(key: str) -> str:
    """Return a scenario key with its unit."""
    unit = next((unit for ending, unit in _UNITS.items() if key.endswith(ending)), "")
    return plain(f"{key} ({unit})" if unit else key)


class Measure(NamedTuple):
    """One of the things by which cases are compared."""

    name: str
    key: str  # in `StudyResult.rates`
    label: str
    scale: float

    def value(self, rates: dict[str, Any]) -> float:
        """Return it in the label's unit."""
        return float(self.scale * rates[self.key])

    def interval(self, rates: dict[str, Any]) -> tuple[float, float]:
        """Return its interval, which for a mean is the value alone."""
        low, high = rates.get(f"{self.key}_interval", (rates[self.key],) * 2)
        return self.scale * low, self.scale * high


WINS = Measure("wins", "win_rate", "Wins (%)", 100.0)
ON_MARGIN = Measure("on_margin", "on_margin_rate", "On margin (%)", 100.0)
EFFORT = Measure("effort", "mean_defender_effort", "Defender's effort (m²/s³)", 1.0)
MEASURES = (WINS, ON_MARGIN, EFFORT)


def gather(result: StudyResult, axes: Sequence[str], most: int) -> list[tuple[str, Series]]:
    """Return the first series with their labels, each pooled over the other numeric axes."""
    design = result.study.design
    words = [key for key in design.grid if key not in design.numeric_axes]
    cells: dict[tuple[Any, ...], dict[tuple[float, ...], list[int]]] = {}
    for number in range(design.size):
        cell = design.cell(number)
        place = tuple(cell.point[key] for key in axes)
        cells.setdefault(cell.series, {}).setdefault(place, []).append(number)
    gathered = []
    for (case, *values), places in list(cells.items())[:most]:
        settings = (f"{key} = {value_text(v)}" for key, v in zip(words, values, strict=True))
        label = plain(", ".join(filter(None, (case, *settings))))
        gathered.append((label, {place: result.rates(places[place]) for place in sorted(places)}))
    return gathered
