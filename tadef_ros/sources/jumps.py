"""Notices a change of position that no vehicle could make.

Here and in the other checks, `time` is in seconds and rises, and `position` has a finite row for
each time. A whole recording serves, and so does the last second of a live stream.
"""

import numpy as np

from tadef_ros.sources.frames import Array, Mask
from tadef_ros.sources.windows import lengths, running_median

LEAST_JUMP = 0.1  # m
LEAST_RESET = 0.03  # m of jump, where the vehicle itself says that its estimator was reset
MAX_ACCEL = 10.0  # m/s^2; more than a multirotor uses in level flight
STAMP_ERROR = 0.02  # s by which an ordinary stamp may be off
NOISE_FACTOR = 6.0  # times the median surprise; 7 standard deviations in the plane
REACH = 3  # steps on either side that tell the velocity


def surprises(
    time: Array,
    position: Array,
    max_accel: float = MAX_ACCEL,
    stamp_error: Array | float = STAMP_ERROR,
) -> tuple[Array, Array]:
    """Return how far each step is from its neighbours' velocity, and how much is unexplained.

    Noise, a manoeuvre, and a stamp that is a little off explain some. It takes four samples.
    """
    steps, periods = np.diff(position, axis=0), np.diff(time)
    if len(steps) < REACH:
        return np.zeros(len(steps)), np.zeros(len(steps))
    usual = np.median(periods)
    # Messages that come in a burst say nothing of the speed.
    velocity = running_median(steps / np.maximum(periods, 0.5 * usual)[:, None], REACH)
    error = steps - velocity * periods[:, None]
    late = np.einsum("ij,ij->i", error, velocity) / (lengths(velocity) ** 2 + 1e-12)
    beyond_stamps = lengths(error - velocity * np.clip(late, -stamp_error, stamp_error)[:, None])
    surprise = lengths(error)
    noise = NOISE_FACTOR * np.median(surprise) * np.maximum(0.5 * periods / usual, 1.0)
    manoeuvre = 0.5 * max_accel * periods * (periods + REACH * usual)
    return surprise, beyond_stamps - noise - manoeuvre


def impossible_steps(
    time: Array,
    position: Array,
    max_accel: float = MAX_ACCEL,
    least: float = LEAST_JUMP,
    stamp_error: Array | float = STAMP_ERROR,
) -> Mask:
    """Tell for each step whether it is a jump. A wild sample makes two, and a lasting jump one."""
    return surprises(time, position, max_accel, stamp_error)[1] > least
