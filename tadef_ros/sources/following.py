"""Compares a vehicle's motion with its setpoints, and finds the likely cause of a difference.

A vector in the plane is a complex number here, so that a turn is a product.
"""

import cmath
import math
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tadef_ros.scenario.model import Scenario
from tadef_ros.sources.frames import Array

Plane = NDArray[np.complex128]

WINDOW = 1.5  # s over which an error is averaged
LAGS = np.linspace(0.0, 0.9, 10)  # s; a velocity loop may have any of these
DRAG = 0.25  # of its speed, by which a loop with no integrator may fall short
LEAST_ERROR = (0.15, 0.25)  # m/s, for the slowest agents and for the others
SPEED_SHARE = 0.1  # of the speed, allowed as an error in any direction
OVERSHOOT = 0.15  # of a recent change of velocity, which an integrator has yet to forget
FORGETTING = 4.5  # s; PX4's integrator, which has stored the drag at the old speed, is this slow
COMMAND_WINDOW = 2.5  # s
ANSWERED = (0.5, 1.3)  # of a commanded change of velocity, by an obedient vehicle
LEAST_TURN = 15.0  # degrees
GOOD_FIT = 0.35  # of the distance that was asked for
AS_GOOD = 0.05  # of the same; two causes that fit so alike cannot be told apart


class Response(NamedTuple):
    """A stretch of flight. `asked` and `pushed` are the sums over time of what was sent."""

    time: Array
    position: Plane
    velocity: Plane
    asked: Plane  # of the velocity setpoint
    pushed: Plane  # of the acceleration that went with it

    def since(self, time: float) -> "Response":
        """Return the part from the last row at or before a time."""
        row = max(int(np.searchsorted(self.time, time, side="right")) - 1, 0)
        return Response(*(column[row:] for column in self))  # type: ignore[arg-type]

    def without_yielding(self, conceded: Plane) -> "Response":
        """Return it with the setpoints as they would be, had they not given way to the vehicle."""
        given_up = running_sum(self.time, conceded - conceded[0])
        return self._replace(asked=self.asked + given_up)


class Cause(NamedTuple):
    """How a vehicle's motion is related to its setpoints."""

    name: str  # a key of the causes in faults.py
    figure: float = math.nan  # the angle in degrees, or the factor
    other: str = ""  # whose setpoints it takes


def in_plane(vectors: Array) -> Plane:
    """Return the east and north parts of some rows."""
    return np.asarray(vectors[:, 0] + 1j * vectors[:, 1], dtype=np.complex128)


def running_sum(time: Array, rate: Plane) -> Plane:
    """Return the sum of a rate over time, up to each row."""
    return np.append(0j, np.cumsum(0.5 * (rate[1:] + rate[:-1]) * np.diff(time)))


def least_error(scenario: Scenario, role: str) -> float:
    """Return the error that is allowed at rest. A slow agent must be held to less."""
    return min(max(0.5 * scenario.agent(role).speed, LEAST_ERROR[0]), LEAST_ERROR[1])


def velocity_error(stretch: Response, wind: complex = 0j) -> float:
    """Return the mean error over a `WINDOW`, in m/s, that neither lag nor drag explains.

    A loop accelerates by its error over its lag, so it falls behind by the lag times its change of
    velocity. `wind` is the velocity at which it drifted while it was told to hover.
    """
    span, moved, sped_up, asked, pushed = (column[-1] - column[0] for column in stretch)
    behind = asked - moved - LAGS * (sped_up - pushed) + np.array([[0.0], [wind * span]])
    dragged = np.clip((behind * moved.conjugate()).real / (abs(moved) ** 2 + 1e-12), 0.0, DRAG)
    return float(np.abs(behind - dragged * moved).min() / max(span, WINDOW))


def allowed_error(recent: Response, least: float) -> float:
    """Return the `velocity_error` that an obedient vehicle may have after these last seconds."""
    position = recent.since(recent.time[-1] - WINDOW).position
    speed = abs(position[-1] - position[0]) / WINDOW
    fading = np.exp(np.minimum(recent.time - recent.time[-1] + 2 * WINDOW, 0.0) / FORGETTING)
    change = (fading * np.abs(recent.velocity - recent.velocity[-1])).max()
    return float(least + SPEED_SHARE * speed + OVERSHOOT * max(change - 2 * least, 0.0))


def _from_start(path: Plane, velocity: Plane) -> Plane:
    """Return, for each lag, the sum of the setpoints that a loop needs to fly like this."""
    return np.asarray(path - path[0] + LAGS[:, None] * (velocity - velocity[0]))


def _explanations(flown: Plane, sent: Plane) -> Iterator[tuple[Cause, Plane]]:
    """Yield each cause with the motion that it would give, for one lag."""
    match, mirrored = complex(np.vdot(sent, flown)), complex(np.vdot(sent.conj(), flown))
    turn, axis = math.degrees(cmath.phase(match)), math.degrees(cmath.phase(mirrored)) / 2
    if abs(turn) > LEAST_TURN:
        yield Cause("turned", turn), sent * cmath.rect(1.0, cmath.phase(match))
    yield Cause("mirrored", axis % 180), sent.conj() * cmath.rect(1.0, cmath.phase(mirrored))
    factor = match.real / (float(np.vdot(sent, sent).real) + 1e-12)
    if factor > DRAG and abs(factor - 1.0) > SPEED_SHARE:
        yield Cause("scaled", factor), sent * factor
    yield Cause("ignored"), 0 * sent


def likely_cause(
    stretch: Response,
    others: Mapping[str, Response],
    wind: complex = 0j,
    suspects: Collection[str] = (),
) -> Cause:
    """Return the cause that fits best. To tell a turn from a mirror, it must fly two ways.

    `suspects` are the others that do not follow their setpoints either.
    """
    path = stretch.position - wind * stretch.time
    flown = _from_start(path, np.gradient(path, stretch.time))  # the twist may be turned too
    sent = _from_start(stretch.asked, stretch.pushed)
    found = [
        (lag, *one) for lag in range(len(LAGS)) for one in _explanations(flown[lag], sent[lag])
    ]
    for role, other in others.items():
        sums = (np.interp(stretch.time, other.time, one) for one in (other.asked, other.pushed))
        theirs = _from_start(*sums)
        found += [(lag, Cause("swapped", other=role), one) for lag, one in enumerate(theirs)]
    sizes = np.maximum(np.linalg.norm(flown, axis=1), np.linalg.norm(sent, axis=1)) + 1e-12
    # The other causes have a figure to adjust, so they fit more easily than a swap does. But a
    # swap seldom leaves the other vehicle obeying.
    odds = {"": 1.0} | {role: 2.0 if role in suspects else 0.5 for role in others}
    misfits = [
        np.linalg.norm(flown[lag] - motion) / sizes[lag] / odds[cause.other]
        for lag, cause, motion in found
    ]
    best: dict[str, Cause] = {}  # of each name that fits nearly as well as any, the best first
    for row in np.argsort(misfits):
        if misfits[row] < min(GOOD_FIT, min(misfits) + AS_GOOD):
            best.setdefault(found[row][1].name, found[row][1])
    if set(list(best)[:2]) == {"turned", "mirrored"}:
        return best["turned"]._replace(name="turned_or_mirrored")
    return next(iter(best.values()), Cause("unknown"))


def unasked_changes(time: Array, velocity: Plane, commands: Plane) -> Array:
    """Return, at each time, how far the last change of velocity is from the commanded one, in m/s.

    This serves a recording that holds the commands of the laws, but not what the bridges sent.
    """
    commanded = running_sum(time, commands)
    begins = np.maximum(time - COMMAND_WINDOW, time[0])
    change = velocity - np.interp(begins, time, velocity)
    misfits = []
    for lag in LAGS:
        asked = np.interp(time - lag, time, commanded) - np.interp(begins - lag, time, commanded)
        share = (change * asked.conj()).real / (np.abs(asked) ** 2 + 1e-12)
        misfits.append(np.abs(change - np.clip(share, *ANSWERED) * asked))
    return np.asarray(np.min(misfits, axis=0))
