"""Evader laws. They null s1, the LOS rate to the pursuer, which makes its course predictable."""

import math

from tadef_ros.guidance.arithmetic import clip, divide, sign
from tadef_ros.guidance.gains import NoGains, PaperEvaderGains, SampledEvaderGains
from tadef_ros.guidance.geometry import evader_los_acceleration, lead
from tadef_ros.guidance.reaching import reaching_rate, sampled_reaching_rate
from tadef_ros.guidance.situation import Situation
from tadef_ros.guidance.state import speed
from tadef_ros.guidance.time_to_go import is_closing, straight_time_to_go, timing_error


def _acceleration_for(situation: Situation, reaching: float) -> float:
    """Return the acceleration that makes s1 fall at the rate `reaching`."""
    rate = evader_los_acceleration(situation.evader_pursuer, situation.evader, situation.pursuer)
    return (rate.drift + reaching) * divide(-1.0, rate.own)


def paper(situation: Situation, gains: PaperEvaderGains) -> float:
    """Theorem 1, as printed."""
    pair = situation.evader_pursuer
    robust = divide(gains.epsilon, lead(situation.evader, pair)[0])
    reaching = (reaching_rate(pair.los_rate, gains) + robust) * sign(pair.los_rate)
    return _acceleration_for(situation, reaching)


def _time_to_buy(situation: Situation) -> float:
    """Return how late the defender would be at best, if turning away can make that up.

    An acceleration across its LOS can never raise the defender's closing speed.
    """
    chase, defence = situation.evader_pursuer, situation.defender_pursuer
    if not (is_closing(chase) and is_closing(defence)):
        return 0.0
    earliest = straight_time_to_go(defence)
    lateness = timing_error(earliest, straight_time_to_go(chase), situation.margin)
    if lateness <= 0.0:
        return 0.0
    # The closing speed on a collision course, once the evader flies across the LOS.
    slowest = math.sqrt(max(speed(situation.pursuer) ** 2 - speed(situation.evader) ** 2, 0.0))
    within_reach = (earliest + situation.margin) * slowest < chase.range
    return lateness if within_reach else 0.0


def sampled(situation: Situation, gains: SampledEvaderGains) -> float:
    """Theorem 1 for a held command, with a turn away when the defender cannot be on time."""
    pair = situation.evader_pursuer
    reaching = sampled_reaching_rate(pair.los_rate, gains, situation.period)
    # At right angles to the LOS a turn no longer changes s1, and the demand flips sign.
    cosine, sine = lead(situation.evader, pair)
    easing = cosine * cosine / (cosine * cosine + gains.ease * gains.ease)
    lure = clip(_acceleration_for(situation, reaching), situation.max_accel)
    help_needed = min(gains.assist * _time_to_buy(situation), 1.0) if cosine > 0.0 else 0.0
    turn_away = math.copysign(situation.max_accel, sine)
    return (lure + help_needed * (turn_away - lure)) * easing


def straight(situation: Situation, gains: NoGains) -> float:
    """Hold the course."""
    return 0.0
