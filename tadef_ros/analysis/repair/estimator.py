"""A vehicle's path from its samples, with its uncertainty: a spline with a penalty on its jerk.

The jerk is taken for white noise, as in a Kalman smoother. Its intensity, and the samples' noise,
are estimated from the data around each moment. An error in a stamp moves a sample along the path,
so the noise has one size along the path and another across it.
"""

import math
from typing import NamedTuple

import numpy as np

from tadef_ros.analysis.repair.bursts import Bursts
from tadef_ros.analysis.repair.noise import noise_of
from tadef_ros.analysis.repair.path import DRAWS, EstimatedPath
from tadef_ros.analysis.repair.spline import Knots, Observations, drawn_errors, fit, weights_of
from tadef_ros.analysis.repair.track import Rows, Track, cruising_speed, usual_step
from tadef_ros.sources.frames import Array
from tadef_ros.sources.windows import lengths

# The smoothing time is one over the angular frequency at which the fit halves a motion.
QUICKEST = 0.05  # s; what is quicker than 3 Hz is vibration or noise, and not steering
SLOWEST = 0.35  # s; a stiffer curve would hide the start of a manoeuvre
LONGEST_BRIDGE = 2.0  # s; across a longer gap, the ends say nothing of each other
LEAST_NOISE = 2e-5  # m
NOISE_WINDOW = 0.8  # s on either side
JERK_WINDOW = 1.0  # s on either side
LASTING = 0.5  # the share of an error, in a stamp or a position, that may not average out
_TAILS = 4.0  # degrees of freedom of Student's t, for noise with outliers
_MOST_ELONGATED = 1e3  # the variance along the path over that across it
_MEMORY = 0.2  # s; an error that lasts longer cannot be told from motion
_AT_REST = 0.1  # m/s, below which a position says little of its stamp
_ROUNDS = 7


class _Noise(NamedTuple):
    """The variance of each sample, along the path and across it."""

    along: Array
    across: Array
    direction: Array


class _Estimator:
    """Fits the spline, and learns the noise and the jerk from each fit for the next."""

    def __init__(self, track: Track, stamp_errors: Array, breaks: Rows, accel: float) -> None:
        time, self.plane, self.stamp_errors = track.time, track.plane, stamp_errors
        self.period = period = max(usual_step(time), float(np.quantile(np.diff(time), 0.75)) / 1.5)
        gaps = np.flatnonzero(np.diff(time) > max(LONGEST_BRIDGE, 6.0 * period)) + 1
        cuts = np.union1d(breaks, gaps).astype(np.intp)
        self.quickest, self.slowest = max(QUICKEST, 0.7 * period), max(SLOWEST, 1.5 * period)
        self.knots = knots = Knots(
            time[np.r_[0, cuts]], time[np.r_[cuts - 1, -1]], 0.8 * self.quickest
        )
        self.places, self.slopes, self.jerks = knots.at(time), knots.at(time, 1), knots.midway(3)
        self.window = max(NOISE_WINDOW, 12.0 * period)
        self.nearby = knots.local_sum(self.places.spans, None, self.window)[self.places.spans]
        # Where samples are few, these keep the curve to what the vehicle could have flown.
        speed = cruising_speed(track)
        self.bounds = [self._prior(1, (10.0 * (speed + 1.0)) ** 2), self._prior(2, accel**2)]
        self.coefficients = np.zeros((knots.count, 2)) + self.plane[0]

        noise = max(noise_of(time, self.plane), LEAST_NOISE) ** 2
        variance = noise + (speed * stamp_errors) ** 2
        self.noise = _Noise(variance, variance, np.zeros_like(self.plane))
        self.repeats = [1.0, 1.0]  # along the path, and across it
        self.intensity = np.full(
            knots.count, noise * period / (1.5 * self.quickest) ** 6 + 0.01 * speed**2
        )

    def _prior(self, derivative: int, intensity: Array | float) -> Observations:
        """Return the belief that a derivative is white noise of some intensity."""
        weight = self.knots.spacing / intensity * np.ones(len(self.knots.spans))
        return Observations(self.knots.midway(derivative), 0.0, np.eye(2)[..., None] * weight)

    def _variances(self) -> tuple[Array, Array]:
        """Return the noise, with the motion that is too quick to be steering."""
        quick = self.intensity[self.places.spans] * self.quickest**6 / self.period
        across = self.repeats[1] * self.noise.across + quick
        along = np.maximum(self.repeats[0] * self.noise.along + quick, across)
        return along, np.maximum(across, along / _MOST_ELONGATED)

    def refit(self) -> Array:
        """Fit the spline, and return the factor of its inverse covariance."""
        weights = weights_of(*self._variances(), self.noise.direction)
        smooth = self._prior(3, self.intensity[self.knots.spans])
        observed = [Observations(self.places, self.plane, weights), smooth, *self.bounds]
        self.coefficients, factor = fit(observed, self.coefficients)
        return factor

    def _freedom(self, variance: Array) -> Array:
        """Return each sample's share of the fit's degrees of freedom, on one axis."""
        smoothing = (variance * self.period / self.intensity[self.places.spans]) ** (1 / 6)
        return np.asarray(self.period / (3.0 * smoothing))

    def _usual(self, squares: Array) -> Array:
        """Return the scale of the squared residuals around each sample, outliers apart."""
        spans, weighted = self.places.spans, squares
        for _ in range(4):
            usual = self.knots.local_sum(spans, weighted, self.window)[spans] / self.nearby
            usual += LEAST_NOISE**2
            weighted = squares * (_TAILS + 1.0) / (_TAILS + squares / usual)
        return usual

    def _repeats(self, residuals: Array) -> float:
        """Return how many samples in a row tell no more than one, as after a tracker's filter."""
        likeness = float(residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-12))
        return max(min((1.0 + likeness) / (1.0 - likeness), _MEMORY / self.period), 1.0)

    def learn(self) -> None:
        """Estimate the noise from the residuals, and the jerk's intensity by MacKay's rule."""
        knots, freedoms = self.knots, [self._freedom(one) for one in self._variances()]
        velocity = self.slopes.of(self.coefficients)
        speed, heading = lengths(velocity), np.arctan2(velocity[:, 1], velocity[:, 0])
        east, north = np.cos(heading), np.sin(heading)
        x, y = (self.plane - self.places.of(self.coefficients)).T
        residuals = x * east + y * north, y * east - x * north
        squares = [
            one**2 / (1.0 - np.minimum(free, 0.6))
            for one, free in zip(residuals, freedoms, strict=True)
        ]
        across = self._usual(squares[1])
        along = np.maximum(self._usual(squares[0]), across) + (speed * self.stamp_errors) ** 2
        self.noise = _Noise(
            (_TAILS * along + squares[0] + squares[1]) / _TAILS,
            (_TAILS * across + squares[1]) / _TAILS,
            np.column_stack([east, north]),
        )
        self.repeats = [self._repeats(residuals[n] / np.sqrt(self.noise[n])) for n in range(2)]

        energy = lengths(self.jerks.of(self.coefficients)) ** 2 * knots.spacing
        window, spans = max(JERK_WINDOW, 8.0 * self.period), self.places.spans
        near, wide = (
            knots.local_sum(knots.spans, energy, reach)
            / (knots.local_sum(spans, freedoms[0] + freedoms[1], reach) + 1.0)
            for reach in (window, 4.0 * window)
        )
        precision = knots.local_sum(spans, 1.0 / across, 4.0 * window) + 1.0
        least = (
            (knots.local_sum(spans, None, 4.0 * window) + 1.0)
            / precision
            * self.period
            / self.slowest**6
        )
        self.intensity = np.maximum(near + 0.1 * wide, least)

    def clock_errors(self) -> tuple[float, float]:
        """Return the seconds by which a stamp is usually off, and by which the first one is."""
        velocity = self.slopes.of(self.coefficients)
        squared_speeds = lengths(velocity) ** 2 + _AT_REST**2
        excess = np.maximum(self.noise.along - self.noise.across, 0.0)
        ahead = (self.plane[0] - self.places.of(self.coefficients)[0]) @ velocity[0]
        return math.sqrt(np.median(excess) / squared_speeds.mean()), ahead / squared_speeds[0]


def estimate_path(
    track: Track, bursts: Bursts, breaks: Rows, gaps: Array, accel: float, seed: int
) -> EstimatedPath:
    """Return the path of a track with two samples or more.

    `breaks` are the rows that do not follow from the one before. In the `gaps`, it may have
    swerved at `accel`.
    """
    stamp_errors, sizes = bursts.errors_of(track)
    # The samples of a burst share their error, so together they count as one.
    estimator = _Estimator(track, stamp_errors * np.sqrt(sizes), breaks, accel)
    random = np.random.default_rng(seed)
    for _ in range(_ROUNDS):
        estimator.refit()
        estimator.learn()
    errors = drawn_errors(estimator.refit(), DRAWS, random)
    clock_error, first_error = estimator.clock_errors()
    return EstimatedPath(
        int(track.stamps[0]),
        estimator.knots,
        estimator.coefficients,
        errors,
        gaps,
        accel * random.standard_normal((2, DRAWS)),
        LASTING * clock_error * random.standard_normal(DRAWS),
        LASTING * np.sqrt(np.median(estimator.noise.across)) * random.standard_normal((2, DRAWS)),
        math.hypot(clock_error, first_error, stamp_errors[0]),
    )
