"""The fixed-time reaching law that drives both manifolds to zero (Lemma 3)."""

import math

from tadef_ros.guidance.arithmetic import power, unvectorised
from tadef_ros.guidance.gains import ReachingGains, SampledGains

# Errors this large occur only at a singularity, where the command saturates anyway.
LARGEST_ERROR = 1e9


@unvectorised
def _rate(error: float, zeta: float, alpha: float, xi: float, beta: float, kappa: float) -> float:
    size = min(abs(error), LARGEST_ERROR)
    return power(zeta * power(size, alpha) + xi * power(size, beta), kappa)


def reaching_rate(error: float, gains: ReachingGains) -> float:
    """Return (zeta |s|^alpha + xi |s|^beta)^kappa."""
    return _rate(error, gains.zeta, gains.alpha, gains.xi, gains.beta, gains.kappa)


def _least_reaching_rate(error: float, gains: ReachingGains) -> float:
    """Return a lower bound that needs no `pow`, which would be a large part of a compiled step."""
    applies = gains.kappa == 1.0 and gains.alpha <= 0.5 and abs(error) <= 1.0
    return gains.zeta * math.sqrt(abs(error)) if applies else 0.0


def sampled_reaching_rate(error: float, gains: SampledGains, period: float) -> float:
    """Return the signed reaching rate, capped at |s| / T lest a held command overshoot."""
    cap = abs(error) * (1.0 / max(gains.horizon, 2.0 * period))
    if cap > _least_reaching_rate(error, gains) + gains.epsilon:
        cap = min(cap, reaching_rate(error, gains) + gains.epsilon)
    return math.copysign(cap, error)


def settling_bound(gains: ReachingGains) -> float:
    """Return Lemma 3's bound on the settling time, in seconds; infinite where it does not apply."""
    near = power(gains.zeta, gains.kappa) * (1.0 - gains.alpha * gains.kappa)
    far = power(gains.xi, gains.kappa) * (gains.beta * gains.kappa - 1.0)
    return 1.0 / near + 1.0 / far if near > 0.0 and far > 0.0 else math.inf
