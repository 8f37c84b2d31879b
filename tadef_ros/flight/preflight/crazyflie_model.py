"""A Crazyflie on either of its controllers, fitted to the steps of its real firmware.

In the plane, its velocity is within 0.02 m/s of the firmware's, as a root mean square.
"""

from collections.abc import Sequence

from tadef_ros.flight.preflight.vehicle_models import AutopilotLoop, ModelVehicle

PID_SPEED_LIMIT = 1.1  # m/s
HEIGHT_GAIN = 2.0  # 1/s


class CrazyflieModel(ModelVehicle):
    """Holds a position in its own frame. On the PID controller it uses nothing else."""

    _height_gain = HEIGHT_GAIN

    def __init__(self, place: Sequence[float], *, is_pid: bool = False, drag: float = 0.0) -> None:
        if is_pid:
            loop = AutopilotLoop(5.06, 0.0, 0.0, max_accel=3.0, attitude_lag=0.148)
        else:
            loop = AutopilotLoop(8.45, 0.0, 0.0, max_accel=8.3, attitude_lag=0.16)
        super().__init__(loop, place, drag)
        self._is_pid, self._stored = is_pid, 0j
        self.hold(place)

    def hold(
        self,
        position: Sequence[float],
        velocity: Sequence[float] = (0, 0, 0),
        acceleration: Sequence[float] = (0, 0, 0),
    ) -> None:
        """Take a full-state setpoint."""
        if self._is_pid:
            velocity = acceleration = 0.0, 0.0, 0.0
        super().hold(position, velocity, acceleration)

    def _toward(self, error: complex, velocity: complex, period: float) -> complex:
        if self._is_pid:
            return 1.85 * error / max(1.85 * abs(error) / PID_SPEED_LIMIT, 1.0)
        self._stored += 0.44 * error * period
        return velocity + 1.81 * error + self._stored
