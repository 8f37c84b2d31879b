"""Sets a recording beside its scenario's start: a check that no format's mistake can pass."""

from collections.abc import Iterator

import numpy as np

from tadef_ros.analysis.repair.timeline import Timeline
from tadef_ros.errors import option
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import prepare
from tadef_ros.sources.frames import Array
from tadef_ros.sources.windows import lengths

LATE_START = 1.0  # s by which a recording may begin after its engagement
RANGE_SHARE = 0.05  # of its distance from the evader, by which a vehicle may miss its start


def _starts(scenario: Scenario) -> Array:
    setup = prepare(scenario)
    return np.array([getattr(setup, role).start[:2] for role in ROLES])


def start_misfits(timeline: Timeline, scenario: Scenario) -> tuple[Array, Array]:
    """Return times, and at each how far each vehicle is from its start, as the evader sees it."""
    before = np.linspace(-LATE_START, 0.0, 50, endpoint=False)
    led_up = timeline.position[0, :, :2] + before[:, None, None] * timeline.velocity[0, :, :2]
    off = np.concatenate([led_up, timeline.position[..., :2]]) - _starts(scenario)
    return np.r_[timeline.time[0] + before, timeline.time], np.linalg.norm(off - off[:, :1], axis=2)


def start_in_words(timeline: Timeline, scenario: Scenario) -> str:
    """Say how far from the scenario's starts the vehicles are first seen."""
    off = lengths(timeline.position[0, :, :2] - _starts(scenario))
    each = (f"{metres:.2f} m for the {role}" for role, metres in zip(ROLES, off, strict=True))
    return f"a start that is off the scenario's by {', '.join(each)}"


def start_notes(timeline: Timeline, scenario: Scenario, skip: float) -> Iterator[str]:
    """Warn if the vehicles never lie as the scenario starts them, or do so only later."""
    time, misfits = start_misfits(timeline, scenario)
    starts = _starts(scenario)
    shares = misfits / np.maximum(
        RANGE_SHARE * lengths(starts - starts[0]), scenario.capture_radius
    )
    worst = shares.max(axis=1)
    row = worst.argmin()
    if worst[row] > 1.0:
        role = shares[row].argmax()
        yield (
            f"the vehicles never lie as the scenario starts them: at best the {ROLES[role]} is "
            f"{misfits[row, role]:.2f} m off, as seen from the evader. So it is another "
            "engagement, or it lacks its start, or its roles, axes or origins are mistaken"
        )
    elif worst[time < LATE_START].min() > 1.0:
        yield (
            f"the vehicles lie as the scenario starts them only at {time[row]:.2f} s, but times "
            f"and efforts count from 0; {option('skip', round(skip + float(time[row]), 2))} "
            "leaves out what came before"
        )
