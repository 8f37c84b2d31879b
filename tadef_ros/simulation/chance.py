"""Random numbers looked up by seed, stream and step.

A generator would have to be shared, in order, by separate nodes and by compiled code.
A hash gives each of them the same number with nothing shared.
"""

import math

LINK_STREAM = 0
FIRST_NOISE_STREAM = 1


def _mix(value: int) -> int:
    # Every product stays below 2^63, so Python's integers and Numba's agree.
    value &= 0xFFFFFFFF
    value = ((value ^ (value >> 16)) * 0x21F0AAAD) & 0xFFFFFFFF
    value = ((value ^ (value >> 15)) * 0x735A2D97) & 0xFFFFFFFF
    return value ^ (value >> 15)


def uniform(seed: int, stream: int, step: int) -> float:
    """Return a number strictly between 0 and 1."""
    key = _mix(_mix(seed + 0x9E3779B9) + stream)
    return (_mix(_mix(step + key) ^ key) + 0.5) / 4294967296.0


def normal_pair(seed: int, stream: int, step: int) -> tuple[float, float]:
    """Return two standard normal numbers (Box-Muller). It uses `stream` and the next."""
    radius = math.sqrt(-2.0 * math.log(uniform(seed, stream, step)))
    angle = 2.0 * math.pi * uniform(seed, stream + 1, step)
    return radius * math.cos(angle), radius * math.sin(angle)
