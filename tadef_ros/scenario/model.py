"""The scenario: every key, with its meaning and range. The values are in `default.yaml`."""

import keyword
import re
from typing import Any, ClassVar, Optional

from tadef_ros.errors import suggest
from tadef_ros.guidance.catalogue import EXTERNAL, SHIPPED, describe_gains, is_users
from tadef_ros.scenario.section import (
    Count,
    Field,
    KeyProblemError,
    Number,
    Section,
    check_range,
    root_validator,
    validator,
)

FORMAT = 1
MAX_STEPS = 1_000_000
MAX_SEED = 2**32 - 1
STANDARD_GRAVITY = 9.80665
CLOCKS = ("wall", "simulated")

Pair = tuple[Number, Number]
Triple = tuple[Number, Number, Number]


class Sensing(Section):
    """How the simulator corrupts the states that it reports."""

    position_noise: Number = Field(low=0, description="Standard deviation on each axis, m")
    velocity_noise: Number = Field(low=0, description="Standard deviation on each axis, m/s")
    delay: Number = Field(low=0, high=10, description="s, rounded up to whole steps")


class OwnSensing(Section):
    """What one agent's law sees. A key that is left out comes from `sensing`."""

    position_noise: Optional[Number] = Field(None, low=0, description="Standard deviation, m")
    velocity_noise: Optional[Number] = Field(None, low=0, description="Standard deviation, m/s")
    delay: Optional[Number] = Field(None, low=0, high=10, description="s")


class Agent(Section):
    """What all three agents have."""

    role: ClassVar[str]

    position: Optional[Pair] = Field(None, description="East and north, m")
    heading_deg: Number = Field(description="Anticlockwise from east")
    speed: Number = Field(low=0, high=1e6, description="m/s")
    max_accel: Optional[Number] = Field(None, low=0, description="Acceleration limit, m/s^2")
    max_accel_g: Optional[Number] = Field(
        None, low=0, high=1e8, description="Acceleration limit, g"
    )
    lag: Number = Field(low=0, description="Time constant of the actuator, s")
    law: str = Field(description="A shipped law, module:function, or external")
    gains: dict[str, dict[str, Number]]
    sensing: Optional[OwnSensing] = None

    @property
    def accel_limit(self) -> float:
        """The acceleration limit in m/s^2, whichever key gave it."""
        if self.max_accel is not None:
            return self.max_accel
        return 0.0 if self.max_accel_g is None else self.max_accel_g * STANDARD_GRAVITY

    @property
    def gains_key(self) -> str:
        """The name under which `gains` holds those of the law that it flies."""
        return getattr(self.law, "namesake", None) or self.law

    @property
    def own_gains(self) -> dict[str, float]:
        """Those of the law that it flies."""
        return self.gains.get(self.gains_key, {})

    @validator("law")
    def _known_law(cls, name: str) -> str:
        if is_users(name):
            if not re.fullmatch(r"\w+(\.\w+)*:\w+", name):
                raise ValueError(f"'{name}' is not of the form my_module:my_function")
            return name
        if name.lower() not in (known := [*SHIPPED[cls.role], EXTERNAL]):
            raise ValueError(f"unknown law '{name}'; {suggest(name, known)}")
        return name.lower()

    @validator("gains", pre=True)
    def _gains_by_law(cls, gains: Any, values: dict[str, Any]) -> Any:
        for name, value in gains.items() if isinstance(gains, dict) else ():
            if not isinstance(value, dict):
                raise KeyProblemError(name, _how_to_name(cls.role, values.get("law", ""), name))
        return gains

    @validator("gains")
    def _known_gains(cls, gains: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
        for law, values in gains.items():
            if not is_users(law) and law not in SHIPPED[cls.role]:
                raise KeyProblemError(law, f"unknown law; {suggest(law, SHIPPED[cls.role])}")
            for name, value in values.items():
                try:
                    _check_gain(cls.role, law, name, value)
                except ValueError as error:
                    raise KeyProblemError(f"{law}.{name}", str(error)) from None
        return gains


def _how_to_name(role: str, law: str, name: str) -> str:
    """Advise on a number that stands where a law's gains belong."""
    if name in SHIPPED[role] or is_users(name):
        return f"name the gain too, as in {role}.gains.{name}.NAME"
    owners = [one for one in SHIPPED[role] if name in describe_gains(role, one)]
    if law in owners or is_users(law):
        owners = [law]
    full = " or ".join(f"{role}.gains.{one}.{name}" for one in owners) or f"{role}.gains.LAW.NAME"
    unused = f" (the {role}'s law is now '{law}')" * bool(law and law not in owners)
    return f"each law has its own gains, so the key must name the law too: {full}{unused}"


def _check_gain(role: str, law: str, name: str, value: float) -> None:
    if is_users(law):
        if not name.isidentifier() or keyword.iskeyword(name) or name.startswith("_"):
            raise ValueError("a gain's name must be usable as a Python attribute")
        return
    known = describe_gains(role, law)
    if name not in known:
        raise ValueError(f"unknown key; {suggest(name, known) if known else 'this law has none'}")
    check_range(value, known[name].low, known[name].high)


class Evader(Agent):
    """The evader, from which the others may be placed."""

    role = "evader"


class Placed(Agent):
    """An agent given either by `position`, or by range and bearing from the evader."""

    range: Optional[Number] = Field(None, low=0, description="From the evader, m")
    bearing_deg: Optional[Number] = Field(None, description="From the evader")


class Defender(Placed):
    """The defender."""

    role = "defender"


class Pursuer(Placed):
    """The pursuer."""

    role = "pursuer"


class Link(Section):
    """The shared-information link."""

    enabled: bool = Field(description="Whether the evader shares its acceleration")
    delay: Number = Field(low=0, high=60, description="s, rounded up to whole steps")
    loss: Number = Field(low=0, high=1, description="The chance that a value is lost")
    fresh_for: Number = Field(low=0, description="How long a value is used after it arrives, s")
    outages: tuple[Pair, ...] = Field(description="[start, end] windows with no link, s")

    @validator("outages")
    def _ordered(cls, windows: tuple[Pair, ...]) -> tuple[Pair, ...]:
        for start, end in windows:
            if end < start:
                raise ValueError(f"the window [{start:g}, {end:g}] ends before it starts")
        return windows


class Vehicle(Section):
    """One outside vehicle."""

    height: Number = Field(description="The height that it holds, m")
    origin: Triple = Field(description="Its odometry's origin on the field: east, north, up, m")
    virtual: bool = Field(False, description="It is a simulated point, and needs no vehicle")


class Flight(Section):
    """An experiment on outside vehicles."""

    separation: Number = Field(low=0.01, description="The least difference in height, m")
    geofence_min: Triple = Field(description="The field's lowest east, north and up, m")
    geofence_max: Triple = Field(description="The field's highest east, north and up, m")
    max_speed: Number = Field(low=0.01, description="The limit on a setpoint, m/s")
    transit_speed: Number = Field(low=0.01, description="On the way to the start, m/s")
    response_time: Number = Field(low=0, high=5, description="Lag of the velocity loop, s")
    braking: Number = Field(low=0.01, description="The deceleration to count on in a stop, m/s^2")
    braking_delay: Number = Field(low=0, high=10, description="From a stop to that braking, s")
    braking_jerk: Number = Field(5.0, low=0.01, description="Undoes an acceleration, m/s^3")
    following_slack: Number = Field(low=0.1, description="Multiplies the allowed error of velocity")
    timeout: Number = Field(low=0.01, description="Silence that stops the experiment, s")
    origin_tolerance: Number = Field(10.0, low=0, description="A worse origin refuses a start, m")
    wind: Number = Field(0.0, low=0, high=30, description="Its mean speed on RotorPy, m/s")
    clock: str = Field("wall", description="What times the flight: wall, or simulated for /clock")
    evader: Vehicle
    defender: Vehicle
    pursuer: Vehicle

    @validator("clock")
    def _known_clock(cls, name: str) -> str:
        if name.lower() not in CLOCKS:
            raise ValueError(f"unknown value '{name}'; {suggest(name, CLOCKS)}")
        return name.lower()


class Scenario(Section):
    """A whole engagement, with every value filled in. `load_scenario` makes one.

    Attributes:
        format: The version of the file format.
        rate_hz: Steps a second.
        time_limit: In s.
        capture_radius: In m.
        margin: How long before the pursuer would arrive it is to be met, in s.
        seed: For link losses and sensing noise.
        evader: Its start (m, m/s and degrees), limit (m/s^2), law, gains and own sensing.
        defender: The same.
        pursuer: The same.
        link: The radio from the evader to the defender.
        sensing: The noise (m and m/s) and the delay (s) of what the laws see.
        flight: The geofence, heights and limits of a flight on vehicles.

    """

    format: Count = Field(low=1, description="The version of this file format")
    rate_hz: Number = Field(low=0.1, high=100_000, description="Steps a second")
    time_limit: Number = Field(low=1e-6, high=1e6, description="s")
    capture_radius: Number = Field(low=1e-9, description="m")
    margin: Number = Field(low=0, description="tau: how long before the pursuer would arrive, s")
    seed: Count = Field(low=0, high=MAX_SEED, description="For link losses and state noise")
    evader: Evader
    defender: Defender
    pursuer: Pursuer
    link: Link
    sensing: Sensing
    flight: Flight

    @validator("format")
    def _known_format(cls, version: int) -> int:
        if version > FORMAT:
            raise ValueError(f"format {version} needs a newer tadef_ros; this one reads {FORMAT}")
        return version

    @root_validator(skip_on_failure=True)
    def _few_enough_steps(cls, values: dict[str, Any]) -> dict[str, Any]:
        steps = values["rate_hz"] * values["time_limit"]
        if steps > MAX_STEPS:
            cause = f"with this rate_hz it makes {steps:,.0f} steps; the limit is {MAX_STEPS:,}"
            raise KeyProblemError("time_limit", cause)
        return values

    def agent(self, role: str) -> Agent:
        """Return the section of the evader, defender or pursuer."""
        section: Agent = getattr(self, role)
        return section

    def sensing_of(self, role: str) -> Sensing:
        """Return what an agent's law sees: its own keys, and for the rest those of `sensing`."""
        sensing, own = self.sensing, self.agent(role).sensing
        for name, value in vars(own).items() if own else ():
            sensing = sensing if value is None else sensing.with_field(name, value)
        return sensing

    def has_own_sensing(self) -> bool:
        """Tell whether any agent has a `sensing` of its own."""
        return any(self.agent(role).sensing for role in SHIPPED)

    def external_roles(self) -> list[str]:
        """Return the roles that are flown by the user's own nodes."""
        return [role for role in SHIPPED if self.agent(role).law == EXTERNAL]

    def users_laws(self) -> dict[str, str]:
        """Return the laws that name a user's code, by role."""
        return {role: self.agent(role).law for role in SHIPPED if is_users(self.agent(role).law)}

    def real_roles(self) -> list[str]:
        """Return the agents that a vehicle flies, as opposed to the virtual ones."""
        return [role for role in SHIPPED if not self.vehicle(role).virtual]

    def vehicle(self, role: str) -> Vehicle:
        """Return the flight settings of the evader, defender or pursuer."""
        section: Vehicle = getattr(self.flight, role)
        return section
