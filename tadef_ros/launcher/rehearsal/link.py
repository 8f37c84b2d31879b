"""The package's only MAVLink connection. It can reach nothing but a simulator that we started."""

import socket
import struct
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mavlink

from tadef_ros.launcher.processes import POLL, Process
from tadef_ros.launcher.rehearsal.ports import LOOPBACK, is_held_by_session

TRUTH_MESSAGES = ("HIL_STATE_QUATERNION", "SIM_STATE")  # PX4's and ArduPilot's
GROUND_STATION = 255  # the usual system id of one
_SO_TIMESTAMP, _TIMEVAL = 29, struct.Struct("ll")  # Linux notes when each datagram came


class SimulatorLink:
    """Listens on the loopback address, and answers only one sender.

    That sender's socket must belong to `process` or its children, and it must have sent a
    simulator's ground truth, which no real vehicle has. `process` must lead its own session.
    `on_message` is called from another thread, with each message and the wall's time.
    """

    def __init__(
        self, port: int, process: Process, on_message: Callable[[Any, float], None]
    ) -> None:
        self._process, self._on_message = process, on_message
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind((LOOPBACK, port))
        self._socket.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMP, 1)
        self._socket.settimeout(POLL)
        self._codec = mavlink.MAVLink(None, GROUND_STATION, mavlink.MAV_COMP_ID_MISSIONPLANNER)
        self._codec.robust_parsing = True
        self._simulator: tuple[str, int] | None = None
        self._has_truth, self._closing = False, threading.Event()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def _listen(self) -> None:
        while not self._closing.is_set():
            with suppress(TimeoutError):
                self._receive()

    def _receive(self) -> None:
        data, notes, _, sender = self._socket.recvmsg(65536, socket.CMSG_SPACE(_TIMEVAL.size))
        is_local = sender[0] == LOOPBACK
        if not self._simulator and is_local and is_held_by_session(sender[1], self._process.pid):
            self._simulator = sender
        if sender != self._simulator:
            return
        seconds, microseconds = _TIMEVAL.unpack(notes[0][2])
        for message in self._codec.parse_buffer(data) or ():
            # ArduPilot also passes on what MAVROS says.
            if message.get_srcComponent() == mavlink.MAV_COMP_ID_AUTOPILOT1:
                self._has_truth |= message.get_type() in TRUTH_MESSAGES
                self._on_message(message, seconds + microseconds / 1e6)

    def send(self, message: Any) -> None:
        """Send a message. It is dropped until the simulator is heard, and once that has ended."""
        if self._simulator and self._has_truth and self._process.poll() is None:
            self._socket.sendto(message.pack(self._codec), self._simulator)
            self._codec.seq = (self._codec.seq + 1) % 256

    def close(self) -> None:
        """Stop listening."""
        self._closing.set()
        self._listener.join()
        self._socket.close()
