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


def filtered(situation, gains, memory):
    """PN on a smoothed LOS rate. It counts its calls, to fail if a step is missed or repeated."""
    if abs(memory[1] * situation.period - situation.time) > 1e-6:
        raise RuntimeError("not called once for each step")
    pair = situation.defender_pursuer
    memory[0] += 0.2 * (pair.los_rate - memory[0])
    memory[1] += 1
    return 4 * _closing_speed(pair) * memory[0]


class Filtered:
    def __init__(self):
        self.kept = [0.0, 0.0]

    def __call__(self, situation, gains):
        return filtered(situation, gains, self.kept)


last_rate = 0.0


def leaky(situation, gains):
    global last_rate
    last_rate += 0.2 * (situation.defender_pursuer.los_rate - last_rate) + 1e-9
    return 4 * _closing_speed(situation.defender_pursuer) * last_rate
