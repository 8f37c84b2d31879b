"""From the errors that the three paths may have, to those of the figures."""

import math
from functools import cached_property

import numpy as np

from tadef_ros.analysis.doubts.review import CAPTURES, Review
from tadef_ros.analysis.repair.path import DRAWS
from tadef_ros.analysis.repair.track import Stamps, usual_step
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack
from tadef_ros.guidance.geometry import geometry
from tadef_ros.guidance.state import State
from tadef_ros.guidance.time_to_go import straight_time_to_go
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.drift import twist_sum
from tadef_ros.sources.frames import Array

PURSUER = 2
_FINEST = 0.04  # s; an error changes no faster than this
_WINDOWS = np.linspace(-2.0, 0.0, 5)  # s from the verdict; in each, a twist's noise averages out


def spread(errors: Array) -> Array:
    """Return the standard deviation over the draws, which are along the last axis."""
    return np.asarray(np.sqrt(np.mean(errors**2, axis=-1)))


def _unit(vectors: Array) -> Array:
    angle = np.arctan2(vectors[..., 1], vectors[..., 0])
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def _wandering(one: VehicleTrack, ends: Stamps) -> tuple[float, float]:
    """Return the deviations of position and velocity that a twist shows, between some stamps.

    An autopilot corrects its position smoothly, so no scatter betrays its error. But the position
    then parts from the twist. Either may be the wrong one, so each gets half of the variance.
    """
    track = one.track
    time, at = track.time, (ends - track.stamps[0]) / NANOSECONDS
    by_twist = twist_sum(time, track.plane, track.velocity[:, :2])
    apart = [np.interp(at, time, axis) for axis in (one.path.at(track.stamps) - by_twist).T]
    steps = np.diff(apart)
    position, velocity = (spread(gap.ravel()) for gap in (steps.sum(axis=1), steps / np.diff(at)))
    return float(position) / math.sqrt(2.0), float(velocity) / math.sqrt(2.0)


class Uncertainty:
    """The standard deviations of what is measured in a recording."""

    def __init__(self, review: Review) -> None:
        self.review, time = review, review.timeline.time
        self.time = time = time[time <= review.end]
        stride = max(int(_FINEST / (usual_step(time) or _FINEST)), 1)
        self.rows = np.unique(
            np.r_[0 : len(time) : stride, len(time) - 1]
        )  # enough to draw errors at

    def errors(self, role: int, time: Array, derivative: int = 0) -> Array:
        """Return a vehicle's errors at some of the run's times, by time, axis and draw."""
        review = self.review
        errors = review.vehicles[role].path.errors(review.timeline.stamps(time), derivative)
        if review.is_flight and derivative < 2:
            errors += self._wanderings[role, derivative]
        return errors

    @cached_property
    def _wanderings(self) -> Array:
        """The slow errors of a flight's stacks, by role, derivative, axis and draw."""
        review = self.review
        ends = review.timeline.stamps(review.run.result.time + _WINDOWS)
        sizes = np.array([_wandering(one, ends) for one in review.vehicles])
        random = np.random.default_rng(len(review.vehicles))  # the paths have the seeds below this
        return np.asarray(sizes[..., None, None] * random.standard_normal((*sizes.shape, 2, DRAWS)))

    def state_errors(self, time: Array) -> Array:
        """Return the errors of the twelve states, by time, state and draw."""
        roles = range(len(self.review.vehicles))
        return np.hstack([self.errors(role, time, order) for role in roles for order in (0, 1)])

    def _apart(self, pair: int, time: float, derivative: int = 0) -> tuple[Array, Array]:
        """Return the pursuer's position or velocity from another's, and its errors by draw."""
        at, vehicles = np.array([time]), self.review.vehicles
        own, pursuers = (
            vehicles[role].path.at(self.review.timeline.stamps(at), derivative)[0]
            for role in (pair, PURSUER)
        )
        errors = self.errors(PURSUER, at, derivative) - self.errors(pair, at, derivative)
        return pursuers - own, errors[0]

    @cached_property
    def ranges(self) -> Array:
        """Of `Timeline.ranges`, in each row of the run."""
        time, position = self.time[self.rows], self.review.timeline.position[self.rows, :, :2]
        pursuers, columns = self.errors(PURSUER, time), []
        for pair in range(PURSUER):
            sight = _unit(position[:, PURSUER] - position[:, pair])
            errors = np.einsum("ti,tid->td", sight, pursuers - self.errors(pair, time))
            columns.append(np.interp(self.time, time, spread(errors)))
        return np.column_stack(columns)

    @cached_property
    def _delays(self) -> Array:
        """The seconds by which each draw's capture is later."""
        review, time = self.review, self.review.run.result.time
        if not review.is_capture or time <= self.time[0]:
            return np.zeros(1)
        pair = CAPTURES.index(review.run.result.outcome)
        (apart, errors), (velocity, _) = self._apart(pair, time), self._apart(pair, time, 1)
        farther = _unit(apart) @ errors
        grazing = math.hypot(*velocity) * math.sqrt(
            min(float(spread(farther)) / review.radius, 1.0)
        )
        return np.asarray(farther / max(-float(_unit(apart) @ velocity), grazing, 1e-3))

    @property
    def capture_time(self) -> float:
        """Of when the capture happens, on the vehicles' clock."""
        return float(spread(self._delays))

    @property
    def run_time(self) -> float:
        """Of the result's `time`, which counts from a stamp that has an error of its own."""
        if self.review.is_flight:  # its referee chose the start
            return self.capture_time
        zero = max(one.path.first_stamp_error for one in self.review.vehicles)
        return math.hypot(self.capture_time, zero)

    @cached_property
    def margin(self) -> float:
        """Of the margin; NaN if there is none."""
        result = self.review.run.result
        if math.isnan(result.margin):
            return math.nan
        (apart, errors), (velocity, changes) = (self._apart(0, result.time, n) for n in (0, 1))
        states = np.r_[apart, velocity] + np.vstack([errors, changes]).T
        origin = State(0.0, 0.0, 0.0, 0.0)
        margins = [straight_time_to_go(geometry(origin, State(*one))) for one in states.tolist()]
        return float(spread(margins - self._delays - result.margin))

    @cached_property
    def time_of_miss(self) -> float:
        """When the defender is nearest to the pursuer."""
        result, ranges = self.review.run.result, self.review.timeline.ranges
        last = result.time if result.outcome == "evader_captured" else self.review.end
        return float(self.time[ranges[: max(np.count_nonzero(self.time <= last), 1), 1].argmin()])

    @cached_property
    def miss_distance(self) -> float:
        """Of the miss distance."""
        (apart, errors), (velocity, _) = (self._apart(1, self.time_of_miss, n) for n in (0, 1))
        step = usual_step(self.review.timeline.time)
        if abs(apart @ velocity) < 1.5 * step * (velocity @ velocity):  # they pass each other
            return float(spread(_unit(velocity)[::-1] * (-1.0, 1.0) @ errors))
        # They are nearest at an end of the run, so it matters just when that is.
        between_rows = 0.5 * step * (self.review.run.result.outcome == "evader_captured")
        closing = abs(_unit(apart) @ velocity) * math.hypot(self.run_time, between_rows)
        return math.hypot(float(spread(_unit(apart) @ errors)), closing)

    def of_result(self) -> dict[str, float]:
        """Return the `uncertainty` of `result.json`."""
        return {"time": self.run_time, "miss_distance": self.miss_distance, "margin": self.margin}
