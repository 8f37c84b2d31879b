"""What a study keeps of each run."""

from tadef_ros.simulation.loop import RunTotals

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


def to_row(totals: RunTotals) -> tuple[float, ...]:
    """Return the values of `ROW`."""
    verdict = totals.verdict
    return (
        float(verdict.outcome.value),
        verdict.time,
        verdict.miss_distance,
        verdict.evader_clearance,
        verdict.margin,
        float(totals.steps),
        totals.defender.effort,
        totals.defender.variation,
        totals.defender.saturated,
        totals.shared_steps / max(totals.steps, 1),
    )
