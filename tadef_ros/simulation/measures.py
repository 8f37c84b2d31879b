"""What is measured of a run as it goes, so that a study need not keep its trajectory."""

from typing import NamedTuple

from tadef_ros.guidance.state import Agents
from tadef_ros.simulation.gauges import read_gauges
from tadef_ros.simulation.kinematics import Accelerations
from tadef_ros.simulation.referee import Verdict
from tadef_ros.simulation.settling import Settling, settle, unsettled
from tadef_ros.simulation.setup import Setup
from tadef_ros.simulation.usage import Usage, is_saturated, no_usage, spend


class Measures(NamedTuple):
    """The running totals."""

    evader: Usage
    defender: Usage
    pursuer: Usage
    settling: Settling
    saturated_for: float  # how long the defender has been at its limit without a break, s
    closest_time: float  # the end of the last step that lowered the miss distance
    closest_saturated_for: float  # `saturated_for` at that time


def no_measures() -> Measures:
    """Return the totals before the first step."""
    return Measures(no_usage(), no_usage(), no_usage(), unsettled(), 0.0, 0.0, 0.0)


def measure(
    setup: Setup,
    so_far: Measures,
    agents: Agents,
    commands: Accelerations,
    times: tuple[float, float],
    verdicts: tuple[Verdict, Verdict],
) -> Measures:
    """Add a step that began with `agents`, given the time and the verdict at both its ends."""
    (start, end), (before, after) = times, verdicts
    period, limit = end - start, setup.defender.max_accel
    gauges = read_gauges(agents, setup.time_to_go_gain, setup.margin)
    settling = settle(so_far.settling, start, gauges.s1, gauges.s2)
    saturated = so_far.saturated_for + period if is_saturated(commands.defender, limit) else 0.0
    nearer = after.miss_distance < before.miss_distance
    return Measures(
        spend(so_far.evader, commands.evader, setup.evader.max_accel, period),
        spend(so_far.defender, commands.defender, limit, period),
        spend(so_far.pursuer, commands.pursuer, setup.pursuer.max_accel, period),
        settling if start < after.time else so_far.settling,
        saturated,
        end if nearer else so_far.closest_time,
        saturated if nearer else so_far.closest_saturated_for,
    )
