"""Array arithmetic that the checks share."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tadef_ros.sources.frames import Array, Mask


def lengths(vectors: Array) -> Array:
    """Return the length of each row."""
    result: Array = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return result


def running_median(values: NDArray[Any], reach: int) -> NDArray[Any]:
    """Return the median of each row with `reach` on either side; near an end, of the nearest."""
    if len(values) <= 2 * reach:
        return np.broadcast_to(np.median(values, axis=0), values.shape) if len(values) else values
    middle = np.sort(sliding_window_view(values, 2 * reach + 1, axis=0), axis=-1)[..., reach]
    return middle[np.clip(np.arange(len(values)) - reach, 0, len(middle) - 1)]


def running_maximum(values: Array, reach: int) -> Array:
    """Return the largest of each value and the `reach` on either side."""
    result: Array = sliding_window_view(np.pad(values, reach, "edge"), 2 * reach + 1).max(axis=1)
    return result


def runs_of(mask: Mask) -> NDArray[np.intp]:
    """Return a row for each run of true values: its first index, and the one after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
