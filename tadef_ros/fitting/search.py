"""Searches a few paces for one at which the engagement fits, and flies well."""

import math
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tadef_ros.fitting.outline import OVERSHOOT, Outline, Shape
from tadef_ros.fitting.room import Lab
from tadef_ros.fitting.scaling import Scales, scaled_keys
from tadef_ros.fitting.unscaled import RADIUS_TIME, rounded, unscaled
from tadef_ros.flight.preflight.check import (
    CALM,
    FLIGHTS,
    PreflightReport,
    conditions_for,
    fence_of,
    preflight_in_stages,
)
from tadef_ros.scenario.loading import with_changes
from tadef_ros.scenario.model import Scenario
from tadef_ros.sources.frames import Array

# Seconds that the engagement may take, from the likeliest on. A quick one outruns the vehicles' own
# lags, and in a slow one their noise decides.
DURATIONS = (10.0, 8.5, 7.5, 13.5, 18.0)
LEAST_RADIUS = 0.02  # m
TOP_SPEED_SHARE, LEAST_TOP_SPEED = 1.5, 0.6  # flight.max_speed, beside the engagement's; m/s
TRANSIT_SPEED = 0.5  # m/s at least, or the test move would be too slow to show a fault
FIRST_INSET = 0.01  # of the fence's side
STAGES = (1, 2, 2, 2)  # of a check's flights; the exact one flies beside the first
MOST_LATE = 2  # of those flights, in a good engagement
# Flights after which the best so far is taken though it is not good, and after which none is
CHOOSY, BUDGET = 22, 60


class Candidate(NamedTuple):
    """A scaled engagement, with every key that makes it from the original."""

    scales: Scales
    keys: dict[str, Any]
    scenario: Scenario
    binds: str  # what keeps it from being larger: the floor, max_speed or max_accel


class _Attempt:
    """A candidate whose check is under way: with its own law, and then with each other one."""

    def __init__(
        self, candidate: Candidate, insets: Array, stages: Iterator[tuple[str, PreflightReport]]
    ) -> None:
        self.candidate, self.insets, self._stages = candidate, insets, stages
        self.reports: dict[str, PreflightReport] = {}

    def fly_on(self) -> PreflightReport | None:
        """Fly the next stage, and return its report; None if all have been flown."""
        for law, report in self._stages:
            self.reports[law] = report
            return report
        return None

    def badness(self) -> float:
        """Return a measure that is zero while it may still be good."""
        if not (own := self.reports.get(self.candidate.scenario.defender.law)):
            return 0.0
        late, lost = (own.flights - count for count in (own.flights_on_time, own.flights_won))
        swing = max(0.0, *(one.swing - CALM for one in self.reports.values()))
        return swing + ((late + lost) / own.flights if late > MOST_LATE or swing else 0.0)


def _two_digits_down(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.floor(value / step + 1e-9) * step:.2g}")


class Search:
    """For one engagement and one lab. `also` has its shape with each other law of the defender."""

    def __init__(
        self,
        original: Scenario,
        shape: Shape,
        lab: Lab,
        vehicle: str | None,
        law_folder: Path,
        also: Mapping[str, Shape] | None = None,
    ) -> None:
        self.original, self.shape, self.lab, self.also = original, shape, lab, also or {}
        self._vehicle, self._law_folder = vehicle, law_folder
        self._top_speed = max(one.top_speed for one in (shape, *self.also.values()))
        self.other_reports: dict[str, PreflightReport] = {}  # of the last that passed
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
            "max_speed": self.lab.max_speed * time / (OVERSHOOT * self._top_speed),
            "max_accel": self.lab.max_accel * time**2 / self.shape.top_accel,
        }

    def outline(self, scales: Scales) -> Outline:
        """Return the ground that it needs, whichever law flies."""
        each = (one.outline(scales, self.flight) for one in (self.shape, *self.also.values()))
        return Outline(*map(np.concatenate, zip(*each, strict=True)))

    def _keys(self, scales: Scales) -> dict[str, Any]:
        keys = scaled_keys(self.original, scales)
        keys |= {one.key: one.value for one in unscaled(self.original, self.shape, scales, keys)}
        keys, top = (
            {key: rounded(one) for key, one in keys.items()},
            scales.factor(1, -1) * self._top_speed,
        )
        max_speed = min(self.lab.max_speed, round(max(TOP_SPEED_SHARE * top, LEAST_TOP_SPEED), 1))
        for key in [key for key in keys if key.endswith(".max_accel")]:
            keys[key] = min(keys[key], self.lab.max_accel)  # which rounding may have passed
        return keys | {
            **{k: rounded(v) for k, v in self.lab.flight_keys(self.original.real_roles()).items()},
            "flight.max_speed": max_speed,
            "flight.transit_speed": min(max_speed, round(max(top / 2, TRANSIT_SPEED), 1)),
            "flight.braking": self.flight.braking,
        }

    def candidate(self, time: float, insets: Array) -> Candidate | None:
        """Return the largest at one pace, with `insets` to the west, south, east and north."""
        from scipy.optimize import brentq

        sides = self.lab.fence - insets[:2] - insets[2:]

        def placed(length: float) -> tuple[float, float, complex]:
            return self.outline(Scales(length, time)).placed(sides)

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

    def _stages(self, scenario: Scenario) -> Iterator[tuple[str, PreflightReport]]:
        every = conditions_for(self._vehicle, FLIGHTS)
        conditions = iter(sorted(every, key=lambda one: one.vehicle != "px4"))  # it strays most
        stages = [[*islice(conditions, count)] for count in STAGES]
        for law in (scenario.defender.law, *self.also):
            flown = with_changes(scenario, {"defender.law": law})
            for preflight in preflight_in_stages(flown, self._law_folder, stages):
                yield law, preflight.report

    def _attempt(self, time: float, insets: Array) -> list[_Attempt]:
        one = self.candidate(time, insets)
        return [_Attempt(one, insets, self._stages(one.scenario))] if one else []

    def _smaller(self, failed: _Attempt, report: PreflightReport) -> list[_Attempt]:
        """Try the same pace again, if a wall was too near."""
        needed = np.r_[np.negative(report.field_min), report.field_max]
        lacking = np.maximum(needed - fence_of(failed.candidate.scenario), 0.0)[[0, 1, 3, 4]]
        if not lacking.any():
            return []
        step = len(self.failures) * FIRST_INSET * np.array(self.lab.fence * 2)
        insets = failed.insets + 1.5 * lacking + step * (1 + 2 * (lacking > 0.0))
        return self._attempt(failed.candidate.scales.time, insets)

    def passing(self) -> Iterator[tuple[Candidate, PreflightReport]]:
        """Yield what passes the check. A few flights rule most candidates out."""
        first = FIRST_INSET * np.array(self.lab.fence * 2)
        attempts = [one for time in self.times for one in self._attempt(time, first)]
        flights, laws = 0, 1 + len(self.also)
        while attempts and flights < BUDGET * laws:
            begun = [one for one in attempts if one.reports]
            one = min(
                attempts if flights < CHOOSY * laws else begun or attempts, key=_Attempt.badness
            )
            report, place = one.fly_on(), attempts.index(one)
            flights += 2
            if report is None:
                del attempts[place]
                self.other_reports = {law: one.reports[law] for law in self.also}
                yield one.candidate, one.reports[self.original.defender.law]
            elif not report.fits:
                self.failures.append((one.candidate, report))
                attempts[place : place + 1] = self._smaller(one, report)
