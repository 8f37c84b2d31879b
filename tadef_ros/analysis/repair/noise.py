"""How far each sample lies from the curve through its neighbours."""

import numpy as np

from tadef_ros.sources.frames import Array, Mask
from tadef_ros.sources.windows import lengths

LEAST_SPIKE = 0.015  # m
SPIKE_FACTOR = 6.0  # times the median residual
_MEDIAN_LENGTH = 1.177  # of a planar normal vector, in standard deviations
_NEIGHBOURS = (0, 1, 3, 4)  # of the middle one in five


def residuals(time: Array, values: Array) -> Array:
    """Return each row's distance from the cubic through four neighbours, in units of one noise.

    Smooth motion leaves nothing of itself in it. The two rows at each end get zero.
    """
    result, inner = np.zeros(len(time)), len(time) - 4
    if inner > 0:
        error, variance = values[2:-2].copy(), np.ones(inner)
        for one in _NEIGHBOURS:
            weight = np.ones(inner)
            for other in set(_NEIGHBOURS) - {one}:
                node = time[other : other + inner]
                weight *= (time[2:-2] - node) / (time[one : one + inner] - node)
            error -= weight[:, None] * values[one : one + inner]
            variance += weight**2
        result[2:-2] = lengths(error) / np.sqrt(variance)
    return result


def noise_of(time: Array, plane: Array) -> float:
    """Return the standard deviation on each axis, while the values change at all."""
    found = residuals(time, plane)
    found = found[found > 0.0]
    return float(np.median(found)) / _MEDIAN_LENGTH if len(found) else 0.0


def spikes(time: Array, plane: Array) -> Mask:
    """Tell which lone samples stand out of the noise. A corner or a jump is no spike."""
    found = residuals(time, plane)
    limit = max(LEAST_SPIKE, SPIKE_FACTOR * _MEDIAN_LENGTH * noise_of(time, plane))
    lone: Mask = (found > limit) & (found >= np.roll(found, 1)) & (found > np.roll(found, -1))
    if lone.any():
        left = np.zeros(len(time))
        left[~lone] = residuals(time[~lone], plane[~lone])
        lone &= np.maximum(np.roll(left, 1), np.roll(left, -1)) < 0.5 * found
    return lone
