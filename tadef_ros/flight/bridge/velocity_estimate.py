"""Estimates the present velocity from past poses alone, as a live vehicle needs it."""

import numpy as np

from tadef_ros.sources.frames import Array

WANTED_NOISE = 0.03  # m/s
SHORTEST, LONGEST = 0.06, 0.5  # s
LEAST_SAMPLES = 2


def position_noise(time: Array, position: Array) -> float:
    """Return the standard deviation on each planar axis, from how the poses zigzag."""
    if len(time) < 8:
        return 0.0
    periods = np.diff(time)[:, None]
    kinks = np.diff(np.diff(position[:, :2], axis=0) / periods, n=2, axis=0) * np.median(periods)
    # A third difference has 20 times the variance, and half of a normal's values are within 0.6745.
    return float(np.median(np.abs(kinks))) / (0.6745 * 20**0.5)


def window_for(noise: float, rate: float) -> float:
    """Return the shortest window, in seconds, that brings this noise down to `WANTED_NOISE`."""
    # The slope of a line through n points in a time T has 12 / (n T^2) of their variance.
    needed = (12.0 * noise**2 / (rate * WANTED_NOISE**2)) ** (1 / 3)
    return float(min(max(needed, SHORTEST), LONGEST))


def latest_velocity(time: Array, position: Array, asked: Array, window: float) -> Array:
    """Return the velocity at the last time, from the poses of the last `window`.

    A line through the poses would lag by half of the window. So it is fitted to what is left
    once the `asked` velocities are taken out, and only that small part lags.
    """
    count = max(int(np.count_nonzero(time >= time[-1] - window)), LEAST_SAMPLES)
    time, position, asked = time[-count:], position[-count:], asked[-count:]
    if len(time) < 2:
        return np.zeros(3)
    left = position - position[0]
    left[1:] -= np.cumsum(0.5 * (asked[1:] + asked[:-1]) * np.diff(time)[:, None], axis=0)
    centred = time - time.mean()
    velocity: Array = asked[-1] + centred @ left / (centred @ centred)
    return velocity
