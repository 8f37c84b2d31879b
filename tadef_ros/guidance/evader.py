"""Evader laws. They null s1, the LOS rate to the pursuer, which makes its course predictable."""

from tadef_ros.guidance.arithmetic import clip, divide, sign
from tadef_ros.guidance.gains import NoGains, PaperEvaderGains, SampledEvaderGains
from tadef_ros.guidance.geometry import evader_los_acceleration, lead
from tadef_ros.guidance.reaching import reaching_rate, sampled_reaching_rate
from tadef_ros.guidance.situation import Situation


def _acceleration_for(situation: Situation, reaching: float) -> float:
    """Return the acceleration that makes s1 fall at the rate `reaching`."""
    rate = evader_los_acceleration(situation.evader_pursuer, situation.evader, situation.pursuer)
    return divide(rate.drift + reaching, -rate.own)


def paper(situation: Situation, gains: PaperEvaderGains) -> float:
    """Theorem 1, as printed."""
    pair = situation.evader_pursuer
    robust = divide(gains.epsilon, lead(situation.evader, pair)[0])
    reaching = (reaching_rate(pair.los_rate, gains) + robust) * sign(pair.los_rate)
    return _acceleration_for(situation, reaching)


def sampled(situation: Situation, gains: SampledEvaderGains) -> float:
    """Theorem 1 for a held command."""
    pair = situation.evader_pursuer
    reaching = sampled_reaching_rate(pair.los_rate, gains, situation.period)
    # At right angles to the LOS a turn no longer changes s1, and the demand flips sign.
    cosine = lead(situation.evader, pair)[0]
    easing = cosine * cosine / (cosine * cosine + gains.ease * gains.ease)
    return clip(_acceleration_for(situation, reaching), situation.max_accel) * easing


def straight(situation: Situation, gains: NoGains) -> float:
    """Hold the course."""
    return 0.0
