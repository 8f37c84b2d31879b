"""Says what an autopilot's own parameters mean for a flight, and for its end."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from tadef_ros.scenario.model import Flight

# For each quantity, the names that releases have had for it, with the size of each one's unit
ARDUCOPTER = {
    "speed": {"WPNAV_SPEED": 0.01, "WP_SPD": 1.0},
    "acceleration": {"WPNAV_ACCEL": 0.01, "WP_ACC": 1.0},
    "jerk": {"PSC_JERK_XY": 1.0, "PSC_JERK_NE": 1.0, "PSC_NE_JERK": 1.0},
}
PARAMETERS = [name for names in ARDUCOPTER.values() for name in names]
PARAMETERS += ["GUID_TIMEOUT", "FENCE_ENABLE", "BATT_LOW_VOLT"]
PARAMETERS += ["COM_OBL_RC_ACT", "COM_OF_LOSS_T", "COM_RC_OVERRIDE", "MPC_XY_VEL_MAX", "GF_ACTION"]
PARAMETERS += ["GF_MAX_HOR_DIST", "NAV_RCL_ACT", "RTL_RETURN_ALT"]

PX4_HOLDS, PX4_RETURNS, PX4_STICKS_IN_OFFBOARD = 5, 3, 2
PX4_PILOTS_MODES = {0: "Position", 1: "Altitude", 2: "Stabilized"}
PX4_ENDINGS = {4: "lands where it is", 6: "stops its motors and falls", 7: "disarms and falls"}
PX4_ACTION_WITHOUT_PILOT = {1: PX4_HOLDS, 2: PX4_RETURNS, 3: 4, 5: 6, 6: 7}  # by NAV_RCL_ACT
CHOOSE_AN_ENDING = (
    "Set COM_OBL_RC_ACT to 5, which is Hold, if it has GPS. Otherwise set it to 0, and keep a "
    "transmitter on with its sticks centred."
)


class Remark(NamedTuple):
    """A line for the doctor. It is a warning if it has `advice`."""

    check: str
    found: str
    advice: str = ""


def _px4_action(action: int, values: Mapping[str, float]) -> str:
    if action == PX4_HOLDS:
        return "holds its place, or lands if it has no global position"
    if action == PX4_RETURNS:
        return f"climbs toward {values.get('RTL_RETURN_ALT', 30):g} m and returns home"
    return PX4_ENDINGS.get(action, "takes an action that we do not know")


def _px4(flight: Flight, values: Mapping[str, float]) -> Iterator[Remark]:
    action, delay = round(values["COM_OBL_RC_ACT"]), values.get("COM_OF_LOSS_T", 1.0)
    if action in PX4_PILOTS_MODES:
        alone = _px4_action(PX4_ACTION_WITHOUT_PILOT.get(round(values["NAV_RCL_ACT"]), -1), values)
        does = f"enters {PX4_PILOTS_MODES[action]} mode; with no transmitter it {alone}"
    else:
        does = _px4_action(action, values)
    advice = "" if action == PX4_HOLDS else CHOOSE_AN_ENDING
    yield Remark("ending", f"{delay:g} s after our last setpoint it {does}", advice)
    speed = values["MPC_XY_VEL_MAX"]
    advice = "Raise MPC_XY_VEL_MAX to flight.max_speed." if speed < flight.max_speed else ""
    yield Remark("limits", f"{speed:g} m/s", advice)
    if not values["GF_ACTION"] > 1 or not values["GF_MAX_HOR_DIST"]:
        advice = "Unless you have drawn one, set GF_MAX_HOR_DIST and GF_ACTION."
        yield Remark("failsafes", "no fence of its own was found to bound it if we fail", advice)
    if not round(values.get("COM_RC_OVERRIDE", PX4_STICKS_IN_OFFBOARD)) & PX4_STICKS_IN_OFFBOARD:
        advice = "The pilot must use the mode switch, unless COM_RC_OVERRIDE is 3."
        yield Remark("failsafes", "the sticks do not take over from Offboard mode", advice)


def _arducopter(flight: Flight, values: Mapping[str, float]) -> Iterator[Remark]:
    seconds = values["GUID_TIMEOUT"]
    yield Remark(
        "ending",
        f"it holds its place in Guided mode; if its bridge dies, it flies on for {seconds:g} s",
        "Set GUID_TIMEOUT to 1 or less." if seconds > 1 else "",
    )
    needs = {
        "speed": ("m/s", "max_speed"),
        "acceleration": ("m/s^2", "braking"),
        "jerk": ("m/s^3", "braking_jerk"),
    }
    for quantity, (unit, key) in needs.items():
        for name in ARDUCOPTER[quantity].keys() & values.keys():
            limit, needed = ARDUCOPTER[quantity][name] * values[name], getattr(flight, key)
            advice = f"Raise it, or lower flight.{key}, which is {needed:g}."
            found = f"{quantity} {limit:g} {unit} ({name})"
            yield Remark("limits", found, advice if limit < needed else "")
    if values.get("FENCE_ENABLE") == 0:
        advice = "Draw one, and set FENCE_ENABLE."
        yield Remark("failsafes", "it has no fence of its own to bound it if we fail", advice)
    if values.get("BATT_LOW_VOLT") == 0:
        advice = "Set BATT_LOW_VOLT, since its percentage does not show a flat pack."
        yield Remark("failsafes", "it has no failsafe for a low voltage", advice)


def remarks(flight: Flight, values: Mapping[str, float]) -> Iterator[Remark]:
    """Yield what follows from those of the `PARAMETERS` that an autopilot has; if none, nothing."""
    if values.keys() >= {
        "COM_OBL_RC_ACT",
        "NAV_RCL_ACT",
        "MPC_XY_VEL_MAX",
        "GF_ACTION",
        "GF_MAX_HOR_DIST",
    }:
        yield from _px4(flight, values)
    elif "GUID_TIMEOUT" in values:
        yield from _arducopter(flight, values)
