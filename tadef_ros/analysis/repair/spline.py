"""A cubic spline in the plane, fitted by weighted least squares with SciPy's banded solver."""

from collections.abc import Iterable
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from tadef_ros.analysis.repair.track import Rows
from tadef_ros.sources.frames import Array

# The four uniform cubic B-splines that are not zero in a span, by rising powers of the fraction.
_POWERS = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6.0
_ORDER = 4
_BANDS = 2 * _ORDER  # the coefficients of east and north alternate


class Basis(NamedTuple):
    """For each of some times, its span and the shares of the four coefficients from there on."""

    spans: Rows
    shares: Array

    def of(self, coefficients: Array) -> Array:
        """Return the spline's value at each time. A coefficient may have any shape."""
        shares = self.shares.reshape(_ORDER, -1, *[1] * (coefficients.ndim - 1))
        total = shares[0] * coefficients[self.spans]
        for offset in range(1, _ORDER):
            total += shares[offset] * coefficients[self.spans + offset]
        return np.asarray(total)


class Knots:
    """Evenly spaced knots over separate pieces of time. The pieces share no coefficient."""

    def __init__(self, starts: Array, ends: Array, spacing: float) -> None:
        self.starts, self.ends, self.spacing = starts, ends, spacing
        sizes = ((ends - starts) / spacing).astype(np.intp) + _ORDER
        self._first, self.count = np.cumsum(sizes) - sizes, int(sizes.sum())
        left = np.repeat(np.cumsum(sizes), sizes) - np.arange(self.count)
        self.spans = np.flatnonzero(left >= _ORDER)

    def piece_at(self, time: Array) -> Rows:
        """Return the latest piece that has begun by each time."""
        return np.maximum(np.searchsorted(self.starts, time, side="right") - 1, 0)

    def at(self, time: Array, derivative: int = 0) -> Basis:
        """Return the basis at some times. Between two pieces, it is that of the first one's end."""
        piece = self.piece_at(time)
        start = self.starts[piece]
        whole, fraction = np.divmod(
            (np.clip(time, start, self.ends[piece]) - start) / self.spacing, 1
        )
        return self._basis(self._first[piece] + whole.astype(np.intp), fraction, derivative)

    def midway(self, derivative: int) -> Basis:
        """Return the basis in the middle of every span."""
        return self._basis(self.spans, np.full(len(self.spans), 0.5), derivative)

    def _basis(self, spans: Rows, fraction: Array, derivative: int) -> Basis:
        powers = np.polynomial.polynomial.polyder(_POWERS, derivative, 1.0 / self.spacing)
        return Basis(spans, np.asarray(np.polynomial.polynomial.polyval(fraction, powers)))

    def local_sum(self, spans: Rows, values: Array | None, seconds: float) -> Array:
        """Return for each span a sum of the values, which fade out `seconds` away from it."""
        reach = max(round(seconds / self.spacing), 1)
        sums = np.bincount(spans, values, self.count)
        return np.convolve(sums, np.hanning(2 * reach + 3)[1:-1])[reach:-reach]


class Observations(NamedTuple):
    """Planar values that a spline should have, and the inverse of each one's covariance."""

    basis: Basis
    values: Array | float
    weights: Array  # two by two, by row


def weights_of(along: Array, across: Array, direction: Array) -> Array:
    """Return the inverse covariances of errors with one variance along a direction, one across."""
    outer = direction.T[:, None] * direction.T[None]
    return np.asarray(np.eye(2)[..., None] / across + outer * (1.0 / along - 1.0 / across))


def fit(observed: Iterable[Observations], guess: Array) -> tuple[Array, Array]:
    """Return the best coefficients, and the Cholesky factor of their inverse covariance.

    Only the change from `guess` is solved for, so that far coordinates lose no digits.
    """
    from scipy.linalg import cho_solve_banded, cholesky_banded

    count = len(guess)
    bands, pull = np.zeros((_BANDS, count, 2)), np.zeros((count, 2))
    for basis, values, weights in observed:
        weighted = np.einsum("ijn,nj->in", weights, values - basis.of(guess))
        for one, axis in product(range(_ORDER), range(2)):
            pull[:, axis] += np.bincount(
                basis.spans + one, basis.shares[one] * weighted[axis], count
            )
        for one, other in combinations_with_replacement(range(_ORDER), 2):
            both, columns = basis.shares[one] * basis.shares[other], basis.spans + other
            for row, column in product(range(2), repeat=2):
                if (above := 2 * (other - one) + column - row) >= 0:
                    sums = np.bincount(columns, both * weights[row, column], count)
                    bands[-1 - above, :, column] += sums
    bands[-1] *= 1.0 + 1e-13  # so that rounding cannot make the matrix indefinite
    factor = cholesky_banded(bands.reshape(_BANDS, -1))
    return guess + cho_solve_banded((factor, False), pull.ravel()).reshape(-1, 2), factor


def drawn_errors(factor: Array, draws: int, random: np.random.Generator) -> Array:
    """Return errors that the coefficients of a `fit` may have, by coefficient, axis and draw."""
    from scipy.linalg import solve_banded

    noise = random.standard_normal((factor.shape[1], draws))
    errors = solve_banded((0, _BANDS - 1), factor, noise, overwrite_b=True)
    return np.asarray(errors, dtype=np.float64).reshape(-1, 2, draws)
