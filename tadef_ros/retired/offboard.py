"""What PX4's mode means for a bridge."""

from dataclasses import dataclass

from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.flight.safety.phases import Phase


@dataclass
class Offboard:
    """In any other mode, PX4's own setpoints use the same topic, and ours would fight them."""

    role: str
    is_on: bool | None = None  # None until the vehicle has said
    _was_started: bool = False

    def takes_setpoints(self, phase: Phase) -> bool:
        """Tell whether to send. If the mode is unknown, starting the flight vouches for it."""
        self._was_started |= phase not in (Phase.HOLDING, Phase.FINISHED)
        return self._was_started if self.is_on is None else self.is_on

    @property
    def obstacle(self) -> Fault:
        """Why the vehicle cannot fly."""
        is_off, facts = self.is_on is False, {"how": "is not in", "mode": "Offboard"}
        return Fault(FaultKind.WRONG_MODE, self.role, **facts) if is_off else NO_FAULT

    @property
    def warning(self) -> str:
        """What looks wrong."""
        unknown = (
            f"the {self.role}'s vehicle_control_mode has not been heard, so its mode is unknown"
        )
        return unknown if self.is_on is None else ""
