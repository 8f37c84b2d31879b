"""The same engagement at another size and pace, turned and moved."""

import cmath
import math
from operator import attrgetter
from typing import Any, NamedTuple

from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.gain_scales import scaled_gains
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import starting_position
from tadef_ros.scenario.unused_keys import why_unused

# The powers of metres and of seconds in each key's unit. `flight` is of the vehicles, so it stays.
UNITS = {
    "rate_hz": (0, -1),
    "time_limit": (0, 1),
    "capture_radius": (1, 0),
    "margin": (0, 1),
    "link.delay": (0, 1),
    "link.fresh_for": (0, 1),
    "sensing.position_noise": (1, 0),
    "sensing.velocity_noise": (1, -1),
    "sensing.delay": (0, 1),
    **{f"{role}.speed": (1, -1) for role in ROLES},
    **{f"{role}.lag": (0, 1) for role in ROLES},
}


class Scales(NamedTuple):
    """Lengths and times are multiplied. The plane is turned about the evader, which is moved."""

    length: float
    time: float
    turn_deg: float = 0.0
    evader: complex = 0j

    def factor(self, metres: float, seconds: float) -> float:
        """Return what multiplies a quantity of this unit."""
        return float(self.length**metres * self.time**seconds)


def scaled_keys(scenario: Scenario, scales: Scales) -> dict[str, Any]:
    """Return every key that changes. A user's gains do not, since their units are not known."""
    changes: dict[str, Any] = {
        key: attrgetter(key)(scenario) * scales.factor(*unit) for key, unit in UNITS.items()
    }
    changes["link.outages"] = [[scales.time * at for at in one] for one in scenario.link.outages]
    zero = complex(*starting_position(scenario, "evader"))
    turn = cmath.rect(scales.length, math.radians(scales.turn_deg))
    for role in ROLES:
        agent = scenario.agent(role)
        place = scales.evader + turn * (complex(*starting_position(scenario, role)) - zero)
        changes[f"{role}.position"] = [place.real, place.imag]
        changes[f"{role}.heading_deg"] = math.remainder(agent.heading_deg + scales.turn_deg, 360.0)
        changes[f"{role}.max_accel"] = agent.accel_limit * scales.factor(1, -2)
        for name, value in agent.sensing.dict(exclude_none=True).items() if agent.sensing else ():
            changes[f"{role}.sensing.{name}"] = value * scales.factor(*UNITS[f"sensing.{name}"])
    changes |= scaled_gains(scenario, scales.length, scales.time)
    return {
        key: value
        for key, value in changes.items()
        if not (key.startswith("link.") and why_unused(scenario, key))
    }
