"""Doubts of a whole recording: its stamps, unit or digits are not what they seem, or it is short.

Each is measured before anything is mended, since every other check would be misled by it.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tadef_ros.analysis.doubts.review import Doubt, Review
from tadef_ros.analysis.doubts.time_doubts import IMMINENT
from tadef_ros.analysis.doubts.uncertainty_doubts import MISS_SHARE
from tadef_ros.analysis.repair.mending import coarse_grid
from tadef_ros.analysis.repair.track import RepairLog, Track, cruising_speed
from tadef_ros.errors import Cure
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.tables.labels import METRES

BRISK = 20.0  # m/s; a lab's vehicles are slower, unless their centimetres are taken for metres
TOO_FAST = 8.0  # times the scenario's fastest agent
FEWEST = 20  # poses, from which a vehicle's noise can be told from its motion


def _basic(sentence: str, cures: Sequence[Cure] = (), otherwise: str = "") -> Doubt:
    return Doubt(sentence, 0.0, 0.0, cures, otherwise, is_basic=True)


def nearest_unit(units: Mapping[str, float], factor: float) -> str:
    """Return the unit whose size is nearest to `factor`."""
    return min(units, key=lambda unit: abs(math.log(units[unit] / factor)))


def excess_of_speed(speed: float, scenario: Scenario) -> float | None:
    """Return how many times too fast a vehicle is, if no vehicle of this scenario could be."""
    meant = max(1e-9, *(scenario.agent(role).speed for role in ROLES))
    return speed / meant if speed > max(BRISK, TOO_FAST * meant) else None


def _bunched_stamps(track: Track, log: RepairLog) -> Iterator[Doubt]:
    seconds, within = np.divmod(track.stamps, round(NANOSECONDS))
    count = len(np.unique(seconds))
    if 2 < count < len(seconds) / 2 and 0 < within.max() < 1e6:
        yield _basic(
            f"the stamps of {log.vehicle} all lie in the first {within.max() / 1e6:.2g} ms of "
            "their second, so their nanoseconds are in another unit",
            [Cure({"receive_time": True}, "use {}")],
            "correct the program that stamps them",
        )


def _wrong_scale(tracks: Sequence[Track], scenario: Scenario) -> Iterator[Doubt]:
    places = np.vstack([track.plane for track in tracks])
    size = float(np.hypot(*(np.nanmax(places, axis=0) - np.nanmin(places, axis=0))))
    if size < scenario.capture_radius:
        yield _basic(
            f"all three vehicles stay within {size:.2g} m of one place, and the capture radius is "
            f"{scenario.capture_radius:g} m",
            otherwise="give positions in metres, not degrees, and the scenario that was flown",
        )
    speed = max(map(cruising_speed, tracks))
    if excess := excess_of_speed(speed, scenario):
        yield _basic(
            f"a vehicle flies at {speed:,.0f} m/s, {excess:,.0f} times as fast as any in the "
            "scenario, so the lengths or the times are out of scale",
            [Cure({"unit": nearest_unit(METRES, 1.0 / excess)}, "use {}")],
            "check their units, the scenario, and that two bodies do not alternate",
        )


def misreadings(
    tracks: Sequence[Track], logs: Sequence[RepairLog], scenario: Scenario
) -> Iterator[Doubt]:
    """Doubt stamps that are bunched, lengths out of scale, and positions with too few digits."""
    for track, log in zip(tracks, logs, strict=True):
        yield from _bunched_stamps(track, log)
    yield from _wrong_scale(tracks, scenario)
    for track, log in zip(tracks, logs, strict=True):
        if (grid := coarse_grid(track)) > MISS_SHARE * scenario.capture_radius:
            yield _basic(
                f"the positions of {log.vehicle} are rounded to {grid:.2g} m, and the capture "
                f"radius is {scenario.capture_radius:g} m",
                otherwise="write them with more digits, or from a nearer origin",
            )


def too_little(review: Review) -> Iterator[Doubt]:
    """Doubt a tracker's recording with too few poses for a path, or too short for a timeout."""
    if not review.selection:
        return
    one = min(review.vehicles, key=lambda one: len(one.track.stamps))
    if (count := len(one.track.stamps)) < FEWEST:
        yield _basic(
            f"{one.log.vehicle} has only {count} poses that can be used, and it takes {FEWEST} to "
            "tell its noise from its motion",
            otherwise="record more often, or for longer",
        )
    if not review.is_capture and review.end < IMMINENT and review.selection.until == math.inf:
        yield _basic(
            f"the three vehicles are seen together for only {review.end:.2f} s, which is too "
            "short to say that nobody was caught",
            otherwise="record the whole engagement",
        )
