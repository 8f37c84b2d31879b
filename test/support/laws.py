"""Laws as a user might write them."""

import math
import time
from decimal import Decimal


def _closing_speed(pair):
    return -pair.range_rate


def navigation(situation, gains):
    pair = situation.defender_pursuer
    return gains.gain * _closing_speed(pair) * pair.los_rate


def uncompilable(situation, gains):
    return float(Decimal(navigation(situation, gains)))


def talkative(situation, gains):
    print("steering")
    return 0


def raises(situation, gains):
    if situation.time > 1:
        raise RuntimeError("out of ideas")
    return 0.0


def not_a_number(situation, gains):
    return math.nan if situation.time > 1 else 0.0


def never_returns(situation, gains):
    while situation.time > 2:
        time.sleep(1)
    return 0.0
