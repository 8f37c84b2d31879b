"""The `px4` preset, with PX4's topics and their quality of service."""

import math
import time
from functools import partial

import numpy as np
import pytest
from std_msgs.msg import Bool
from support.wall_bridge import WallBridge
from transforms3d.euler import euler2quat
from transforms3d.quaternions import quat2mat

from tadef_ros.flight.plan import TEST_MOVE_LEGS
from tadef_ros.msg import AgentState, FaultReport
from tadef_ros.nodes.runtime.publishers import LATCHED
from tadef_ros.nodes.setpoints.px4 import TrajectoryOutput

QOS = TrajectoryOutput.qos
ATTITUDE = euler2quat(0.1, -0.2, 1.0)
NED, BODY = 1, 3


class Px4(WallBridge):
    """Drifts north at 0.1 m/s and east at 0.05 m/s, 2 m up."""

    def __init__(self, graph, stacks):
        super().__init__(graph, preset="px4", vehicle_name="px4_1")

        def end(make, name, topic):
            return make(stacks(f"px4_msgs/msg/{name}"), f"px4_1/fmu/{topic}", QOS)

        self.status = partial(end, self.publish)
        self.odometry = end(self.publish, "VehicleOdometry", "out/vehicle_odometry")
        self.mode = end(self.publish, "VehicleControlMode", "out/vehicle_control_mode")
        self.battery = end(self.publish, "BatteryStatus", "out/battery_status_v1")
        self.heartbeats = end(graph.collect, "OffboardControlMode", "in/offboard_control_mode")
        self.setpoints = end(graph.collect, "TrajectorySetpoint", "in/trajectory_setpoint")
        self.velocity, self.began, self.down = np.array([0.1, 0.05, 0.0]), time.time(), -2.0
        self.odometry.pose_frame, self.odometry.q = NED, ATTITUDE.astype(np.float32)
        self.report(NED, self.velocity)

    def report(self, frame, velocity):
        self.odometry.velocity_frame, self.odometry.velocity = frame, np.float32(velocity)

    def refresh(self):
        now = time.time()
        self.odometry.timestamp = self.odometry.timestamp_sample = round(now * 1e6)
        self.odometry.position = np.float32((now - self.began) * self.velocity + (0, 0, self.down))


def test_its_frames_its_status_and_its_resets(graph, stacks):
    vehicle, states = Px4(graph, stacks), graph.collect(AgentState, "evader/state")
    vehicle.says("the evader is not armed")
    vehicle.mode.flag_armed = True
    vehicle.says("the evader is not in Offboard mode")
    for frame, velocity in (
        (BODY, quat2mat(ATTITUDE).T @ vehicle.velocity),
        (NED, np.full(3, math.nan)),
        (NED, vehicle.velocity),
    ):
        vehicle.report(frame, velocity)
        states.clear()
        graph.until(lambda: len(states) > 4)
        found = states[-1].vx, states[-1].vy, states[-1].y / states[-1].x
        assert found == pytest.approx((0.05, 0.1, 2), abs=0.001)
    graph.until(lambda: vehicle.heartbeats)
    assert (vehicle.statuses[-1].height, vehicle.heartbeats[-1].velocity) == (2, True)
    assert not vehicle.setpoints
    estimated = graph.collect(Bool, "evader/self_estimated", LATCHED)
    graph.until(lambda: estimated and estimated[-1].data)

    status = vehicle.status("VehicleStatus", "out/vehicle_status_v1")
    status.failsafe, status.nav_state = True, 5
    vehicle.says("in a failsafe (it is in the mode Return)")
    graph.spin(0.2)
    vehicle.heartbeats.clear()
    graph.spin(0.3)
    assert not vehicle.heartbeats  # one would put it back in Offboard mode
    status.failsafe = False

    vehicle.mode.flag_control_offboard_enabled, vehicle.battery.warning = True, 1
    vehicle.says("the evader's battery is low")
    vehicle.battery.warning = 0
    vehicle.says("")
    vehicle.odometry.reset_counter = 1  # of the heading
    graph.spin(0.2)
    assert not vehicle.setpoints[-1].velocity.any()
    vehicle.referee.phase = "positioning"
    graph.until(lambda: vehicle.setpoints[-1].velocity.any())
    setpoint = next(one for one in vehicle.setpoints if one.acceleration.any())
    assert setpoint.timestamp == vehicle.heartbeats[-1].timestamp == 0
    assert np.isnan([*setpoint.position, setpoint.yaw]).all()
    north, east, _ = setpoint.acceleration
    heading = math.degrees(math.atan2(north, east))
    assert heading == pytest.approx(TEST_MOVE_LEGS["evader"][0], abs=1)

    vehicle.odometry.reset_counter, vehicle.down = 2, -7.0
    vehicle.says("estimator was reset, and its position jumped by 5.00 m")
    graph.until(lambda: not vehicle.setpoints[-1].velocity.any())
    assert not vehicle.setpoints[-1].acceleration.any()
    graph.until(lambda: vehicle.setpoints[-1].position[2] == -7)
    fault = vehicle.publish(FaultReport, "engagement/fault", LATCHED, vehicle="evader")
    fault.kind, fault.reason = "position_drifts", "its position drifts"
    graph.until(lambda: np.isnan(vehicle.setpoints[-1].position).all())
    vehicle.assert_only_the_gate_gives(vehicle.setpoints)
