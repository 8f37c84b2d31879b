"""Reads a vehicle's `Readiness` from its stack's own topics. A reader only translates."""

import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from tadef_ros.flight.safety.limits import LEAST_CHARGE, LEAST_VOLTAGE, STATUS_SILENCE
from tadef_ros.flight.safety.readiness import Readiness

MAV_STATE_STANDBY = 3  # on the ground; ArduCopter says so even where it sends no extended_state
MAV_FAILSAFE_STATES = {5: "CRITICAL", 6: "EMERGENCY", 7: "POWEROFF", 8: "FLIGHT_TERMINATION"}
LANDED_STATE_IN_AIR = 2  # the others are unknown (0), on the ground, taking off and landing
COPTER_GUIDED, AP_BATTERY_FAILSAFE = 4, 22
AP_OTHER_FAILSAFES = {21: "FS_RADIO", 23: "FS_GCS", 24: "FS_EKF"}
PX4_FAILSAFE_MODES = {1: "Altitude", 2: "Position", 4: "Hold", 5: "Return", 12: "Descend"}
PX4_FAILSAFE_MODES |= {13: "Termination", 14: "Offboard", 15: "Stabilized", 18: "Land"}
PX4_BATTERY_WARNINGS = (1, 2, 3, 4)  # low, critical, emergency, failed
CF_ARMED, CF_CAN_FLY, CF_FLYING, CF_TUMBLED, CF_LOCKED, CF_CRASHED = 2, 8, 16, 32, 64, 128
CF_LOW_POWER = 3


def _charge(share: float) -> Readiness:
    """Each stack has its own value for unknown, and none is from 0 to 1."""
    if not 0.0 <= share <= 1.0:
        return Readiness()
    return Readiness(charged=share >= LEAST_CHARGE, battery=f"{share:.0%}")


def _origin(latitude: float, longitude: float, altitude: float) -> Readiness:
    """ArduPilot gives zeros while it has none, and MAVROS gave metres before 2.8."""
    is_known = abs(latitude) <= 90 and abs(longitude) <= 180 and (latitude or longitude)
    return Readiness(origin=(latitude, longitude, altitude) if is_known else None)


def _battery_state(message: Any) -> Readiness:
    return _charge(message.percentage)


def _geo_point(message: Any) -> Readiness:
    return _origin(message.position.latitude, message.position.longitude, message.position.altitude)


def _fix(message: Any) -> Readiness:
    return Readiness(has_fix=message.status.status >= 0)


def _mavros_state(message: Any) -> Readiness:
    state = MAV_FAILSAFE_STATES.get(message.system_status)
    if re.fullmatch(r"ACRO|C?MODE.*|", message.mode):  # which either autopilot may say
        mode = "Offboard or Guided"
    else:
        is_px4 = re.fullmatch(r"OFFBOARD|MANUAL|STABILIZED|...CTL|AUTO\..*", message.mode)
        mode = "Offboard" if is_px4 else "Guided"
    return Readiness(
        connected=message.connected,
        armed=message.armed,
        airborne=False if message.system_status == MAV_STATE_STANDBY else None,
        takes_setpoints=message.mode == mode.upper(),
        mode=mode,
        failsafe=f"MAV_STATE_{state}" if state else "",
        holds_place=mode == "Guided",
    )


def _mavros_text(message: Any) -> Readiness:
    return Readiness(announcement=message.text if "failsafe" in message.text.lower() else "")


def _mavros_landed(message: Any) -> Readiness:
    state = message.landed_state
    return Readiness(airborne=state == LANDED_STATE_IN_AIR if state else None)


def _px4_mode(message: Any) -> Readiness:
    is_on = message.flag_control_offboard_enabled
    return Readiness(armed=message.flag_armed, takes_setpoints=is_on, mode="Offboard")


def _px4_failsafe(message: Any) -> Readiness:
    mode = PX4_FAILSAFE_MODES.get(message.nav_state, message.nav_state)
    return Readiness(failsafe=f"it is in the mode {mode}" if message.failsafe else "")


def _px4_landed(message: Any) -> Readiness:
    return Readiness(airborne=not message.landed)


def _px4_battery(message: Any) -> Readiness:
    said = _charge(message.remaining or math.nan)
    is_warning = message.warning in PX4_BATTERY_WARNINGS
    return Readiness(charged=False, battery=said.battery or "PX4 warns") if is_warning else said


def _px4_origin(message: Any) -> Readiness:
    return _origin(message.ref_lat, message.ref_lon, message.ref_alt)


def _ardupilot_status(message: Any) -> Readiness:
    is_drained = AP_BATTERY_FAILSAFE in message.failsafe
    others = [code for code in message.failsafe if code != AP_BATTERY_FAILSAFE]
    return Readiness(
        armed=message.armed,
        airborne=message.flying,
        takes_setpoints=message.mode == COPTER_GUIDED,
        charged=False if is_drained else None,
        mode="Guided",
        battery="its failsafe is on" if is_drained else "",
        failsafe=", ".join(AP_OTHER_FAILSAFES.get(code, str(code)) for code in others),
    )


def _crazyflie_status(message: Any) -> Readiness:
    bits, voltage = message.supervisor_info, message.battery_voltage
    if bits & (CF_TUMBLED | CF_LOCKED | CF_CRASHED):  # it is disarmed too, but arming will not help
        return Readiness(takes_setpoints=False)
    return Readiness(
        armed=bool(bits & CF_ARMED),
        airborne=bool(bits & CF_FLYING),
        takes_setpoints=bool(bits & CF_CAN_FLY) if bits & CF_ARMED else None,
        charged=message.pm_state != CF_LOW_POWER,
        battery=f"{voltage:.2f} V",
        sagging_since=0.0 if 0.0 < voltage < LEAST_VOLTAGE else math.inf,
    )


class StatusTopic(NamedTuple):
    """One of a stack's topics, in its namespace."""

    name: str
    kind: str
    read: Callable[[Any], Readiness]
    is_event: bool = False  # it is sent once, so its silence means nothing
    is_vital: bool = False  # as for the status proper, its silence is a fault
    is_rapid: bool = False  # it comes as often as the poses, and we need only one a second


class Stack(NamedTuple):
    """How to find a stack, and what it says. The first topic is the status proper."""

    endings: tuple[str, ...]  # of its setpoint's and its odometry's topics, after its namespace
    topics: tuple[StatusTopic, ...]
    patience: float = STATUS_SILENCE


_BATTERY = StatusTopic("battery", "sensor_msgs/msg/BatteryState", _battery_state)
_GEO_POINT, _FIX = "geographic_msgs/msg/GeoPointStamped", "sensor_msgs/msg/NavSatFix"
STACKS = {
    "mavros": Stack(
        ("setpoint_velocity/cmd_vel", "local_position/odom", "local_position/pose"),
        (
            StatusTopic("state", "mavros_msgs/msg/State", _mavros_state),
            StatusTopic("extended_state", "mavros_msgs/msg/ExtendedState", _mavros_landed),
            _BATTERY,
            StatusTopic(
                "statustext/recv", "mavros_msgs/msg/StatusText", _mavros_text, is_event=True
            ),
            StatusTopic("global_position/raw/fix", _FIX, _fix),
            StatusTopic("global_position/gp_origin", _GEO_POINT, _geo_point, is_event=True),
        ),
    ),
    "px4": Stack(
        ("in/trajectory_setpoint", "out/vehicle_odometry"),
        (
            StatusTopic("out/vehicle_control_mode", "px4_msgs/msg/VehicleControlMode", _px4_mode),
            StatusTopic(
                "out/vehicle_status", "px4_msgs/msg/VehicleStatus", _px4_failsafe, is_vital=True
            ),
            StatusTopic(
                "out/vehicle_land_detected", "px4_msgs/msg/VehicleLandDetected", _px4_landed
            ),
            StatusTopic("out/battery_status", "px4_msgs/msg/BatteryStatus", _px4_battery),
            StatusTopic(
                "out/vehicle_local_position",
                "px4_msgs/msg/VehicleLocalPosition",
                _px4_origin,
                is_rapid=True,
            ),
        ),
    ),
    "ardupilot": Stack(
        ("pose/filtered",),
        (
            StatusTopic("status", "ardupilot_msgs/msg/Status", _ardupilot_status),
            _BATTERY,
            StatusTopic("navsat", _FIX, _fix),
            StatusTopic("gps_global_origin/filtered", _GEO_POINT, _geo_point, is_event=True),
        ),
        patience=math.inf,  # some releases send it only when it changes
    ),
    "crazyswarm2": Stack(
        ("cmd_full_state",),
        (StatusTopic("status", "crazyflie_interfaces/msg/Status", _crazyflie_status),),
    ),
}


class _Heard(NamedTuple):
    said: Readiness
    until: float


def _battery_of(topic: StatusTopic, message: Any) -> str:
    """All of a vehicle's batteries share one topic. MAVROS and ArduPilot each name them apart."""
    if topic != _BATTERY or not hasattr(message, "location"):
        return ""
    return f"{message.location} {message.header.frame_id}"


class StatusReader:
    """Joins the latest of each topic. Where two give the same fact, the worse one counts."""

    def __init__(self, stack: Stack) -> None:
        self._stack = stack
        self._heard: dict[tuple[StatusTopic, str], _Heard] = {}
        self._deadlines: dict[StatusTopic, float] = {}  # of the topics that must go on coming

    def _is_vital(self, topic: StatusTopic) -> bool:
        return topic.is_vital or topic == self._stack.topics[0]

    def expect(self, topic: StatusTopic) -> Readiness:
        """Note that a topic has a publisher. If it is the status, its silence is now a fault."""
        if self._is_vital(topic):
            self._deadlines[topic] = -math.inf
        return self._joined()

    def take(self, now: float, topic: StatusTopic, message: Any, age: float = 0.0) -> Readiness:
        """Take a message that was sent `age` seconds ago, and return all that is known."""
        said, key = topic.read(message), (topic, _battery_of(topic, message))
        if said.connected is False and self._joined().connected:
            self._heard.clear()  # it may be rebooting, after which nothing that it said holds
        if said.sagging_since < math.inf:
            before = self._heard[key].said.sagging_since if key in self._heard else now
            said = said._replace(sagging_since=min(before, now))
        if self._is_vital(topic):
            self._deadlines[topic] = now + self._stack.patience
            self._heard[key] = _Heard(said, math.inf)
        elif not topic.is_event:
            self._heard[key] = _Heard(said, now - age + STATUS_SILENCE)
        elif said != Readiness():
            self._heard[key] = _Heard(said, math.inf)
        return self.known(now)

    def known(self, now: float) -> Readiness:
        """Return all that is known, without the facts that are no longer sent."""
        self._heard = {key: one for key, one in self._heard.items() if now <= one.until}
        return self._joined()

    def _joined(self) -> Readiness:
        facts: dict[str, Any] = {}
        unknown, heard = Readiness(), (one.said for one in self._heard.values())
        for said in sorted(heard, key=lambda said: said.charged is not False):
            for name, fact in said._asdict().items():
                if fact is False or (fact != getattr(unknown, name) and name not in facts):
                    facts[name] = fact
        return Readiness(**facts, valid_until=min(self._deadlines.values(), default=math.inf))


def in_words(said: Readiness, now: float) -> dict[str, str]:
    """Return a vehicle's `mode` and `battery` for its operator. What it has not said is empty."""
    if said.connected is False or now > said.valid_until:
        return {"mode": "status lost", "battery": ""}
    mode = said.mode or "ready"
    modes = {True: mode, False: f"not {mode}", None: ""}
    problem = "failsafe" if said.failsafe else "disarmed" if said.armed is False else ""
    return {"mode": problem or modes[said.takes_setpoints], "battery": said.battery}
