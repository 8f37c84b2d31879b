"""The `px4` preset, with the real px4_msgs and a vehicle of the test's own."""

import math
import time

import numpy as np
import pytest
from transforms3d.euler import euler2quat
from transforms3d.quaternions import quat2mat

from tadef_ros.flight.plan import TEST_MOVE_LEGS
from tadef_ros.msg import AgentState, EngagementStatus, VehicleStatus
from tadef_ros.nodes.runtime.publishers import MessagePublisher
from tadef_ros.nodes.setpoints.px4 import TrajectoryOutput

px4 = pytest.importorskip("px4_msgs.msg", reason="px4_msgs is absent")
QOS = TrajectoryOutput.qos
ATTITUDE = euler2quat(0.1, -0.2, 1.0)


class Px4:
    """Flies north at 1 m/s and east at 0.5 m/s, 2 m up, and hears the referee's `phase`."""

    def __init__(self, graph):
        self.bridge = graph.start("bridge", scenario="lab", preset="px4", vehicle_name="px4_1")
        self.odometry = MessagePublisher(
            graph.node, px4.VehicleOdometry, "px4_1/fmu/out/vehicle_odometry", QOS
        )
        self.mode = MessagePublisher(
            graph.node, px4.VehicleControlMode, "px4_1/fmu/out/vehicle_control_mode", QOS
        )
        self.referee = MessagePublisher(graph.node, EngagementStatus, "engagement/status")
        self.referee.message.phase = "holding"
        self.heartbeats = graph.collect(
            px4.OffboardControlMode, "px4_1/fmu/in/offboard_control_mode", QOS
        )
        self.setpoints = graph.collect(
            px4.TrajectorySetpoint, "px4_1/fmu/in/trajectory_setpoint", QOS
        )
        self.states = graph.collect(AgentState, "evader/state")
        self.statuses = graph.collect(VehicleStatus, "evader/vehicle")
        self.velocity, self.began = np.array([1.0, 0.5, 0.0]), time.time()
        self.report("ned")
        self.position_known = True
        graph.node.create_timer(0.02, self._tick)

    def report(self, frame):
        message = self.odometry.message
        message.pose_frame, message.q = message.POSE_FRAME_NED, ATTITUDE.astype(np.float32)
        message.velocity_frame, velocity = {
            "ned": (message.VELOCITY_FRAME_NED, self.velocity),
            "body": (message.VELOCITY_FRAME_BODY_FRD, quat2mat(ATTITUDE).T @ self.velocity),
            "nan": (message.VELOCITY_FRAME_NED, np.full(3, math.nan)),
        }[frame]
        message.velocity = velocity.astype(np.float32)

    def _tick(self):
        message, now = self.odometry.message, time.time()
        position = (now - self.began) * self.velocity + (
            0,
            0,
            -2 if self.position_known else math.nan,
        )
        message.timestamp = message.timestamp_sample = round(now * 1e6)
        message.position = position.astype(np.float32)
        for publisher in (self.odometry, self.mode, self.referee):
            publisher.send(time.time_ns())

    def fault(self):
        return self.statuses[-1].fault if self.statuses else "none yet"


def test_both_velocity_frames_and_unknown_fields(graph):
    vehicle = Px4(graph)
    vehicle.mode.message.flag_control_offboard_enabled = True
    graph.until(lambda: not vehicle.fault())
    for frame in ("ned", "body", "nan"):
        vehicle.report(frame)
        vehicle.states.clear()
        graph.until(lambda: len(vehicle.states) > 15)
        state = vehicle.states[-1]
        assert (state.vx, state.vy, state.y / state.x) == pytest.approx((0.5, 1, 2), abs=0.01)
        assert vehicle.statuses[-1].height == pytest.approx(2)
    vehicle.position_known = False
    graph.until(lambda: "not finite" in vehicle.fault())


def test_setpoints_are_ned_and_only_for_offboard_mode(graph):
    vehicle = Px4(graph)
    graph.until(lambda: "not in Offboard mode" in vehicle.fault() and len(vehicle.heartbeats) > 9)
    assert vehicle.heartbeats[-1].velocity
    assert not vehicle.setpoints

    vehicle.mode.message.flag_control_offboard_enabled = True
    graph.until(lambda: vehicle.setpoints and not vehicle.fault())
    assert not vehicle.setpoints[-1].velocity.any()
    vehicle.referee.message.phase = "positioning"
    graph.until(lambda: vehicle.setpoints[-1].velocity.any())
    setpoint = vehicle.setpoints[-1]
    assert setpoint.timestamp == vehicle.heartbeats[-1].timestamp == 0
    assert np.isnan([*setpoint.position, setpoint.yaw]).all()
    north, east, _ = setpoint.acceleration
    assert math.degrees(math.atan2(north, east)) == pytest.approx(
        TEST_MOVE_LEGS["evader"][0], abs=1
    )

    vehicle.odometry.message.reset_counter = 1
    graph.until(lambda: "estimator was reset" in vehicle.fault())
    graph.until(lambda: not vehicle.setpoints[-1].velocity.any())
    assert not vehicle.setpoints[-1].acceleration.any()
