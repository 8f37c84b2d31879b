"""Why a run stops, cannot start or is in doubt: each kind of fault, and its sentence."""

from collections.abc import Mapping
from enum import Enum, unique
from pathlib import Path
from traceback import extract_tb
from typing import Any


@unique
class FaultKind(Enum):
    """Each with its sentence. In lower case, the name is the `fault` of `result.json`."""

    NONE = ""
    OTHER = "{text}"  # from a program that gave only a sentence
    INTERRUPTED = "interrupted"
    ABORT_REQUESTED = "the abort service was called"
    RECORDING_CUT_SHORT = "the recording ends before the engagement does"
    LAW_FAILED = "the {vehicle}'s law '{law}' {problem}"

    NODE_LOST = "{node} is lost"
    NODE_SILENT = "the {node} node has been silent for {seconds:g} s"
    NODE_MISSING = "the {node} node did not join in {seconds:g} s"
    PROCESS_ENDED = "{process} {how}"
    NODE_FAILED = "{node} has an error of its own, which should be reported: {error}"
    COMMAND_NOT_FINITE = "the {vehicle} node's command is not finite"
    NOT_READY = "not ready yet: {cause}"
    SETTLING = "not ready yet: waiting for the nodes to be steady for {seconds:g} s"
    NO_CLOCK = "nothing has come on /clock, and flight.clock is 'simulated'"
    SIMULATOR_PAUSED = "/clock stands still, so the simulator is paused"

    NO_ODOMETRY = "no odometry from the {vehicle} on {topic}"
    ODOMETRY_STALE = "the {vehicle}'s odometry is stale"
    ODOMETRY_LATE = (
        "the {vehicle}'s poses come {seconds:.2f} s late, as from a full queue or a recording; if "
        "only their clock is behind, synchronise it, or for a simulator set flight.clock to "
        "simulated"
    )
    ODOMETRY_SLOW = (
        "the {vehicle}'s odometry comes at {rate:.1f} Hz, and flight.timeout needs at least "
        "{needed:.1f} Hz; {advice}"
    )
    ODOMETRY_IN_BURSTS = (
        "the {vehicle}'s odometry comes at {rate:.0f} Hz, but in bursts of {size:.0f} every "
        "{gap:.2f} s, and flight.timeout needs a message every {needed:.2f} s; stamp each pose "
        "when it is measured, or turn off the buffering on the way"
    )
    ODOMETRY_NOT_FINITE = "the {vehicle}'s odometry is not finite"
    NO_ORIENTATION = (
        "the {vehicle}'s odometry has no valid orientation, which a setpoint in the body's frame "
        "needs"
    )
    POSE_FROZEN = "the {vehicle}'s pose is frozen: it repeats while the vehicle should be moving"
    POSE_STUCK = "the {vehicle}'s pose is frozen, or the vehicle does not take our setpoints"
    POSITION_JUMPED = "the {vehicle}'s position jumped by {distance:.2f} m"
    ESTIMATOR_RESET = (
        "the {vehicle}'s estimator was reset, and its position jumped by {distance:.2f} m"
    )
    STAMPS_ZERO = "the {vehicle}'s stamps have become zero"
    STAMPS_STAND_STILL = "the {vehicle}'s odometry is stale: its stamps stand still"
    CLOCK_JUMPED_BACK = "the {vehicle}'s clock jumped back by {seconds:.3g} s"
    CLOCK_JUMPED_AHEAD = "the {vehicle}'s clock jumped ahead of the flight's by {seconds:.3g} s"
    CLOCKS_DIFFER = (
        "the {vehicle}'s clock is {seconds:.2f} s {relation} the {other}'s, and only "
        "{allowed:.2f} s is safe; synchronise the clocks, or set the bridges' receive_time"
    )

    NOT_FOLLOWING = (
        "the {vehicle} does not follow its setpoints: its velocity is off by {error:.2f} m/s, "
        "and {cause}"
    )
    POSITION_DRIFTS = (
        "the {vehicle}'s position has moved {distance:.2f} m away from where its own twist puts "
        "it, so it cannot be steered safely; check its tracker or estimator"
    )
    SECOND_PUBLISHER = "{topic} has a second publisher: it is published by {nodes}; end all but one"
    POSES_DISAGREE = (
        "the {vehicle}'s poses on {topic} have a second publisher, and disagree by "
        "{distance:.2f} m: they are published by {nodes}; end all but one"
    )
    REFEREE_NOT_LIVE = (
        "the {vehicle}'s bridge is told to fly by a status whose stamp is not the present time, "
        "so it will not; is a bag being played?"
    )
    PHASE_OUT_OF_ORDER = (
        "the {vehicle}'s bridge is told '{wanted}', which may not follow '{phase}'; a bridge "
        "serves one flight from its beginning, so start it again with the referee"
    )
    SETPOINT_REFUSED = (
        "the {vehicle}'s bridge wanted a setpoint whose {quantity} is {size:.3g}, and the limit "
        "is {limit:.3g}"
    )
    STATUS_LOST = "the {vehicle}'s own status does not come, or says that its link is lost"
    NOT_ARMED = "the {vehicle} is not armed"
    NOT_AIRBORNE = "the {vehicle} is not airborne: it is on the ground, taking off or landing"
    FAILSAFE = "the {vehicle}'s autopilot is in a failsafe ({words})"
    WRONG_MODE = "the {vehicle} {how} {mode} mode"
    VEHICLE_LOCKED = "the {vehicle} says that it cannot fly: it has tumbled, or is locked"
    BATTERY_LOW = "the {vehicle}'s battery is low ({charge})"
    NO_OWN_ESTIMATE = (
        "the {vehicle}'s own estimate of its position does not come, so the frame in which it "
        "takes a position is unknown; turn on its pose under firmware_logging, at 10 Hz or more"
    )
    FRAMES_DIFFER = (
        "the {vehicle}'s own estimate is in another frame than our pose of it: it is off by "
        "{distance:.2f} m, or ({east:.2f}, {north:.2f}, {up:.2f}) m{turned}; feed the vehicle the "
        "tracker's poses, or take ours from its own, and give its start in flight.{vehicle}.origin"
    )
    FRAME_MOVED = (
        "the {vehicle}'s poses are now in '{frame}', which lies elsewhere on the field than the "
        "frame in which it has been steered; publish /tf_static before the launch, and keep it so"
    )
    VELOCITY_IGNORED = (
        "the {vehicle} trails its position setpoint by {seconds:.2f} s, as a Crazyflie does on "
        "the PID controller, which ignores the velocity; set stabilizer.controller to 2 (Mellinger)"
    )
    NO_HAND_BACK = "the service {service} is missing, so the {vehicle} cannot be handed back"
    SHARED_SYSTEM_ID = (
        "the MAVROS nodes in {nodes} share the system id {number}, so their vehicles get each "
        "other's setpoints; give each autopilot its own id, and its MAVROS that tgt_system"
    )
    ORIGINS_DIFFER = (
        "{advice}; that is {distance:.0f} m off, which moves the {vehicle}'s geofence; correct it "
        "or, if you know better than the vehicles, raise flight.origin_tolerance"
    )
    CANNOT_BE_FLOWN = "{problem}"
    NOT_AT_START = "the {vehicle} did not reach the start of its run-up"
    OUTSIDE_GEOFENCE = (
        "the {vehicle} is outside the geofence: it is at ({east:.2f}, {north:.2f}, {up:.2f}) m, "
        "and the fence runs from {fence}{hint}"
    )
    LEAVING_GEOFENCE = (
        "the {vehicle} was about to leave the geofence: at ({east:.2f}, {north:.2f}, {up:.2f}) m "
        "and {speed:.2f} m/s it needs {distance:.2f} m to stop, and the fence runs from {fence}"
    )
    TOO_CLOSE = (
        "the {pair} are {distance:.3f} m apart in height, less than flight.separation "
        "({separation:g} m): the {vehicle} is at {height:.2f} m, and its own height is {own:g} m"
    )
    WOULD_CROSS = "the vehicles would cross in height; from the lowest, fly {order}"

    # These stop nothing, and put a verdict in doubt.
    CLOCKS_COULD_DECIDE = (
        "the {vehicle}'s clock is {seconds:.2f} s {relation} the {other}'s, which is enough to "
        "change this outcome; synchronise the clocks"
    )
    SCATTER_COULD_DECIDE = (
        "the {vehicle}'s poses scatter by {distance:.2f} m, which is enough to change this "
        "outcome; stamp each pose when it is measured, and not when it arrives, or lower the "
        "tracker's noise"
    )
    DRIFT_COULD_DECIDE = (
        "the {vehicle}'s position moved {distance:.2f} m away from where its own twist puts it, "
        "which is enough to change this result; check its tracker or estimator"
    )

    @property
    def word(self) -> str:
        """What files and messages call it."""
        return self.name.lower()

    @classmethod
    def named(cls, word: str) -> "FaultKind":
        """Return the kind of a `word`; that of a later release is `OTHER`."""
        return cls.__members__.get(word.upper(), cls.OTHER)


class Fault(str):
    """A kind, the vehicle if there is one, and the measured figures.

    As text it is its sentence, so it serves wherever a reason is printed or published. Decide by
    `kind`, and never by the text. `NO_FAULT` is false.
    """

    kind: FaultKind
    vehicle: str
    figures: dict[str, float]

    def __new__(cls, kind: FaultKind, vehicle: str = "", **facts: float | str) -> "Fault":
        """Make the sentence from `facts`. Those that are numbers become `figures`."""
        figures = {name: float(fact) for name, fact in facts.items() if not isinstance(fact, str)}
        return cls.received(kind.value.format(vehicle=vehicle, **facts), kind, vehicle, figures)

    @classmethod
    def received(
        cls,
        sentence: str,
        kind: FaultKind = FaultKind.OTHER,
        vehicle: str = "",
        figures: Mapping[str, float] | None = None,
    ) -> "Fault":
        """Return a fault whose sentence another process has made."""
        fault = str.__new__(cls, sentence)
        fault.kind, fault.vehicle = kind if sentence else FaultKind.NONE, vehicle
        fault.figures = dict(figures or {})
        return fault

    @classmethod
    def of(cls, reason: str, kind: FaultKind = FaultKind.OTHER, vehicle: str = "") -> "Fault":
        """Return a fault as it is, and a plain sentence as a fault of this kind."""
        return reason if isinstance(reason, Fault) else cls.received(reason, kind, vehicle)

    @classmethod
    def from_message(cls, message: Any) -> "Fault":
        """Return the fault in a `FaultReport`, from rclpy or from a bag."""
        figures = dict(zip(message.names, map(float, message.values), strict=False))
        return cls.received(message.reason, FaultKind.named(message.kind), message.vehicle, figures)

    def implying(self, consequence: "Fault") -> "Fault":
        """Return it with a second fault, which holds if the doubted reading is right."""
        sentence = f"{self}, and if that is true, {consequence}" if consequence else self
        return self.received(sentence, self.kind, self.vehicle, self.figures)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.received, (str(self), self.kind, self.vehicle, self.figures)


NO_FAULT = Fault(FaultKind.NONE)


def node_failed(node: str, error: Exception, vehicle: str = "") -> Fault:
    """Return the fault of a node that has raised an error, with the line that raised it."""
    place = extract_tb(error.__traceback__)[-1]
    said = f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno})"
    return Fault(FaultKind.NODE_FAILED, vehicle, node=node, error=said)


# For each cause of `NOT_FOLLOWING`, the name of its figure and the end of the sentence.
_CAUSES = {
    "ignored": ("", "it seems to ignore them; check its mode and the setpoint's topic"),
    "turned": (
        "turned_deg",
        "it flies them turned by {size:.0f} degrees to the {side}; check its heading, and the "
        "bridge's world and setpoint_frame",
    ),
    "mirrored": (
        "mirror_deg",
        "it flies them mirrored, about a line {size:.0f} degrees from east; check the bridge's "
        "world, and the signs of the axes",
    ),
    "turned_or_mirrored": (
        "turned_deg",
        "it flies them turned by {size:.0f} degrees to the {side}, or else mirrored; check its "
        "heading, the bridge's world and setpoint_frame, and the signs of the axes",
    ),
    "scaled": ("factor", "it flies {size:.2f} times as fast; check its units and speed limits"),
    "swapped": (
        "",
        "it flies another vehicle's, the {other}'s; check the topics, namespaces and system ids",
    ),
    "height": ("", "it does not climb or sink as it is told; check the sign of z, and its mode"),
    "unknown": ("", "it seems to ignore them; has a pilot or a failsafe taken over?"),
}


def not_following(
    vehicle: str,
    error: float,
    cause: str,
    figure: float = 0.0,
    other: str = "",
    *,
    has_obeyed: bool = False,
) -> Fault:
    """Return the fault of a vehicle whose velocity is off by `error`, with its likely cause."""
    name, words = _CAUSES[cause]
    said = words.format(size=abs(figure), side="left" if figure > 0 else "right", other=other)
    if has_obeyed and cause != "unknown":
        said += ". It obeyed at first, so a pilot or a failsafe may have taken over instead"
    figures = {name: figure} if name else {}
    return Fault(FaultKind.NOT_FOLLOWING, vehicle, error=error, cause=said, **figures)
