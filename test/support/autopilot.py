"""A vehicle of the tests' own, which speaks MAVLink on loopback as an autopilot does."""

import math
import socket
import threading
import time
from contextlib import suppress

import numpy as np
from pymavlink.dialects.v20 import common as mavlink

from tadef_ros.flight.preflight.vehicle_models import AUTOPILOTS, ModelVehicle

STEP = 0.005  # s
YAW = 0.7  # from north, so that the body's twist is not the world's
KINDS = {"px4": mavlink.MAV_AUTOPILOT_PX4, "arducopter": mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA}
MODES = {"px4": (3 << 16, 6 << 16), "arducopter": (5, 4)}  # the pilot's, and ours
POSITION, ATTITUDE = mavlink.MAVLINK_MSG_ID_LOCAL_POSITION_NED, mavlink.MAVLINK_MSG_ID_ATTITUDE


def swapped(vector):
    """Turn east, north and up into north, east and down, or back."""
    return vector[1], vector[0], -vector[2]


def loopback_socket():
    link = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    link.bind(("127.0.0.1", 0))
    return link


class Autopilot(threading.Thread):
    """Stands at its own origin. It streams only what is asked for, as ArduCopter does."""

    def __init__(self, kind):
        super().__init__(daemon=True)
        self._kind, self._model = kind, ModelVehicle(AUTOPILOTS[kind](), (0, 0, 0))
        self._link, self._booted = loopback_socket(), time.time() - 100
        self._link.setblocking(False)
        with loopback_socket() as free:
            self._peer = free.getsockname()
        self.url = f"udp://127.0.0.1:{self._peer[1]}@127.0.0.1:{self._link.getsockname()[1]}"
        self._codec = mavlink.MAVLink(self, 1, mavlink.MAV_COMP_ID_AUTOPILOT1)
        self._periods, self._due = {mavlink.MAVLINK_MSG_ID_HEARTBEAT: 1.0}, {}
        self.take_off_height, self._is_running = None, True
        self.is_armed = self.obeys = False
        self.path, self.setpoints = [], []

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self._is_running = False
        self.join()
        self._link.close()

    position = property(lambda self: np.array(self._model.position))
    speed = property(lambda self: math.hypot(*self._model.velocity))

    def write(self, data):
        self._link.sendto(data, self._peer)

    def _take(self, message):
        kind = message.get_type()
        if kind == "TIMESYNC" and not message.tc1:
            self._codec.timesync_send(round((time.time() - self._booted) * 1e9), message.ts1)
        elif kind == "COMMAND_LONG":
            is_known = message.command == mavlink.MAV_CMD_SET_MESSAGE_INTERVAL
            if is_known:
                self._periods[int(message.param1)] = message.param2 / 1e6
            result = mavlink.MAV_RESULT_ACCEPTED if is_known else mavlink.MAV_RESULT_UNSUPPORTED
            self._codec.command_ack_send(message.command, result)
        elif kind == "SET_POSITION_TARGET_LOCAL_NED":
            self.take_off_height = None  # any setpoint cancels a take-off
            self.setpoints.append(message)
            if not self.obeys:
                self._model.command((0, 0, 0))
                return
            is_fed = not message.type_mask & mavlink.POSITION_TARGET_TYPEMASK_AX_IGNORE
            acceleration = swapped((message.afx, message.afy, message.afz)) if is_fed else (0, 0)
            self._model.command(swapped((message.vx, message.vy, message.vz)), acceleration)

    def _report(self, number, now):
        milliseconds, model = round((now - self._booted) * 1e3), self._model
        if number == POSITION:
            motion = (*swapped(model.position), *swapped(model.velocity))
            self._codec.local_position_ned_send(milliseconds, *motion)
        elif number == ATTITUDE:
            self._codec.attitude_send(milliseconds, 0, 0, YAW, 0, 0, 0)
        else:
            flags = mavlink.MAV_MODE_FLAG_SAFETY_ARMED * self.is_armed
            flags |= mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
            is_active = self.is_armed and (self._kind == "px4" or self.position[2] > 0.1)
            state = mavlink.MAV_STATE_ACTIVE if is_active else mavlink.MAV_STATE_STANDBY
            kind, mode = KINDS[self._kind], MODES[self._kind][self.obeys]
            self._codec.heartbeat_send(mavlink.MAV_TYPE_QUADROTOR, kind, flags, mode, state)

    def run(self):
        now = time.time()
        while self._is_running:
            time.sleep(STEP)
            while now < time.time() - STEP:
                if self.take_off_height:
                    self._model.command((0, 0, min(self.take_off_height - self.position[2], 1.5)))
                self._model.step(STEP)
                now += STEP
            self.path.append((now, *self._model.position))
            with suppress(BlockingIOError):
                while True:
                    for message in self._codec.parse_buffer(self._link.recv(4096)) or ():
                        self._take(message)
            for number, period in sorted(self._periods.items()):
                if now >= self._due.setdefault(number, now):
                    self._due[number] = max(self._due[number] + period, now)
                    self._report(number, now)
