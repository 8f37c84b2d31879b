"""An estimated path: position, velocity and acceleration at any time, and their errors."""

from dataclasses import dataclass

import numpy as np

from tadef_ros.analysis.repair.spline import Knots
from tadef_ros.analysis.repair.track import Stamps
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import Array

DRAWS = 40  # which give a standard deviation to about a tenth of itself
WHOLE_MANOEUVRE = 1.0  # s; in a shorter gap, the ends tell the acceleration well enough
# A swerve that leaves and rejoins the path smoothly, by powers of the fraction of its gap. It
# strays by a T^2 / 32, so three standard deviations are about the most that a vehicle can do.
_SWERVE = np.array([0.0, 0.0, 1.0, -2.0, 1.0]) / 2.0


@dataclass(frozen=True, eq=False)
class EstimatedPath:
    """A vehicle's likeliest path in the plane, and `DRAWS` errors that it may have.

    The spread of anything over the draws is its uncertainty. They are seeded, so it repeats.
    """

    zero: int  # the stamp from which its times count
    knots: Knots
    coefficients: Array
    coefficient_errors: Array
    gaps: Array  # the start and end of each stretch in which it is unseen, in order
    swerves: Array  # m/s^2 of an unseen manoeuvre, by axis and draw
    delays: Array  # s by which the stamps may all be off, by draw
    offsets: Array  # m by which the positions may all be off, by axis and draw
    first_stamp_error: float  # s

    def at(self, stamps: Stamps, derivative: int = 0) -> Array:
        """Return east and north of the position, or of one of its derivatives."""
        time, knots = (stamps - self.zero) / NANOSECONDS, self.knots
        values = knots.at(time, derivative).of(self.coefficients)
        piece = knots.piece_at(time)
        between = (time > knots.ends[piece]) & (piece < len(knots.ends) - 1)
        if between.any():  # each derivative goes straight from one piece's end to the next start
            left, right = knots.ends[piece[between]], knots.starts[piece[between] + 1]
            share = ((time[between] - left) / (right - left))[:, None]
            values[between] += share * (
                knots.at(right, derivative).of(self.coefficients) - values[between]
            )
        return values

    def errors(self, stamps: Stamps, derivative: int = 0) -> Array:
        """Return the errors that `at` may have, by stamp, axis and draw."""
        time = (stamps - self.zero) / NANOSECONDS
        errors = self.knots.at(time, derivative).of(self.coefficient_errors)
        if derivative == 0:
            errors += self.at(stamps, 1)[..., None] * self.delays + self.offsets
        if len(self.gaps):
            start, end = self.gaps[np.maximum(np.searchsorted(self.gaps[:, 0], time) - 1, 0)].T
            length, polynomial = end - start, np.polynomial.polynomial
            shape = polynomial.polyval(
                (time - start) / length, polynomial.polyder(_SWERVE, derivative)
            )
            unseen = (start < time) & (time < end) & ((derivative < 2) | (length > WHOLE_MANOEUVRE))
            size = shape[unseen] * length[unseen] ** (2 - derivative)
            errors[unseen] += size[:, None, None] * self.swerves
        return errors
