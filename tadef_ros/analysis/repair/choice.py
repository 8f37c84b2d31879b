"""Chooses the stretch that holds the engagement, in a recording with resets or several flights."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tadef_ros.analysis.doubts.review import Doubt
from tadef_ros.analysis.repair.defects import MOVING
from tadef_ros.analysis.repair.timeline import timeline_of
from tadef_ros.analysis.repair.vehicle_track import VehicleTrack
from tadef_ros.errors import Cure, InputError, option


class Choice(NamedTuple):
    """The vehicles in one stretch, and what to say of the others."""

    vehicles: Sequence[VehicleTrack]
    notes: Sequence[str] = ()
    mended: Sequence[str] = ()
    doubts: Sequence[Doubt] = ()


def _promise(vehicles: Sequence[VehicleTrack], radius: float) -> tuple[bool, float]:
    """Return whether a stretch has a capture in flight, and how far its vehicles fly."""
    timeline = timeline_of(vehicles)
    if timeline is None:
        return False, -1.0
    meets = (timeline.ranges.min(axis=1) < radius) & (timeline.speeds[:, 2] > MOVING)
    return bool(meets.any()), float(np.diff(timeline.time) @ timeline.speeds[1:].sum(axis=1))


def choose_stretch(
    stretches: Sequence[Sequence[VehicleTrack]], asked: int | None, radius: float
) -> Choice:
    """Return the stretch that was `asked` for, or one with a capture, or the one most flown."""
    if asked is not None and not 1 <= asked <= len(stretches):
        cause = f"the recording has only the stretches 1 to {len(stretches)}"
        raise InputError(f"{option('stretch', asked)}: {cause}")
    if len(stretches) == 1:
        return Choice(stretches[0])
    promises = dict(enumerate((_promise(vehicles, radius) for vehicles in stretches), 1))
    chosen = asked or max(promises, key=promises.__getitem__)
    rivals = [n for n, (meets, flown) in promises.items() if meets or flown > promises[chosen][1]]
    doubts = []
    if asked is None and (rivals := [n for n in rivals if n != chosen]):
        sentence = f"it holds several engagements, and stretch {chosen} is judged from its 0.00 s"
        cure = Cure({"stretch": chosen}, f"choose with {{}} or --stretch {rivals[0]}")
        doubts.append(Doubt(sentence, 0.0, 0.0, [cure]))
    sizes = [sum(len(one.sent.stamps) for one in vehicles) for vehicles in stretches]
    note = (
        f"it holds several flights, parted by a landing or a simulator's reset; stretch {chosen} "
        f"of {len(stretches)} is used, and {option('stretch')} chooses another"
    )
    mended = f"left out {sum(sizes) - sizes[chosen - 1]:,} samples of the other stretches"
    return Choice(stretches[chosen - 1], [note], [mended], doubts)
