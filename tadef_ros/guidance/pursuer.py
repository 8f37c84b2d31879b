"""Pursuer laws: the paper's three, and others that it does not try."""

import math

from tadef_ros.guidance.arithmetic import unvectorised
from tadef_ros.guidance.gains import AugmentedGains, NavigationGains, PursuitGains, WeaveGains
from tadef_ros.guidance.geometry import lead
from tadef_ros.guidance.situation import Situation
from tadef_ros.guidance.state import speed


def pure_pn(situation: Situation, gains: NavigationGains | AugmentedGains | WeaveGains) -> float:
    """Pure proportional navigation, N v_P lambda-dot."""
    return gains.navigation * speed(situation.pursuer) * situation.evader_pursuer.los_rate


def true_pn(situation: Situation, gains: NavigationGains) -> float:
    """Realistic true proportional navigation, -N r-dot lambda-dot."""
    pair = situation.evader_pursuer
    return -gains.navigation * pair.range_rate * pair.los_rate


def augmented_pn(situation: Situation, gains: AugmentedGains) -> float:
    """Pure PN plus k_P a_E."""
    return pure_pn(situation, gains) + gains.augmentation * situation.evader_accel


@unvectorised
def _angle(cosine: float, sine: float) -> float:
    return math.atan2(sine, cosine)


def pure_pursuit(situation: Situation, gains: PursuitGains) -> float:
    """Point at the evader, and turn with the LOS."""
    pair = situation.evader_pursuer
    cosine, sine = lead(situation.pursuer, pair)
    pointing_error = _angle(-cosine, sine)  # the LOS runs from the evader, so it is reversed
    return speed(situation.pursuer) * (pair.los_rate + gains.turn_gain * pointing_error)


def weave(situation: Situation, gains: WeaveGains) -> float:
    """Pure PN plus a sinusoid that begins to the left."""
    phase = 2.0 * math.pi * situation.time / gains.period
    return pure_pn(situation, gains) + gains.amplitude * situation.max_accel * math.sin(phase)
