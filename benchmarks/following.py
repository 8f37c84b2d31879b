"""Counts the faulty flights that are stopped or doubted rightly, and the sound ones that are not.

`python following.py faults [FLIGHTS [SEED [KIND ...]]]` flies so many for each kind and role.
`python following.py sound [FLIGHTS [SEED [NOISE.csv ...]]]` also uses these real trackers' errors.
All are whole experiments in one process, from varied starts of `lab` and `room` in turn.
"""

import cmath
import csv
import heapq
import math
import random
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, cycle
from pathlib import Path
from typing import Any

from loops import starts

from tadef_ros.api import Scenario
from tadef_ros.flight.preflight import vehicle_models as models
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.loading import with_changes
from tadef_ros.sources.frames import Reading
from tadef_ros.sources.rotation import UNKNOWN

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "test"))
from support import disobedience as faults
from support.flights import ROOM, seconds

WIND = 0.5  # m/s
DEADLINE = 3.0  # s


class RealTracker:
    """Gives poses alone, with the timing and the errors of a noise file."""

    def __init__(self, path: str, chance: random.Random) -> None:
        with Path(path).open() as file:
            rows = [list(map(float, row)) for row in [*csv.reader(file)][1:]]
        self._frames = {role: self._from(rows, chance.randrange(len(rows))) for role in ROLES}
        self._next = {role: next(frames) for role, frames in self._frames.items()}
        self._queues: dict[str, list[Any]] = defaultdict(list)
        self._last: dict[str, Any] = {}
        self._order = count()

    @staticmethod
    def _from(rows: list[list[float]], first: int) -> Iterator[list[float]]:
        length = rows[-1][0] + rows[1][0]
        for number in count(first):
            turn, row = divmod(number, len(rows))
            yield [rows[row][0] + turn * length - rows[first][0], *rows[row][1:]]

    def __call__(self, role: str, true: Reading) -> Iterator[Reading]:
        """Yield what has arrived by now."""
        now, queue = seconds(true.stamp), self._queues[role]
        while self._next[role][0] <= now:
            time, stamp_error, latency, *errors, repeated = self._next[role]
            parts = zip(true.position, true.velocity, errors, strict=True)
            if not (repeated and role in self._last):
                self._last[role] = tuple(p + v * (time - now) + error for p, v, error in parts)
            stamp = true.stamp + round((time + stamp_error - now) * 1e9)
            reading = true._replace(stamp=stamp, position=self._last[role], velocity=UNKNOWN)
            heapq.heappush(queue, (time + stamp_error + latency, next(self._order), reading))
            self._next[role] = next(self._frames[role])
        while queue and queue[0][0] <= now:
            yield heapq.heappop(queue)[2]


def scenarios(flights: int, seed: int) -> Iterator[Scenario]:
    """Yield starts of `lab_starts` and of `room` in turn."""
    chance = random.Random(seed)
    for number, lab in enumerate(starts(flights, seed)):
        changes = {
            f"{role}.heading_deg": ROOM.agent(role).heading_deg + chance.uniform(-10, 10)
            for role in ROLES
        }
        changes["defender.range"] = chance.uniform(0.4, 0.7)
        yield with_changes(ROOM, changes) if number % 2 else lab


def vehicles(chance: random.Random) -> list[tuple[str, Callable[[], Any], bool]]:
    """Return each velocity loop, and whether it is sent the acceleration too."""
    autopilots = models.AUTOPILOTS.items()
    return [
        *((name, loop, push) for name, loop in autopilots for push in (False, True)),
        ("lag", lambda: models.LagLoop(chance.uniform(0.1, 0.6)), False),
        ("stiff", models.hummingbird_loop, False),
        ("ideal", lambda: models.LagLoop(0.02), False),
    ]


def sound(flights: int = 200, seed: int = 1, *noise_files: str) -> None:
    """Print each stop and doubt. Half of the flights have wind, which some meet only in flight."""
    chance, wrong = random.Random(seed), 0
    loops = cycle(vehicles(chance))
    for number, scenario in enumerate(scenarios(flights, seed)):
        (name, loop, push), file = next(loops), chance.choice(["", "", *noise_files])
        bias = cmath.rect(chance.uniform(0, 0.05), chance.uniform(0, math.tau))
        tracker = RealTracker(file, chance) if file else faults.Tracker(number, twist_bias=bias)
        wind = cmath.rect(WIND * (number % 4 > 1), chance.uniform(0, math.tau))
        options = {"drag": 0.5 if wind else 0.0, "odometry_hz": 100 if file else 30}
        flight = faults.noisy_flight(
            scenario, loop, tracker, staged=False, feed_forward=push, **options
        )
        gust_at = chance.choice([0.0, chance.uniform(2, 12)])
        for stamp in flight.steps(150, hover=2):
            for model in flight.models.values():
                model.wind = wind * (seconds(stamp) > gust_at)
        if reason := flight.experiment.reason:
            wrong += 1
            print(f"{number}: {name} {Path(file).name} wind {abs(wind):g}: {reason}", flush=True)
    print(f"{wrong} of {flights} sound flights were stopped or doubted")


def _kinds(chance: random.Random, scenario: Scenario) -> dict[str, tuple[Any, ...]]:
    """Return each fault, when it begins, and what must be said of it."""
    at = chance.uniform(0.5, 2.5)
    any_time = chance.uniform(0.5, 1.3 * scenario.margin)  # which still leaves seconds to fly
    angle = chance.choice([90, -90, 180, chance.uniform(45, 135)])
    axis = chance.choice([0, 45, 90, 135])
    slew = 1.5 * scenario.capture_radius  # m/s for 2 s, which is 1.5 m in lab
    return {
        "turned": (partial(faults.turned, degrees=angle), None, "turned by"),
        "mirrored": (partial(faults.mirrored, degrees=axis), None, "mirrored"),
        "swapped": (faults.swapped, None, "another vehicle's"),
        "ignored": (faults.taken_over, None, "ignore"),
        "pilot_hovers": (faults.taken_over, any_time, "does not follow"),
        "pilot_turns": (
            partial(faults.taken_over, turn=chance.choice([1j, -1j])),
            any_time,
            "not follow",
        ),
        "slew": (partial(faults.drifting, speed=slew, lasting=2), at, "its own twist"),
        "drift": (partial(faults.drifting, degrees=chance.uniform(0, 360)), at, "its own twist"),
    }


def faulty(flights: int = 50, seed: int = 1, *kinds: str) -> None:
    """Print a line for each kind of fault, and one for each flight that was judged wrongly."""
    chance = random.Random(seed)
    loops = cycle(vehicles(chance))
    for kind in kinds or _kinds(chance, ROOM):
        right, slowest, fastest, angle_error = Counter[str](), 0.0, 0.0, 0.0
        for role in ROLES:
            for number, scenario in enumerate(scenarios(flights, seed)):
                fault, at, words = _kinds(chance, scenario)[kind]
                (name, loop, push), tracker = next(loops), faults.Tracker(number)
                flight = faults.noisy_flight(scenario, loop, tracker, feed_forward=push)
                took, speed = faults.fly_with(flight, fault, role, at)
                reason = flight.experiment.reason
                is_late = reason.kind.word == "not_following" and took > DEADLINE
                blamed = (role, faults.partner(role))[: 1 + (kind == "swapped")]
                if words in reason and reason.vehicle in blamed and not is_late:
                    right[role] += 1
                else:
                    print(f"  {kind}, {role}, {number}, {name}, after {took:.1f} s: {reason}")
                slowest, fastest = max(slowest, took), max(fastest, speed)
                if kind == "turned" and "turned_deg" in reason.figures:
                    off = reason.figures["turned_deg"] - fault.keywords["degrees"]
                    angle_error = max(angle_error, abs(math.remainder(off, 360)))
        counts = ", ".join(f"{role} {right[role]}" for role in ROLES)
        angles = f"; angle within {angle_error:.0f} degrees" * (kind == "turned")
        print(
            f"{kind}: {counts} of {flights}; over within {slowest:.2f} s, "
            f"at up to {fastest:.2f} m/s{angles}",
            flush=True,
        )


if __name__ == "__main__":
    words = sys.argv[1:] or ["faults"]
    {"faults": faulty, "sound": sound}[words[0]](*map(int, words[1:3]), *words[3:])
