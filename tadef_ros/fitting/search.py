"""Searches a few paces for one at which the engagement fits, and flies well."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tadef_ros.cores import map_over_cores
from tadef_ros.fitting.outline import OVERSHOOT, Shape
from tadef_ros.fitting.room import Lab
from tadef_ros.fitting.scaling import Scales, scaled_keys
from tadef_ros.flight.preflight.check import PreflightReport, fence_of, preflight_check
from tadef_ros.flight.preflight.trial import Conditions, fly_trial
from tadef_ros.scenario.loading import with_changes
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.referee import MARGIN_TOLERANCE
from tadef_ros.sources.frames import Array

# Seconds that the engagement may take. A quick one outruns the vehicles' own lags, and in a slow
# one their noise decides.
DURATIONS = (7.0, 10.0, 13.5, 18.0)
# A capture counts at the radius, and so is early by the time that it takes to fly that far.
RADIUS_TIME, LARGEST_RADIUS, LEAST_RADIUS = 0.125, 0.5, 0.02  # s, m and m
LEAST_FRESHNESS = 0.15  # s; the link must outlast a few lost poses
TOP_SPEED_SHARE, LEAST_TOP_SPEED = 1.5, 0.6  # flight.max_speed, beside the engagement's; m/s
TRANSIT_SPEED = 0.5  # m/s at least, or the test move would be too slow to show a fault
FIRST_INSET = 0.01  # of the fence's side
PRELUDE = 9.0  # s of each flight that are not the engagement
BUDGET = 105.0  # s of flight, summed over the checks, so that the search ends within a minute


class Candidate(NamedTuple):
    """A scaled engagement, with every key that makes it from the original."""

    scales: Scales
    keys: dict[str, Any]
    scenario: Scenario
    binds: str  # what keeps it from being larger: the floor, max_speed or max_accel


def _rounded(value: Any) -> Any:
    if isinstance(value, list):
        return [*map(_rounded, value)]
    return float(f"{value:.4g}") + 0.0


def _two_digits_down(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.floor(value / step + 1e-9) * step:.2g}")


class Search:
    """For one engagement and one lab."""

    def __init__(
        self, original: Scenario, shape: Shape, lab: Lab, vehicle: str | None, law_folder: Path
    ) -> None:
        self.original, self.shape, self.lab = original, shape, lab
        self._vehicle, self._law_folder = vehicle, law_folder
        self.flight = original.flight.with_field(
            "braking", min(original.flight.braking, lab.max_accel)
        )
        self.times = [_two_digits_down(seconds / shape.duration) for seconds in DURATIONS]
        self.failures: list[tuple[Candidate, PreflightReport]] = []

    def least_length(self, time: float) -> float:
        """Return the scale below which the capture radius would be lost in a tracker's noise."""
        return LEAST_RADIUS * time / (RADIUS_TIME * float(self.shape.closing_speed))

    def limits(self, time: float) -> dict[str, float]:
        """Return the largest scale of length that each limit of the vehicles allows."""
        return {
            "max_speed": self.lab.max_speed * time / (OVERSHOOT * self.shape.top_speed),
            "max_accel": self.lab.max_accel * time**2 / self.shape.top_accel,
        }

    def _keys(self, scales: Scales) -> dict[str, Any]:
        keys, pace = scaled_keys(self.original, scales), scales.factor(1, -1)
        radius = RADIUS_TIME * pace * self.shape.closing_speed
        if not min(radius, LARGEST_RADIUS) <= keys["capture_radius"] <= radius:
            keys["capture_radius"] = float(f"{min(radius, LARGEST_RADIUS):.2g}")
        if "link.fresh_for" in keys:
            keys["link.fresh_for"] = max(keys["link.fresh_for"], LEAST_FRESHNESS)
        top = pace * self.shape.top_speed
        keys = {key: _rounded(value) for key, value in keys.items()}
        max_speed = min(self.lab.max_speed, round(max(TOP_SPEED_SHARE * top, LEAST_TOP_SPEED), 1))
        for key in [key for key in keys if key.endswith(".max_accel")]:
            keys[key] = min(keys[key], self.lab.max_accel)  # which rounding may have passed
        return keys | {
            **{k: _rounded(v) for k, v in self.lab.flight_keys(self.original.real_roles()).items()},
            "flight.max_speed": max_speed,
            "flight.transit_speed": min(max_speed, round(max(top / 2, TRANSIT_SPEED), 1)),
            "flight.braking": self.flight.braking,
        }

    def candidate(self, time: float, insets: Array) -> Candidate | None:
        """Return the largest at one pace, with `insets` to the west, south, east and north."""
        from scipy.optimize import brentq

        sides = self.lab.fence - insets[:2] - insets[2:]

        def placed(length: float) -> tuple[float, float, complex]:
            return self.shape.outline(Scales(length, time), self.flight).placed(sides)

        least, limits = self.least_length(time), self.limits(time)
        binds = min(limits, key=limits.__getitem__)
        length = limits[binds]
        if length < least or placed(least)[1] < 0.0:
            return None
        if placed(length)[1] < 0.0:
            length, binds = brentq(lambda one: placed(one)[1], least, length, rtol=1e-3), "floor"
        turn, _, evader = placed(length := _two_digits_down(length))
        scales = Scales(length, time, turn, evader + complex(*(insets[:2] - insets[2:])) / 2)
        keys = self._keys(scales)
        return Candidate(scales, keys, with_changes(self.original, keys), binds)

    def _error(self, flight: tuple[Candidate, Conditions]) -> float:
        """Return how badly one flight ends: under 1 if it is safely on time, and at most 4."""
        scenario = flight[0].scenario
        trial = fly_trial(scenario, flight[1], self._law_folder)
        late = abs(trial.verdict.margin - scenario.margin) / MARGIN_TOLERANCE
        miss = trial.verdict.miss_distance / scenario.capture_radius
        if trial.stop or math.isnan(late):
            return 4.0 if trial.stop or not miss < 4.0 else 3.0
        return min(max(late, 0.75 * miss), 2.0)  # a miss varies less from one vehicle to another

    def _ranked(self, candidates: Sequence[Candidate]) -> list[Candidate]:
        """Put first those that are on time on exact odometry, and then those that bear noise."""
        exact = Conditions(self._vehicle or "hummingbird", is_fenced=False)
        noisy = [
            Conditions(self._vehicle or "arducopter", "odometry", is_fenced=False),
            Conditions(self._vehicle or "crazyflie", "poses alone", is_fenced=False),
        ]
        flights = [(one, conditions) for one in candidates for conditions in (exact, *noisy)]
        errors = np.reshape(map_over_cores(self._error, flights), (len(candidates), -1))
        scores = 50.0 * np.maximum(errors[:, 0] - 0.6, 0.0) + errors[:, 1:].sum(axis=1)
        return [candidates[number] for number in np.argsort(scores, kind="stable")]

    def passing(self) -> Iterator[tuple[Candidate, PreflightReport]]:
        """Yield what passes the check. Where a wall is too near, that pace is tried smaller."""
        first = FIRST_INSET * np.array(self.lab.fence * 2)
        candidates = [*filter(None, (self.candidate(time, first) for time in self.times))]
        budget, untried = BUDGET, self._ranked(candidates) if candidates else []
        queue = [(one, first) for one in untried]
        while queue and budget > 0.0:
            one, insets = queue.pop(0)
            budget -= PRELUDE + one.scales.time * self.shape.duration
            report = preflight_check(one.scenario, self._law_folder, vehicle=self._vehicle)
            if report.fits:
                yield one, report
                continue
            self.failures.append((one, report))
            needed = np.r_[np.negative(report.field_min), report.field_max]
            lacking = np.maximum(needed - fence_of(one.scenario), 0.0)[[0, 1, 3, 4]]
            if lacking.any():
                insets = (
                    insets + 1.5 * lacking + len(self.failures) * first * (1 + 2 * (lacking > 0.0))
                )
                is_wild = (lacking > 10.0 * first).any()  # a flight that was lost, and flew on
                if smaller := self.candidate(one.scales.time, insets):
                    queue.insert(int(is_wild), (smaller, insets))
