"""How a run ended, and its figures of merit."""

from dataclasses import dataclass, field, replace

from tadef_ros.faults import Fault

RESULT_FORMAT = 1
FROM_BRIDGES = "the poses that the bridges passed on"  # begins a flight's `read_as`
CLOSE_CALL = "too close to call"  # these words mark a doubt that is only about being on time


@dataclass(frozen=True)
class Result:
    """The contents of `result.json`. NaN, which is null there, marks a number with no meaning.

    Attributes:
        outcome: `intercepted`, `evader_captured`, `timeout` or `aborted`.
        time: Of the capture, or else of the end, in s.
        miss_distance: The closest approach of defender and pursuer, in m.
        evader_clearance: That of evader and pursuer, in m.
        margin: The pursuer's time-to-go at the interception, in s.
        margin_asked: The scenario's, in s.
        on_margin: Whether it was won with those two within 0.25 s.
        reason: Why it stopped early, if it did.
        partial: Whether the recording is incomplete.
        steps: How many were flown.
        late_commands: How many came too late for their step.
        link_availability: The share of steps in which the defender knew the evader's acceleration.
        settling_time: Of `s1` and `s2`, in s.
        control_effort: By role, the integral of the squared command, in m^2/s^3.
        total_variation: By role, the sum of the command's changes, in m/s^2.
        saturation_time: By role, the time at its limit, in s.
        format: The version of `result.json`.
        doubts: Why the verdict may be wrong.
        mended: What was repaired in a recording, and in how many samples.
        doubted_stretches: The start and end of each, in s.
        fault: The kind of fault whose sentence is `reason`.
        fault_vehicle: The role that it is about.
        fault_figures: What was measured of it.
        uncertainty: One standard deviation of `time`, `miss_distance` and `margin`, from poses.
        withheld: Why a measure, such as `control_effort.evader`, is NaN.
        read_as: What was read: of a lab's recording, each vehicle's source, unit and clock.

    """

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
    doubts: list[str] = field(default_factory=list)
    mended: list[str] = field(default_factory=list)
    doubted_stretches: list[list[float]] = field(default_factory=list)
    fault: str | None = None
    fault_vehicle: str | None = None
    fault_figures: dict[str, float] = field(default_factory=dict)
    uncertainty: dict[str, float] = field(default_factory=dict)
    withheld: dict[str, str] = field(default_factory=dict)
    read_as: list[str] = field(default_factory=list)

    @property
    def is_close_call(self) -> bool:
        """Whether the margin is too uncertain to say that it was on time, or that it was not."""
        return any(CLOSE_CALL in doubt for doubt in self.doubts)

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
