"""Random numbers looked up by seed, stream and step.

A generator would have to be shared, in order, by separate nodes and by compiled code.
A hash gives each of them the same number with nothing shared.
"""

import math

LINK_STREAM = 0
FIRST_NOISE_STREAM = 1
_ROOT_TWO, _LOG_TWO = math.sqrt(2.0), math.log(2.0)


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


def _raised(value: float, twos: float, step: float, count: float) -> tuple[float, float]:
    return (value * step, twos + count) if value * step < _ROOT_TWO else (value, twos)


def _logarithm(share: float) -> float:
    """Return the natural logarithm of a number that `uniform` gave."""
    value, twos = _raised(share, 0.0, 2.0**32, 32.0)
    value, twos = _raised(value, twos, 2.0**16, 16.0)
    value, twos = _raised(value, twos, 2.0**8, 8.0)
    value, twos = _raised(value, twos, 2.0**4, 4.0)
    value, twos = _raised(value, twos, 2.0**2, 2.0)
    value, twos = _raised(value, twos, 2.0, 1.0)
    ratio = (value - 1.0) / (value + 1.0)
    x = ratio * ratio
    high = 1 / 11 + x * (1 / 13 + x * (1 / 15 + x * (1 / 17 + x * (1 / 19))))
    series = 1.0 + x * (1 / 3 + x * (1 / 5 + x * (1 / 7 + x * (1 / 9 + x * high))))
    return 2.0 * ratio * series - twos * _LOG_TWO


def _on_circle(share: float) -> tuple[float, float]:
    """Return the cosine and the sine of a share of a full turn, from those of a quarter of that."""
    angle = (share - 0.5) * (0.5 * math.pi)
    x = angle * angle
    high = 1 / 362880 - x * (1 / 39916800 - x * (1 / 6227020800 - x * (1 / 1307674368000)))
    sine = angle * (1.0 - x * (1 / 6 - x * (1 / 120 - x * (1 / 5040 - x * high))))
    square = sine * sine
    cosine, sine = 1.0 - 2.0 * square, 2.0 * sine * math.sqrt(1.0 - square)
    return 2.0 * sine * sine - 1.0, -2.0 * sine * cosine


def normal_pair(seed: int, stream: int, step: int) -> tuple[float, float]:
    """Return two standard normal numbers (Box-Muller). It uses `stream` and the next.

    Its functions are series, exact to rounding, since those of `math` have no vector form.
    """
    radius = math.sqrt(-2.0 * _logarithm(uniform(seed, stream, step)))
    cosine, sine = _on_circle(uniform(seed, stream + 1, step))
    return radius * cosine, radius * sine
