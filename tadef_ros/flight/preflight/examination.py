"""What `tadef doctor` makes of what it hears. The verdicts are the bridge's and the referee's."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tadef_ros.faults import Fault, FaultKind
from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.bridge.velocity_estimate import position_noise
from tadef_ros.flight.diagnosis.origins import measured, origin_warnings
from tadef_ros.flight.preflight.advice import ADVICE, GENERAL_ADVICE, PARTICULAR_ADVICE
from tadef_ros.flight.preflight.autopilot_settings import remarks
from tadef_ros.flight.referee.safety_monitor import SafetyMonitor
from tadef_ros.flight.safety.limits import DATED, STEADY
from tadef_ros.flight.safety.readiness import Readiness
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import Reading

MOST_POSES = 2000
UNKNOWN, NOT_COMPARED = "not known", "not compared"
TOGETHER = (FaultKind.CLOCKS_DIFFER, FaultKind.TOO_CLOSE, FaultKind.WOULD_CROSS)
# For each stack, why the doctor may have no parameters of its autopilot, and what to do
UNREAD = {
    "mavros": ("MAVROS gave no parameters", "It fetches them 10 s after it connects. Ask again."),
    "px4": ("PX4 gives no parameters over DDS", "Read COM_OBL_RC_ACT in the ground station."),
    "ardupilot": ("we read none over DDS", "Read GUID_TIMEOUT in the ground station."),
}


class Finding(NamedTuple):
    """One line of the report. `fault` is a kind, and is empty unless the line prevents a start."""

    vehicle: str
    check: str
    found: str
    fault: str = ""
    advice: str = ""


def failure(vehicle: str, fault: Fault, known_as: Iterable[str] = ()) -> Finding:
    """Return the line of a fault, with advice that suits any stack or mode that is known."""
    check, advice = ADVICE.get(fault.kind, GENERAL_ADVICE)
    for name in known_as:
        advice = PARTICULAR_ADVICE.get((name, fault.kind), advice)
    return Finding(vehicle, check, str(fault), fault.kind.word, advice)


def _status(said: Readiness) -> str:
    facts = [
        "armed" if said.armed else "",
        "airborne" if said.airborne else "does not say whether it is airborne",
        f"in {said.mode} mode" if said.mode else "",
        f"battery {said.battery or UNKNOWN}",
    ]
    return ", ".join(filter(None, facts))


class VehicleExamination:
    """One real vehicle, behind a bridge that is never told to fly."""

    def __init__(self, scenario: Scenario, role: str, interface: Interface) -> None:
        self.role, self.vehicle = role, BridgedVehicle(scenario, role, interface)
        self._interface, self._is_simulated = interface, scenario.flight.clock == "simulated"
        self._flight = scenario.flight
        self._heard: deque[tuple[float, ...]] = deque(maxlen=MOST_POSES)
        self._faults: dict[FaultKind, tuple[float, Fault]] = {}

    def take_reading(self, now: float, arrival: int, reading: Reading) -> bool:
        """Take a reading as a bridge does, and tell whether the referee would get it."""
        stamp = (reading.stamp or arrival) / NANOSECONDS
        position = self.vehicle.frames.placement(reading.frame).point(reading.position)
        self._heard.append((now, stamp, arrival / NANOSECONDS - stamp, *position))
        return self.vehicle.take_reading(now, arrival, reading) is not None

    def watch(self, now: float, more: Iterable[Fault] = ()) -> None:
        """Note the faults of this moment, since one that comes and goes also prevents a start."""
        for fault in (*self.vehicle.faults(now), *filter(None, more)):
            self._faults[fault.kind] = now, fault

    def _measures(self) -> dict[str, str]:
        measures = dict.fromkeys(("rate", "delay", "noise", "position"), UNKNOWN)
        heard = np.array([row for row in self._heard if math.isfinite(sum(row))])
        if len(heard) < 2 or heard[-1, 0] == heard[0, 0]:
            return measures
        now, stamp, delay = heard[:, :3].T
        has_one_clock = self._is_simulated or stamp[-1] > DATED
        rising = np.unique(stamp, return_index=True)[1]
        return {
            "rate": f"{(len(now) - 1) / (now[-1] - now[0]):.1f} Hz",
            "delay": f"{1000 * np.median(delay):.0f} ms from each stamp, and at most "
            f"{1000 * delay.max():.0f} ms"
            if has_one_clock
            else f"{UNKNOWN}, since its stamps are not dates",
            "noise": f"{1000 * position_noise(stamp[rising], heard[rising, 3:]):.1f} mm",
            "position": "({:.2f}, {:.2f}, {:.2f}) m".format(*heard[-1, 3:]),
        }

    def findings(self, now: float, graph: Mapping[str, str]) -> Iterator[Finding]:
        """Yield each check's faults, or else what it found. `graph` has what only ROS can tell."""
        faults = {kind: fault for kind, (at, fault) in self._faults.items() if now - at <= STEADY}
        if FaultKind.NO_ODOMETRY in faults or FaultKind.ODOMETRY_SLOW in faults:
            faults.pop(FaultKind.ODOMETRY_STALE, None)  # which follows from those
        said, stack = self.vehicle.readiness, self._interface.stack_and_namespace(self.role)[0]
        known_as = (
            (stack, said.mode) if said.armed is not None and said.connected is not False else ()
        )
        failures = [failure(self.role, fault, known_as) for fault in faults.values()]
        found = {"poses": graph["poses"], **self._measures()}
        found["status"] = f"{UNKNOWN}: {graph['status']}" if graph["status"] else _status(said)
        if self._interface.takes_position:
            found["frame"] = "its own estimate agrees with our pose"
        found["setpoints"] = graph["setpoints"]
        if not self._heard:  # there is nothing that could be in order
            found |= dict.fromkeys(found.keys() & {"frame", "setpoints"}, UNKNOWN)
        for check, text in found.items():
            failed = [one for one in failures if one.check == check]
            if check == "poses":
                failed = [one._replace(found=f"{one.found}; {text}") for one in failed]
            yield from failed or [Finding(self.role, check, text)]
        if warning := self.vehicle.warning:
            yield Finding(self.role, "warning", warning)

    def settings(self, values: Mapping[str, float]) -> Iterator[Finding]:
        """Yield what the autopilot's parameters mean, or else where to read them."""
        found = [*remarks(self._flight, values)]
        for check, text, advice in found:
            yield Finding(self.role, check, text, advice=advice)
        stack = self._interface.stack_and_namespace(self.role)[0]
        if not found and stack in UNREAD and self.vehicle.readiness.armed is not None:
            cause, advice = UNREAD[stack]
            yield Finding(self.role, "ending", f"{UNKNOWN}, since {cause}", advice=advice)


class Examination:
    """All the real vehicles, and what the referee would say of them together."""

    def __init__(self, scenario: Scenario, interfaces: Mapping[str, Interface]) -> None:
        self._scenario, self._monitor = scenario, SafetyMonitor(scenario)
        self.vehicles = {r: VehicleExamination(scenario, r, one) for r, one in interfaces.items()}

    def take_reading(self, role: str, now: float, arrival: int, reading: Reading) -> None:
        """Take one vehicle's reading."""
        vehicle = self.vehicles[role].vehicle
        if self.vehicles[role].take_reading(now, arrival, reading) and vehicle.motion:
            self._monitor.take_state(role, now, vehicle.stamp, vehicle.motion.planar)
            self._monitor.take_heartbeat(role, now, vehicle.height, "")

    def places(self) -> dict[str, Sequence[float]]:
        """Return where on Earth the poses count from, for the vehicles that say so."""
        origins = {role: one.vehicle.origin_of_poses for role, one in self.vehicles.items()}
        return {role: origin for role, origin in origins.items() if origin}

    def together(self, now: float, more: Sequence[Fault] = ()) -> Iterator[Finding]:
        """Yield what concerns no one vehicle."""
        self._monitor.origins = self.places()
        are_known = all(math.isfinite(one.height) for one in self._monitor.real.values())
        kinds = [FaultKind.CANNOT_BE_FLOWN, FaultKind.ORIGINS_DIFFER]
        kinds += TOGETHER if are_known else ()
        faults = [*filter(None, more), *(f for f in self._monitor.refusals(now) if f.kind in kinds)]
        failures = [failure("", fault) for fault in faults]
        compared = are_known and len(self.vehicles) > 1
        for check, text in (
            ("plan", "it can be flown; tadef check says whether it fits and is won"),
            ("heights", "apart, and in the right order" if compared else NOT_COMPARED),
            ("clocks", "they agree" if compared else NOT_COMPARED),
        ):
            yield from [one for one in failures if one.check == check] or [Finding("", check, text)]
        places = measured(self._monitor.origins)
        roots = {role: one.vehicle.placement.root for role, one in self.vehicles.items()}
        found = origin_warnings(self._scenario, places, roots)
        warnings = [Finding("", "warning", one) for one in found]
        said = f"those of the {' and the '.join(places)} agree with flight.*.origin"
        agreement = Finding("", "origins", said if len(places) > 1 else NOT_COMPARED)
        yield from [one for one in failures if one.check == "origins"] or warnings or [agreement]
