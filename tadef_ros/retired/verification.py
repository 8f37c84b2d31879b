"""The keys of a result that `verify` compared, before it compared them all."""

FIGURES = (
    *("outcome", "time", "miss_distance", "evader_clearance", "margin", "margin_asked"),
    *("on_margin", "steps", "link_availability", "uncertainty"),
    *("settling_time", "control_effort", "total_variation", "saturation_time"),
)
