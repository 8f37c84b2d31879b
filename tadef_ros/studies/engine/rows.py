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
    "evader_effort",
    "evader_variation",
    "evader_saturation_time",
    "pursuer_effort",
    "pursuer_variation",
    "pursuer_saturation_time",
    "s1_settling_time",
    "s2_settling_time",
    "closest_time",
    "closest_saturation_time",
)
FIRST_COLUMNS = 10  # a study of the first release has only these


def to_row(totals: RunTotals) -> tuple[float, ...]:
    """Return the values of `ROW`."""
    verdict, measures = totals.verdict, totals.measures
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
        measures.evader.effort,
        measures.evader.variation,
        measures.evader.saturated,
        measures.pursuer.effort,
        measures.pursuer.variation,
        measures.pursuer.saturated,
        measures.settling.s1,
        measures.settling.s2,
        measures.closest_time,
        measures.closest_saturated_for,
    )
