"""Estimates the present velocity from past poses alone, as a live vehicle needs it."""

import numpy as np

from tadef_ros.vehicles.frames import Array

WANTED_NOISE = 0.03  # m/s
SHORTEST, LONGEST = 0.12, 0.8  # s
LEAST_SAMPLES = 4
_DEGREE = 2  # a line would lag by half of the window


def position_noise(time: Array, position: Array) -> float:
    """Return the standard deviation on each planar axis, from how the poses zigzag."""
    if len(time) < 2 * LEAST_SAMPLES:
        return 0.0
    periods = np.diff(time)[:, None]
    kinks = np.diff(np.diff(position[:, :2], axis=0) / periods, n=2, axis=0) * np.median(periods)
    # A third difference has 20 times the variance, and half of a normal's values are within 0.6745.
    return float(np.median(np.abs(kinks))) / (0.6745 * 20**0.5)


def window_for(noise: float, rate: float) -> float:
    """Return the shortest window, in seconds, that brings this noise down to `WANTED_NOISE`."""
    # The slope at the end of a parabola through n points in a time T varies by 192 / (n T^2).
    needed = (192.0 * noise**2 / (rate * WANTED_NOISE**2)) ** (1 / 3)
    return float(min(max(needed, SHORTEST), LONGEST))


def latest_velocity(time: Array, position: Array, window: float) -> Array:
    """Return the slope, at the last time, of a parabola through the poses of the last `window`."""
    count = max(int(np.count_nonzero(time >= time[-1] - window)), LEAST_SAMPLES)
    ago, moved = time[-count:] - time[-1], position[-count:] - position[-1]
    if len(ago) < 2:
        return np.zeros(3)
    degree = _DEGREE if len(ago) >= LEAST_SAMPLES else 1
    powers = np.vander(ago, degree + 1, increasing=True)
    slope: Array = np.linalg.lstsq(powers, moved, rcond=None)[0][1]
    return slope
