"""How a run ended, and its figures of merit."""

from dataclasses import dataclass, field, replace

from tadef_ros.faults import Fault

RESULT_FORMAT = 1


@dataclass(frozen=True)
class Result:
    """The contents of `result.json`. NaN, which is null there, marks a number with no meaning."""

    outcome: str
    time: float
    miss_distance: float
    evader_clearance: float
    margin: float
    margin_asked: float
    on_margin: bool
    reason: str
    partial: bool
    steps: int
    late_commands: int
    link_availability: float
    settling_time: dict[str, float]
    control_effort: dict[str, float]
    total_variation: dict[str, float]
    saturation_time: dict[str, float]
    format: int = RESULT_FORMAT
    doubts: list[str] = field(default_factory=list)  # why the verdict may be wrong
    mended: list[str] = field(default_factory=list)  # what was repaired, and in how many samples
    doubted_stretches: list[list[float]] = field(default_factory=list)  # [start, end], s
    fault: str | None = None  # the kind of fault whose sentence is `reason`
    fault_vehicle: str | None = None
    fault_figures: dict[str, float] = field(default_factory=dict)
    # One standard deviation of time, miss_distance and margin; empty where the states are exact.
    uncertainty: dict[str, float] = field(default_factory=dict)
    withheld: dict[str, str] = field(default_factory=dict)  # why "control_effort.evader" is NaN
    # For each vehicle of a lab's recording: its columns or topic, its unit and its clock.
    read_as: list[str] = field(default_factory=list)

    def stopped_by(self, reason: str) -> "Result":
        """Return it with a fault, or a plain sentence, as the reason why the run stopped."""
        fault = Fault.of(reason)
        return replace(
            self,
            reason=str(fault),
            fault=fault.kind.word if fault else None,
            fault_vehicle=fault.vehicle or None,
            fault_figures=fault.figures,
        )
