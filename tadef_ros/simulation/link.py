"""The link that carries the evader's acceleration to the defender."""

from collections.abc import MutableSequence

from tadef_ros.simulation.chance import LINK_STREAM, uniform
from tadef_ros.simulation.setup import Setup, time_at

HALF_NANOSECOND = 0.5e-9


def arrives(setup: Setup, sent_step: int) -> bool:
    """Tell whether the value sent at a step gets through, `delay_steps` later."""
    link = setup.link
    if not link.enabled or sent_step < 0:
        return False
    arrival = time_at(setup, sent_step + link.delay_steps)
    for start in range(0, len(link.outages), 2):
        if link.outages[start] <= arrival < link.outages[start + 1]:
            return False
    return link.loss == 0.0 or uniform(setup.seed, LINK_STREAM, sent_step) >= link.loss


def in_transit_for(
    setup: Setup, in_transit: MutableSequence[float], step: int, last_sent: float
) -> float:
    """Return what was sent a delay ago, which must not be zero. Call it once a step, in order."""
    slot = step % setup.link.delay_steps
    in_transit[slot] = last_sent
    return in_transit[slot + 1 if slot + 1 < setup.link.delay_steps else 0]


def carry(
    setup: Setup, in_transit: MutableSequence[float], step: int, last_sent: float
) -> tuple[bool, float]:
    """Return whether a value arrives at `step`, and that value. Call it once a step, in order.

    `last_sent` is the value of the step before. With no delay, what arrives is the value of this
    very step, which is not known yet.
    """
    delay = setup.link.delay_steps
    delayed = in_transit_for(setup, in_transit, step, last_sent) if delay else 0.0
    return arrives(setup, step - delay), delayed


def is_fresh(setup: Setup, arrival: float, now: float) -> bool:
    """Tell whether a value that arrived at `arrival` may still be used."""
    return abs(now - arrival) <= setup.link.fresh_for + HALF_NANOSECOND
