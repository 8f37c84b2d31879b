"""Notices a pose that repeats while its vehicle flies on, as when a tracker loses the body."""

import numpy as np

from tadef_ros.sources.frames import Array, Mask
from tadef_ros.sources.windows import lengths, runs_of

SAME = 1e-6  # m; a live sensor's noise is larger
LOOK_BACK = 0.4  # s
LEAST_SPEED = 0.05  # m/s; slower than this is rest
TWIST_SPEED = 0.2  # m/s; a resting vehicle's twist has noise of its own
ABRUPT = 0.6  # of the recent speed; a vehicle that brakes is far slower in its last step


def frozen_samples(time: Array, position: Array, velocity: Array | None = None) -> Mask:
    """Tell which samples repeat the one before, though the vehicle cannot have been at rest.

    That is so if it stopped dead, or if its twist says that it still moves.
    """
    steps = lengths(np.diff(position, axis=0))
    frozen = np.zeros(len(time), dtype=bool)
    first, last = runs_of(steps <= SAME).T  # the original, and its last copy
    if not len(first):
        return frozen
    before = np.maximum(first - 1, 0)
    earlier = np.minimum(np.searchsorted(time, time[first] - LOOK_BACK), before)
    with np.errstate(invalid="ignore", divide="ignore"):  # a run may have nothing before it
        final_speed = steps[before] / (time[first] - time[before])
        recent_speed = lengths(position[first] - position[earlier]) / (time[first] - time[earlier])
    moving = (recent_speed > LEAST_SPEED) & (final_speed > ABRUPT * recent_speed)
    if velocity is not None:
        moving |= np.minimum(lengths(velocity[first]), lengths(velocity[last])) > TWIST_SPEED
    for start, end in zip(first[moving].tolist(), last[moving].tolist(), strict=True):
        frozen[start + 1 : end + 1] = True
    return frozen
