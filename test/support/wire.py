"""A vehicle of each stack, which decodes the real messages by that stack's own convention.

None of this uses our conversions. Each lives in its own frame, with x east or north as its stack
has it, and the test says where that frame lies on the field.
"""

import cmath
import math

import numpy as np
from geometry_msgs.msg import PoseStamped, TransformStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry

from support.stack_messages import message
from tadef_ros.nodes.runtime.publishers import SENSOR

YAW = 0.7  # of the nose, in its own frame
LAG = 0.15  # s
NO_POSITION, NO_YAW = 0x7, 0x400  # of a MAVLink type_mask


def xyz(field):
    return np.array([field.x, field.y, field.z])


def put(field, vector):
    field.x, field.y, field.z = map(float, vector)


def put_yaw(field, angle):
    field.w, field.z = math.cos(angle / 2), math.sin(angle / 2)


def turned(vector, angle):
    planar = complex(*vector[:2]) * cmath.rect(1, angle)
    return np.array([planar.real, planar.imag, vector[2]])


def swapped(vector):
    """Turn north, east and down into east, north and up, or back."""
    return np.array([vector[1], vector[0], -vector[2]], dtype=float)


class Vehicle:
    """All its vectors are east, north and up in its own frame. `target` may have no position."""

    def __init__(self, node, position):
        self.node, self.position, self.velocity = node, np.array(position), np.zeros(3)
        self.target, self.stamps, self.publishers = (np.zeros(3), np.zeros(3), None), [], []
        self.connect()

    def publisher(self, kind, topic, qos=SENSOR):
        self.publishers.append(self.node.create_publisher(kind, topic, qos))
        return self.publishers[-1]

    def listen(self, kind, topic, decode):
        def take(setpoint):
            if hasattr(setpoint, "header"):
                self.stamps.append(
                    setpoint.header.stamp.sec * 10**9 + setpoint.header.stamp.nanosec
                )
            self.target = decode(setpoint)

        self.node.create_subscription(kind, topic, take, SENSOR)

    def step(self, period):
        velocity, acceleration, position = self.target
        if position is not None:
            velocity = velocity + position - self.position
        self.velocity = self.velocity + period * ((velocity - self.velocity) / LAG + acceleration)
        self.position = self.position + period * self.velocity

    def stamped(self, kind, stamp, frame="uav/odom"):
        sent = kind()
        sent.header.stamp.sec, sent.header.stamp.nanosec = divmod(stamp, 10**9)
        sent.header.frame_id = frame
        return sent

    def pose(self, stamp, frame="uav/odom"):
        sent = self.stamped(PoseStamped, stamp, frame)
        put(sent.pose.position, self.position)
        put_yaw(sent.pose.orientation, YAW)
        return sent

    def odometry(self, stamp):
        sent = self.stamped(Odometry, stamp)
        sent.pose.pose = self.pose(stamp).pose
        put(sent.twist.twist.linear, turned(self.velocity, -YAW))
        return sent


def velocity_alone(twist, angle):
    assert not xyz(twist.angular).any()
    return turned(xyz(twist.linear), angle), np.zeros(3), None


class Gazebo(Vehicle):
    """Its twists are both in the body's frame."""

    def connect(self):
        self._out = self.publisher(Odometry, "model/uav/odometry", 10)
        self.listen(Twist, "model/uav/cmd_vel", lambda twist: velocity_alone(twist, YAW))

    def report(self, stamp):
        self._out.publish(self.odometry(stamp))


class ArduPilotDds(Vehicle):
    """The frame's name says whether a velocity is the world's or the body's."""

    def connect(self):
        self._out = self.publisher(PoseStamped, "ap/pose/filtered")
        self.listen(TwistStamped, "ap/cmd_vel", self._decode)

    def _decode(self, setpoint):
        return velocity_alone(
            setpoint.twist, {"map": 0, "base_link": YAW}[setpoint.header.frame_id]
        )

    def report(self, stamp):
        self._out.publish(self.pose(stamp, "base_link"))


class Mavros(Vehicle):
    """It has only the plugin for velocities, which are the world's."""

    mode = "GUIDED"

    def connect(self):
        self._out = self.publisher(Odometry, "uav/mavros/local_position/odom")
        self._state = self.publisher(message("mavros_msgs/msg/State"), "uav/mavros/state")
        topic = "uav/mavros/setpoint_velocity/cmd_vel"
        self.listen(TwistStamped, topic, lambda setpoint: velocity_alone(setpoint.twist, 0))

    def report(self, stamp):
        self._state.publish(self._state.msg_type(connected=True, armed=True, mode=self.mode))
        self._out.publish(self.odometry(stamp))


class MavrosRaw(Mavros):
    """In the frame that is called LOCAL_NED, MAVROS takes east, north and up."""

    def connect(self):
        super().connect()
        kind = message("mavros_msgs/msg/PositionTarget")
        self.listen(kind, "uav/mavros/setpoint_raw/local", self._decode)

    def _decode(self, target):
        assert (target.coordinate_frame, target.yaw_rate, target.header.frame_id) == (1, 0, "map")
        assert target.type_mask in (NO_YAW, NO_YAW | NO_POSITION)
        position = None if target.type_mask & NO_POSITION else xyz(target.position)
        return xyz(target.velocity), xyz(target.acceleration_or_force), position


class MavrosPx4(MavrosRaw):
    mode = "OFFBOARD"


class Px4(Vehicle):
    """North, east and down, in which NaN means not to control that."""

    def connect(self):
        def kind(name):
            return message(f"px4_msgs/msg/{name}")

        self._out = self.publisher(kind("VehicleOdometry"), "uav/fmu/out/vehicle_odometry")
        self._mode = self.publisher(kind("VehicleControlMode"), "uav/fmu/out/vehicle_control_mode")
        self.listen(kind("TrajectorySetpoint"), "uav/fmu/in/trajectory_setpoint", self._decode)
        self.heartbeats = []
        topic = "uav/fmu/in/offboard_control_mode"
        self.node.create_subscription(kind("OffboardControlMode"), topic, self._beat, SENSOR)

    def _beat(self, heartbeat):
        assert (heartbeat.timestamp, heartbeat.velocity) == (0, True)
        self.heartbeats.append(heartbeat.position)

    def _decode(self, setpoint):
        assert (setpoint.timestamp, setpoint.yawspeed) == (0, 0)
        assert np.isnan([setpoint.yaw, *setpoint.jerk]).all()
        position = None if np.isnan(setpoint.position).all() else swapped(setpoint.position)
        return swapped(setpoint.velocity), swapped(setpoint.acceleration), position

    def report(self, stamp):
        self._mode.publish(self._mode.msg_type(flag_armed=True, flag_control_offboard_enabled=True))
        sent = self._out.msg_type(timestamp=stamp // 1000, pose_frame=1, velocity_frame=1)
        sent.q = np.float32([math.cos(YAW / 2), 0, 0, math.sin(YAW / 2)])
        sent.position, sent.velocity = map(np.float32, map(swapped, (self.position, self.velocity)))
        self._out.publish(sent)


class Crazyflie(Vehicle):
    """It reports on `/tf` too, and keeps the calls of its services."""

    def connect(self):
        self._out = self.publisher(PoseStamped, "uav/pose")
        self._tf = self.publisher(message("tf2_msgs/msg/TFMessage"), "/tf")
        self.listen(
            message("crazyflie_interfaces/msg/FullState"), "uav/cmd_full_state", self._decode
        )
        self.calls = []
        for kind, name in (("GoTo", "go_to"), ("NotifySetpointsStop", "notify_setpoints_stop")):
            self.node.create_service(
                message(f"crazyflie_interfaces/srv/{kind}"),
                f"uav/{name}",
                lambda request, response, name=name: self.calls.append((name, request)) or response,
            )

    def _decode(self, state):
        turn = state.pose.orientation
        assert np.allclose(
            [turn.w, turn.x, turn.y, turn.z], [math.cos(YAW / 2), 0, 0, math.sin(YAW / 2)]
        )
        assert (state.header.frame_id, xyz(state.twist.angular).any()) == ("world", False)
        return xyz(state.twist.linear), xyz(state.acc), xyz(state.pose.position)

    def report(self, stamp):
        link = self.stamped(TransformStamped, stamp)
        link.child_frame_id = "uav"
        put(link.transform.translation, self.position)
        put_yaw(link.transform.rotation, YAW)
        self._tf.publish(self._tf.msg_type(transforms=[link]))
        self._out.publish(self.pose(stamp))
