"""What a study keeps of each run."""

from tadef_ros.simulation.loop import Flown

ROW = (
    "outcome",
    "time",
    "miss_distance",
    "evader_clearance",
    "margin",
    "steps",
    "defender_effort",
    "defender_variation",
    "defender_saturation_time",
    "link_availability",
)


def to_row(flown: Flown) -> tuple[float, ...]:
    """Return the values of `ROW`."""
    verdict = flown.verdict
    return (
        float(verdict.outcome.value),
        verdict.time,
        verdict.miss_distance,
        verdict.evader_clearance,
        verdict.margin,
        float(flown.steps),
        flown.defender.effort,
        flown.defender.variation,
        flown.defender.saturated,
        flown.shared_steps / max(flown.steps, 1),
    )
