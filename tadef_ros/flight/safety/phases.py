"""The phases of a flight, and the legal steps between them, for the referee and the bridges."""

from enum import Enum

from tadef_ros.faults import NO_FAULT, Fault, FaultKind


class Phase(str, Enum):
    """Where an engagement stands. The values are those of `EngagementStatus.phase`."""

    HOLDING = "holding"
    POSITIONING = "positioning"
    RUN_UP = "run_up"
    ENGAGED = "engaged"
    STOPPING = "stopping"
    FINISHED = "finished"


MOVING = (Phase.POSITIONING, Phase.RUN_UP, Phase.ENGAGED, Phase.STOPPING)

# No step leads back, and a flight can only begin with the positioning, which tests the wiring.
STEPS = {
    Phase.HOLDING: (Phase.POSITIONING, Phase.FINISHED),
    Phase.POSITIONING: (Phase.RUN_UP, Phase.ENGAGED, Phase.STOPPING, Phase.FINISHED),
    Phase.RUN_UP: (Phase.ENGAGED, Phase.STOPPING, Phase.FINISHED),
    Phase.ENGAGED: (Phase.STOPPING, Phase.FINISHED),
    Phase.STOPPING: (Phase.FINISHED,),
    Phase.FINISHED: (),
}


def step_fault(role: str, phase: Phase, wanted: str) -> Fault:
    """Say so if `wanted` may not follow `phase`, or is no phase at all. To stay is legal."""
    if wanted == phase or wanted in STEPS[phase]:
        return NO_FAULT
    return Fault(FaultKind.PHASE_OUT_OF_ORDER, role, phase=phase.value, wanted=wanted)
