"""The keys that cannot simply be scaled, since a vehicle and its tracker stay as they are."""

import math
from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

from tadef_ros.fitting.outline import Shape
from tadef_ros.fitting.scaling import Scales
from tadef_ros.flight.bridge.velocity_controller import TILTING
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import steps_in

# A capture counts at the radius, and so is early by the time that it takes to fly that far.
RADIUS_TIME, LARGEST_RADIUS = 0.125, 0.5  # s and m
LEAST_FRESHNESS = 0.15  # s
FASTEST_RATE = 50.0  # Hz, at which a bridge sends its setpoints
# The least of each time in a law, and of the inverse of each rate, in a vehicle's responses
LEAST_TIMES = {"horizon": 3.0, "terminal_time": 5.0, "period": 8.0}
LEAST_INVERSES = {"assist": 1.0, "turn_gain": 2.0}
# Noise in the time to go grows with that time over the speed, and makes the defender late. So the
# least softness is this many m/s^2 times the duration squared over the speed, within these seconds.
SOFTENING, SOFTNESS = 0.008, (0.6, 2.4)
_DIGITS = 4


class Unscaled(NamedTuple):
    """A key's value in place of the scaled one, and the reason."""

    key: str
    value: float
    why: str


def rounded(value: Any) -> Any:
    """Return a number, or a list of them, as it is written to the file."""
    if isinstance(value, list):
        return [*map(rounded, value)]
    return float(f"{value:.{_DIGITS}g}") + 0.0


def _gains(scaled: Mapping[str, Any], response: float, softness: float) -> Iterator[Unscaled]:
    why = "a vehicle could not follow a quicker law"
    for key, value in scaled.items():
        name = key.rpartition(".")[2] if ".gains." in key else ""
        if name in LEAST_TIMES and value:  # zero turns a term off
            yield Unscaled(key, max(value, LEAST_TIMES[name] * response), why)
        elif name in LEAST_INVERSES:
            yield Unscaled(key, min(value, 1.0 / (LEAST_INVERSES[name] * response)), why)
        elif name == "softness":
            yield Unscaled(key, max(value, softness), "a tracker's noise would make it late")


def _whole_steps(steps: int, rate: float) -> float:
    """Return a delay of so many steps. Rounded up in the file, it would count as one more."""
    seconds = steps / rate
    if steps_in(rate, rounded(seconds)) > steps:
        seconds -= 10.0 ** (math.floor(math.log10(seconds)) + 1 - _DIGITS)
    return seconds


def unscaled(
    original: Scenario, shape: Shape, scales: Scales, scaled: Mapping[str, Any]
) -> Iterator[Unscaled]:
    """Yield each such key among the `scaled` ones, whether or not it differs this time."""
    pace, rate = scales.factor(1, -1), rounded(min(scaled["rate_hz"], FASTEST_RATE))
    yield Unscaled("rate_hz", rate, "no tracker or vehicle is steered faster")
    for key in (key for key in scaled if key.endswith(".delay")):
        flown = steps_in(original.rate_hz, attrgetter(key)(original)) / original.rate_hz
        steps = round(flown * scales.time * rate)
        yield Unscaled(key, _whole_steps(steps, rate), "a delay is a whole number of steps")

    radius = RADIUS_TIME * pace * shape.closing_speed
    if not min(radius, LARGEST_RADIUS) <= scaled["capture_radius"] <= radius:
        why = "it must be wider than a vehicle's miss, and yet not make a capture early"
        yield Unscaled("capture_radius", float(f"{min(radius, LARGEST_RADIUS):.2g}"), why)
    if "link.fresh_for" in scaled:
        fresh = max(scaled["link.fresh_for"], LEAST_FRESHNESS)
        yield Unscaled("link.fresh_for", fresh, "it must outlast a few lost poses")

    softness = SOFTENING * (scales.time * shape.duration) ** 2 / (pace * shape.top_speed)
    response = max(TILTING, original.flight.response_time)
    yield from _gains(scaled, response, round(min(max(softness, SOFTNESS[0]), SOFTNESS[1]), 1))
