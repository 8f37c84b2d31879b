"""How every node's process begins and ends."""

import gc
import importlib
import os
import signal
import sys
import threading
import time
from types import FrameType

from tadef_ros.errors import InputError, TadefError, suggest
from tadef_ros.nodes.runtime.transport import steady_transport

SUPERVISOR_VARIABLE = "TADEF_SUPERVISOR_PID"
ORPHAN_GRACE = 4.0  # s

FLIGHT_NODES = ("referee", "bridge", "rotorpy_plant")
CLASSES = {
    "evader": "guidance.EvaderNode",
    "defender": "guidance.DefenderNode",
    "pursuer": "guidance.PursuerNode",
    "simulator": "simulator.SimulatorNode",
    "recorder": "recorder.RecorderNode",
    "viewer": "viewer.ViewerNode",
    "player": "player.PlayerNode",
    "referee": "referee.RefereeNode",
    "bridge": "bridge.BridgeNode",
    "rotorpy_plant": "rotorpy_plant.RotorpyPlantNode",
}


class StopRequest:
    """True once a signal has come, or the process that launched this one is gone."""

    def __init__(self) -> None:
        self._signalled = False
        self._supervisor = int(os.environ.get(SUPERVISOR_VARIABLE, 0))
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, self._note)
        if self._supervisor:
            threading.Thread(target=self._end_if_orphaned, daemon=True).start()

    def _is_orphan(self) -> bool:
        return bool(self._supervisor) and os.getppid() != self._supervisor

    def _end_if_orphaned(self) -> None:
        """Nobody is left to kill a node whose law never returns, so it does that itself."""
        while not self._is_orphan():
            time.sleep(1.0)
        time.sleep(ORPHAN_GRACE)
        os._exit(1)

    def _note(self, number: int, frame: FrameType | None) -> None:
        self._signalled = True

    def __call__(self) -> bool:
        """Tell whether to stop."""
        return self._signalled or self._is_orphan()


def main(name: str) -> None:
    """Run the node of this name until it is done, or asked to stop."""
    should_stop = StopRequest()  # before the slow imports, so that an early Ctrl-C is quiet too
    # NumPy's idle threads spin as it loads, which slows the other nodes that start beside this one.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # importing makes many objects and no garbage
    try:
        if name not in CLASSES:
            raise InputError(f"unknown node; {suggest(name, CLASSES)}")
        importlib.import_module("tadef_ros.msg")  # says what to do if there is no ROS
        os.environ.update(steady_transport(os.environ))
        module, node_class = CLASSES[name].split(".")
        node = getattr(importlib.import_module(f"tadef_ros.nodes.{module}"), node_class)
        gc.freeze()
        gc.enable()
        node.run(should_stop)
    except (TadefError, OSError) as error:
        print(f"error: {name}: {error}", file=sys.stderr)
        sys.exit(getattr(error, "exit_status", 1))
    # Python restores the default handlers as it exits, and a late signal would look like a crash.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
