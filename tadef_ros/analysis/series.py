"""Time series from a bag's topics, and how to put them on one time base."""

from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tadef_ros.results.trajectory import Array

Stamps = NDArray[np.int64]


class Series:
    """One topic's values, in order of time. It ends where the clock jumps back."""

    # A message less late than this is out of order, not the start of a new run.
    JUMP_NS = 500_000_000

    def __init__(self) -> None:
        self._stamps, self._values = array("q"), array("d")
        self.jumped_back = False

    @classmethod
    def of(cls, stamps: Stamps, values: Array) -> "Series":
        """Return the series of rows that are in order already."""
        series = cls()
        series._stamps.frombytes(stamps.tobytes())
        series._values.frombytes(values.tobytes())
        return series

    def __len__(self) -> int:
        return len(self._stamps)

    def add(self, stamp: int, values: Sequence[float]) -> None:
        """Add a sample, unless it repeats or precedes the last."""
        if self._stamps and stamp <= self._stamps[-1]:
            self.jumped_back |= stamp < self._stamps[-1] - self.JUMP_NS
        elif not self.jumped_back:
            self._stamps.append(stamp)
            self._values.extend(values)

    @property
    def stamps(self) -> Stamps:
        """The times, in ns."""
        return np.asarray(self._stamps, dtype=np.int64)

    @property
    def values(self) -> Array:
        """A row for each time."""
        return np.reshape(self._values, (len(self), -1))

    def interpolated(self, stamps: Stamps) -> Array:
        """Return values at `stamps`, linearly; at its own stamps they are exact."""
        first = self.stamps[0]  # as floats, epoch nanoseconds would lose their last digits
        return np.column_stack(
            [np.interp(stamps - first, self.stamps - first, column) for column in self.values.T]
        )

    def held(self, stamps: Stamps) -> Array:
        """Return the latest values at or before each of `stamps`; zero before the first."""
        index = np.searchsorted(self.stamps, stamps, side="right") - 1
        return np.where(index[:, None] >= 0, self.values[index], 0.0)


def common_stamps(series: Sequence[Series]) -> Stamps:
    """Return the stamps of the fastest series, over the time that all of them cover."""
    if not all(series):
        return np.empty(0, dtype=np.int64)
    first = max(one.stamps[0] for one in series)
    last = min(one.stamps[-1] for one in series)
    within: list[Stamps] = [s.stamps[(s.stamps >= first) & (s.stamps <= last)] for s in series]
    return max(within, key=len)
