"""Defender laws. The acceleration is across the LOS to the pursuer, so it changes the speed too."""

import math

from tadef_ros.guidance.arithmetic import clip, divide, sign
from tadef_ros.guidance.gains import NavigationGains, PaperDefenderGains, SampledDefenderGains
from tadef_ros.guidance.geometry import lead
from tadef_ros.guidance.reaching import reaching_rate, sampled_reaching_rate
from tadef_ros.guidance.situation import Situation
from tadef_ros.guidance.time_to_go import (
    can_intercept,
    defender_time_to_go,
    defender_time_to_go_rate,
    evader_time_to_go_rate,
    is_closing,
    straight_time_to_go,
    timing_error,
)


def _timing(situation: Situation, c: float) -> tuple[float, float, float]:
    """Return s2, `drift` and `authority`, where `s2-dot = -drift - authority (a_D - c los_rate)`.

    Unshared, `evader_accel` is zero, which turns Theorem 2 into Corollary 1.
    """
    chase, defence = situation.evader_pursuer, situation.defender_pursuer
    error = timing_error(
        defender_time_to_go(defence, c), straight_time_to_go(chase), situation.margin
    )
    arrival = evader_time_to_go_rate(chase, situation.evader, situation.pursuer)
    drift = arrival.drift + 1.0 + arrival.own * situation.evader_accel
    authority = -defender_time_to_go_rate(defence, situation.defender, situation.pursuer, c).own
    return error, drift, authority


def paper(situation: Situation, gains: PaperDefenderGains) -> float:
    """Theorem 2 while the evader's acceleration is shared, else Corollary 1, as printed."""
    pair = situation.defender_pursuer
    error, drift, authority = _timing(situation, gains.c)
    epsilon = gains.epsilon if situation.shared else gains.epsilon * gains.unshared_factor
    robust = divide(epsilon, lead(situation.defender, pair)[0])
    reaching = (reaching_rate(error, gains) + robust) * sign(error)
    return gains.c * pair.los_rate + divide(reaching - drift, authority)


def sampled(situation: Situation, gains: SampledDefenderGains) -> float:
    """Theorem 2 and Corollary 1 for a held command."""
    pair = situation.defender_pursuer
    c = gains.c_ratio * situation.reference_speed
    if not (can_intercept(pair, c) and is_closing(situation.evader_pursuer)):
        return pn(situation, gains)
    if defender_time_to_go(pair, c) < gains.terminal_time:
        return pn(situation, gains)

    error, drift, authority = _timing(situation, c)
    demand = sampled_reaching_rate(error, gains, situation.period) - drift
    softness = divide(gains.softness, situation.reference_speed)
    squared = authority * authority + softness * softness
    if demand > 0.0:
        # Hurrying straightens the course, which must not overshoot a collision course.
        straightening = pair.range * abs(pair.los_rate) / max(gains.horizon, 2 * situation.period)
        return c * pair.los_rate + clip(demand * (authority / squared), straightening)
    # Waiting bends it, and must be able to start from a perfect collision course.
    return c * pair.los_rate + demand * math.copysign(1.0 / math.sqrt(squared), authority)


def pn(situation: Situation, gains: NavigationGains | SampledDefenderGains) -> float:
    """True proportional navigation: the baseline, which ignores the margin."""
    pair = situation.defender_pursuer
    return gains.navigation * abs(pair.range_rate) * pair.los_rate
