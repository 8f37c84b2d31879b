"""RotorPy's Hummingbird, behind the velocity interface of a preset."""

import numpy as np
from transforms3d.quaternions import quat2mat

from tadef_ros.errors import TadefError
from tadef_ros.flight.stacks.presets import Interface
from tadef_ros.guidance.state import State
from tadef_ros.scenario.model import Vehicle
from tadef_ros.sources.frames import Array

MISSING = "the rotorpy plant needs RotorPy; in the clone run: pip install '.[rotorpy]'"


class Multirotor:
    """A vehicle that starts in a hover, and holds its last setpoint."""

    def __init__(self, start: State, vehicle: Vehicle, interface: Interface) -> None:
        try:
            from rotorpy.vehicles import hummingbird_params, multirotor
        except ImportError as error:
            raise TadefError(MISSING) from error
        self._model = multirotor.Multirotor(
            hummingbird_params.quad_params, control_abstraction="cmd_vel"
        )
        # The default tolerances take twice the work, most of all in a manoeuvre, where the
        # odometry would stall; they move the end of a hard one by 4 mm.
        self._model.integrator_kwargs = {"method": "RK23", "rtol": 1e-2, "atol": 1e-3}
        hover = np.sqrt(self._model.mass * self._model.g / (4 * self._model.k_eta))
        self._state = {
            "x": np.array([start.x, start.y, vehicle.height]),
            "q": np.array([0.0, 0.0, 0.0, 1.0]),
            "rotor_speeds": np.full(4, hover),
        } | {name: np.zeros(3) for name in ("v", "w", "wind")}
        self._origin = np.array(vehicle.origin)
        self._body_setpoints = interface.setpoint_frame == "body"
        self.setpoint: Array = np.zeros(3)

    def _attitude(self) -> Array:
        return np.asarray(quat2mat(np.roll(self._state["q"], 1)))

    def step(self, period: float, wind: Array | None = None) -> None:
        """Fly on. A body setpoint turns with the vehicle, as it does in Gazebo."""
        velocity = self._attitude() @ self.setpoint if self._body_setpoints else self.setpoint
        if wind is not None:
            self._state["wind"] = wind
        self._model.integrator_kwargs["first_step"] = period
        self._state = self._model.step(self._state, {"cmd_v": velocity}, period)

    def odometry(self) -> tuple[Array, Array, Array, Array]:
        """Return the position, the quaternion (x, y, z, w), and the body's velocity and rates."""
        state = self._state
        return state["x"] - self._origin, state["q"], self._attitude().T @ state["v"], state["w"]
