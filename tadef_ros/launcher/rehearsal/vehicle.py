"""Does for one simulated vehicle what its pilot would do, and keeps its true path."""

import math
import struct
from array import array
from collections import deque
from typing import Any

import numpy as np
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from tadef_ros.launcher.processes import Process
from tadef_ros.launcher.rehearsal.autopilots import AutopilotBuild, Berth, Mode, Px4Build
from tadef_ros.launcher.rehearsal.field import Point, on_earth, on_field
from tadef_ros.launcher.rehearsal.link import SimulatorLink
from tadef_ros.launcher.rehearsal.truth import PATH_COLUMNS
from tadef_ros.results.trajectory import Array

ARRIVED, AT_REST = 0.7, 0.5  # m and m/s, by the autopilot's own estimate
_FLOAT, _INTEGER = struct.Struct("<f"), struct.Struct("<i")


class SimulatedVehicle:
    """Each `try_` method tells whether its aim is reached, and if not sends the next command.

    An autopilot refuses a command until it is ready, so call one again until it says yes.
    """

    def __init__(self, build: AutopilotBuild, berth: Berth, process: Process) -> None:
        self.role, self._build, self._is_px4 = berth.role, build, isinstance(build, Px4Build)
        self.last_words: deque[str] = deque(maxlen=3)
        self._target = berth.system_id, mavlink.MAV_COMP_ID_AUTOPILOT1
        self._latest: dict[str, Any] = {}
        self._parameters: dict[str, Any] = {}
        self._path = array("d")
        self.link = SimulatorLink(berth.ports.link, process, self._take)

    def _take(self, message: Any, time: float) -> None:
        kind = message.get_type()
        self._latest[kind] = message
        if kind == "HIL_STATE_QUATERNION":
            place = on_field(message.lat, message.lon, message.alt / 1000)
            self._path.extend([time, *place, message.vy / 100, message.vx / 100, -message.vz / 100])
        elif kind == "SIM_STATE":
            place = on_field(message.lat_int, message.lon_int, message.alt)
            self._path.extend([time, *place, message.ve, message.vn, -message.vd])
        elif kind == "PARAM_VALUE":
            self._parameters[message.param_id] = message
        elif kind == "STATUSTEXT":
            self.last_words.append(message.text.strip())

    def true_path(self, since: float = 0.0) -> Array:
        """Return the ground truth from a time on the wall's clock, in `PATH_COLUMNS`."""
        rows = np.reshape(self._path[:], (-1, len(PATH_COLUMNS)))
        return rows[np.searchsorted(rows[:, 0], since) :]

    @property
    def origin(self) -> Point:
        """Where on the field the autopilot's own frame begins, once `try_to_wake` has said yes."""
        origin = self._latest["GPS_GLOBAL_ORIGIN"]
        return on_field(origin.latitude, origin.longitude, origin.altitude / 1000)

    @property
    def is_armed(self) -> bool:
        """Whether its motors run."""
        return bool(self._latest["HEARTBEAT"].base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)

    def _command(self, command: int, *values: float) -> None:
        padded = [*values, *[0.0] * (7 - len(values))]
        self.link.send(mavlink.MAVLink_command_long_message(*self._target, command, 0, *padded))

    def try_to_wake(self) -> bool:
        """Wait for the estimator to place itself on Earth."""
        needed = {"HEARTBEAT", "EXTENDED_SYS_STATE", "GLOBAL_POSITION_INT", "GPS_GLOBAL_ORIGIN"}
        self._command(mavlink.MAV_CMD_REQUEST_MESSAGE, mavlink.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN)
        return needed <= self._latest.keys() and bool(self._latest["GPS_GLOBAL_ORIGIN"].latitude)

    def try_mode(self, mode: Mode) -> bool:
        """Switch to a flight mode."""
        number = mode.main << 16 | mode.sub << 24 if self._is_px4 else mode.main
        if self._latest["HEARTBEAT"].custom_mode == number:
            return True
        self._command(mavlink.MAV_CMD_DO_SET_MODE, mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, *mode)
        return False

    def try_to_take_off(self, height: float) -> bool:
        """Arm, and climb to a height above the field."""
        state = self._latest["EXTENDED_SYS_STATE"].landed_state
        if state != mavlink.MAV_LANDED_STATE_ON_GROUND:
            return bool(state == mavlink.MAV_LANDED_STATE_IN_AIR)
        if self.is_armed:
            altitude = on_earth((0.0, 0.0, height))[2] if self._is_px4 else height
            here = [math.nan] * 3  # its heading, latitude and longitude
            self._command(mavlink.MAV_CMD_NAV_TAKEOFF, 0, 0, 0, *here, altitude)
        elif self.try_mode(self._build.hold):
            self._command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1)
        return False

    def try_to_hover_at(self, point: Point) -> bool:
        """Fly to a point on the field, and come to rest there."""
        latitude, longitude, altitude = on_earth(point)
        command = mavlink.MAV_FRAME_GLOBAL_INT, mavlink.MAV_CMD_DO_REPOSITION, 0, 0
        usual_speed, any_heading = -1, math.nan
        how = usual_speed, mavlink.MAV_DO_REPOSITION_FLAGS_CHANGE_MODE, 0, any_heading
        where = round(latitude * 1e7), round(longitude * 1e7), altitude
        self.link.send(mavlink.MAVLink_command_int_message(*self._target, *command, *how, *where))
        seen = self._latest["GLOBAL_POSITION_INT"]
        distance = math.dist(on_field(seen.lat, seen.lon, seen.alt / 1000), point)
        return distance < ARRIVED and math.hypot(seen.vx, seen.vy, seen.vz) / 100 < AT_REST

    def try_to_land(self) -> bool:
        """Land where it is, and wait for the autopilot to disarm."""
        if self.is_armed:
            self.try_mode(self._build.land)
        return not self.is_armed

    def try_to_set(self, name: str, value: float) -> bool:
        """Set one of the autopilot's parameters."""
        if not (known := self._parameters.get(name)):
            ask = mavlink.MAVLink_param_request_read_message(*self._target, name.encode(), -1)
            self.link.send(ask)
            return False
        # PX4 puts an integer's own bytes in the place of the float.
        is_raw = self._is_px4 and known.param_type != mavlink.MAV_PARAM_TYPE_REAL32
        packed = _INTEGER.pack(round(value)) if is_raw else _FLOAT.pack(value)
        if _FLOAT.pack(known.param_value) == packed:
            return True
        setting = name.encode(), *_FLOAT.unpack(packed), known.param_type
        self.link.send(mavlink.MAVLink_param_set_message(*self._target, *setting))
        return False

    def change_battery(self) -> None:
        """Fill ArduCopter's battery, which lasts for minutes. PX4's never falls below half."""
        if not self._is_px4:
            self._command(mavlink.MAV_CMD_BATTERY_RESET, 1, 100)
