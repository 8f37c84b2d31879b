"""A closed loop through each real message, on a vehicle whose frame is turned and shifted."""

import os
import sys

import numpy as np
import pytest
import rclpy
from geometry_msgs.msg import TransformStamped
from rclpy.qos import ReliabilityPolicy
from std_msgs.msg import Empty
from support import stack_messages, wire
from support.flights import LAB

from tadef_ros.errors import TadefError
from tadef_ros.faults import Fault, FaultKind
from tadef_ros.flight.bridge.setpoint import Command
from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.safety.streams import POSES
from tadef_ros.flight.stacks.crazyswarm import POSE_SOURCES
from tadef_ros.nodes.bridge import OUTPUTS
from tadef_ros.nodes.inputs.listener import VehicleListener
from tadef_ros.nodes.parameters.options import BridgeOptions
from tadef_ros.nodes.runtime.publishers import LATCHED
from tadef_ros.nodes.setpoints.streams import StreamClient
from tadef_ros.scenario.loading import with_changes

STEP = 0.04  # s
SHIFT, TURN = np.array([3.0, -2.0, 0.5]), 2.0
PUSH = np.array([0.4, -0.2, 0.0])
ARDUPILOT = {"odometry_topic": "ap/pose/filtered", "odometry_type": "pose"}
ARDUPILOT |= {"setpoint_topic": "ap/cmd_vel", "stream_from": "launch"}
# The vehicle, the bridge's options, and whether a transform places it, and not an origin
STACKS = {
    "gazebo": (wire.Gazebo, {"preset": "gazebo"}, False),
    "ardupilot": (wire.ArduPilotDds, ARDUPILOT, False),
    "ardupilot in the body's frame": (
        wire.ArduPilotDds,
        ARDUPILOT | {"setpoint_frame": "body"},
        False,
    ),
    "mavros": (wire.Mavros, {}, True),
    "mavros raw": (wire.MavrosRaw, {}, True),
    "px4 through mavros": (wire.MavrosPx4, {}, True),
    "px4": (wire.Px4, {"preset": "px4"}, False),
    "px4 with another world": (wire.Px4, {"preset": "px4", "world": "enu"}, False),
    "crazyflie": (wire.Crazyflie, {"preset": "crazyswarm2", **POSE_SOURCES["pose"]}, True),
    "crazyflie by its origin": (wire.Crazyflie, {"preset": "crazyswarm2"}, False),
    "crazyflie on tf": (wire.Crazyflie, {"preset": "crazyswarm2"}, True),
}


@pytest.fixture(autouse=True)
def messages_in_this_process(monkeypatch):
    for folder in stack_messages.search_path().split(os.pathsep):
        monkeypatch.syspath_prepend(folder)
    yield
    packages = {kind.partition("/")[0] for kind in stack_messages.TYPES}
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in packages and "mocks-" in module.__file__:
            del sys.modules[name]


class Loop:
    """A bridge's own listener, decisions and output. The test is their clock and their referee."""

    is_simulated = False

    def __init__(self, graph, name):
        kind, options, is_on_tf = STACKS[name]
        self._graph, self._steps, self.phase, self._turn = graph, 0, "holding", TURN * is_on_tf
        self.vehicle = kind(graph.node, (1.0, 2.0, 3.0))
        scenario = with_changes(LAB, {"flight.defender.origin": [*SHIFT * (not is_on_tf)]})
        interface = BridgeOptions.checked(options | {"vehicle_name": "uav"}, "").interface()
        self.bridge = BridgedVehicle(scenario, "defender", interface)
        listener = VehicleListener(graph.node, self.bridge, interface, self, self._take)
        self.output = OUTPUTS[interface.setpoint_type](graph.node, self.bridge, interface, self)
        if is_on_tf:
            self._place_by_tf()
        self._echoes = graph.collect(Empty, "echo")
        self._echo = graph.node.create_publisher(Empty, "echo", 10)
        for _ in range(40):  # in which it hovers for long enough
            listener.look_around()
            self.output.look_around()
            self.step()

    def _place_by_tf(self):
        link, kind = TransformStamped(child_frame_id="uav/odom"), "tf2_msgs/msg/TFMessage"
        link.header.frame_id = "map"
        wire.put(link.transform.translation, SHIFT)
        wire.put_yaw(link.transform.rotation, TURN)
        static = self.vehicle.publisher(stack_messages.message(kind), "/tf_static", LATCHED)
        static.publish(static.msg_type(transforms=[link]))

    def now(self):
        return self._steps * STEP

    def stamp(self):
        return round((1000 + self.now()) * 1e9)

    def _take(self, reading):
        self.bridge.take_reading(self.now(), self.stamp(), reading)

    def _deliver(self):
        """Within one process, what was published before the echo is taken before it."""
        self._echoes.clear()
        self._echo.publish(Empty())
        self._graph.until(lambda: self._echoes)

    def step(self):
        self._steps += 1
        self.vehicle.step(STEP)
        self.vehicle.report(self.stamp())
        self._deliver()
        self.bridge.take_command(self.now(), Command(0, *PUSH[:2]))
        self.bridge.take_status(self.now(), self.phase, 1, self.stamp())
        self.output.send(self.now())
        self._deliver()

    def run(self, seconds):
        for _ in range(round(seconds / STEP)):
            self.step()
        return self

    def fly(self):
        assert not self.bridge.fault(self.now())
        self.phase = "positioning"
        self.step()
        self.phase = "engaged"
        return self.run(1.6)

    def abort(self):
        self.bridge.stop(Fault(FaultKind.ABORT_REQUESTED))
        return self

    def on_field(self, vector):
        return wire.turned(vector, self._turn)


@pytest.mark.parametrize("name", STACKS)
def test_the_vehicle_gets_what_the_gate_gave_flies_it_and_stops(graph, name):
    loop = Loop(graph, name).fly()
    vehicle, admitted = loop.vehicle, loop.bridge.admitted
    assert not loop.bridge.fault(loop.now())
    assert loop.bridge.motion.position == pytest.approx(loop.on_field(vehicle.position) + SHIFT)
    velocity, acceleration, position = vehicle.target
    assert loop.on_field(velocity) == pytest.approx(admitted.velocity, abs=1e-5)
    assert loop.on_field(acceleration) == pytest.approx(admitted.acceleration, abs=1e-5)
    assert acceleration.any() == (name not in list(STACKS)[:4])
    assert (position is None) == (admitted.position is None) == ("crazyflie" not in name)
    if position is not None:
        assert loop.on_field(position) + SHIFT == pytest.approx(admitted.position)
    assert vehicle.stamps[-1:] in ([], [loop.stamp()])
    assert loop.on_field(vehicle.velocity)[:2] == pytest.approx(1.6 * PUSH[:2], abs=0.08)
    assert vehicle.velocity[2] > 0.05  # toward its height

    stopped_at = vehicle.position
    loop.abort().run(0.96)
    velocity, acceleration, position = vehicle.target
    assert not np.any([velocity, acceleration])
    if "px4" in name or "crazyflie" in name:
        assert position == pytest.approx(stopped_at, abs=0.04)
    else:
        assert position is None
    assert np.linalg.norm(vehicle.velocity) < 0.1


def test_px4s_heartbeat_says_when_there_is_a_position(graph):
    loop = Loop(graph, "px4")
    assert loop.vehicle.heartbeats[-1] is True
    assert loop.fly().vehicle.heartbeats[-1] is False


def test_a_crazyflie_is_given_to_its_planner_where_it_is(graph):
    loop = Loop(graph, "crazyflie").fly().abort().run(4)
    assert loop.bridge.dispatcher.is_handed_back
    names, requests = zip(*loop.vehicle.calls, strict=True)
    assert (names[0], names.count("go_to"), names.count("notify_setpoints_stop")) == ("go_to", 9, 3)
    plan = requests[0]
    assert (plan.relative, plan.duration.sec, plan.yaw, *wire.xyz(plan.goal)) == (
        True,
        1,
        0,
        0,
        0,
        0,
    )
    loop.output.close()


def test_a_released_program_can_still_hand_a_crazyflie_back(graph):
    loop = Loop(graph, "crazyflie").fly().abort()
    with pytest.deprecated_call():
        loop.output.hold(), loop.output.hand_back()
        under_way = [loop.run(seconds).output.is_handing_back for seconds in (0.4, 3)]
    assert (under_way, loop.bridge.dispatcher.is_handed_back) == ([True, False], True)


@pytest.mark.parametrize("name", ["rosbag2_recorder", "_ros2cli_1"])
def test_a_recorder_or_the_command_line_is_not_taken_for_mavros(graph, name):
    node = rclpy.create_node(name)
    graph.callback(node.destroy_node)
    kind = stack_messages.message("mavros_msgs/msg/PositionTarget")
    node.create_subscription(kind, "uav/mavros/setpoint_raw/local", print, 1)
    assert Loop(graph, "mavros").fly().vehicle.target[0].any()


def test_mavros_is_asked_for_the_streams_that_are_missing(graph):
    asked, kind = [], stack_messages.message("mavros_msgs/srv/MessageInterval")

    def take(request, response):
        asked.append((request.message_id, request.message_rate))
        return response

    graph.node.create_service(kind, "uav/mavros/set_message_interval", take)
    Loop(graph, "mavros").run(1.6)
    assert asked == [(245, 2), (147, 2), (49, -1), (49, 2)]


def published(graph, **options):
    """Return the reliability of each topic that an output publishes."""
    interface, before = BridgeOptions.checked(options, "").interface(), set(graph.node.publishers)
    OUTPUTS[interface.setpoint_type](
        graph.node, BridgedVehicle(LAB, "defender", interface), interface, None
    )
    own = set(graph.node.publishers) - before
    return {one.topic_name: (one.qos_profile.reliability, one.qos_profile.depth) for one in own}


def test_the_topics_of_a_vehicle_with_no_name_or_an_awkward_one(graph):
    reliable, best_effort = (ReliabilityPolicy.RELIABLE, 10), (ReliabilityPolicy.BEST_EFFORT, 1)
    assert published(graph, preset="mavros") == {
        "/defender/mavros/setpoint_velocity/cmd_vel": reliable,
        "/defender/mavros/setpoint_raw/local": reliable,
    }
    assert published(graph, preset="px4", vehicle_name="robin") == {
        "/robin/fmu/in/trajectory_setpoint": best_effort,
        "/robin/fmu/in/offboard_control_mode": best_effort,
    }


def test_requests_that_mavros_never_answers_do_not_pile_up(graph):
    streams = StreamClient(graph.node, BridgeOptions.checked({}, "").interface(), "defender")
    for request in POSES:
        streams.ask(request)
    [client] = graph.node.clients
    with pytest.raises(KeyError):
        client.get_pending_request(1)
    assert client.get_pending_request(2)


def test_nothing_is_asked_where_the_types_of_mavros_are_absent(graph, monkeypatch):
    def absent(name):
        raise TadefError(name)

    monkeypatch.setattr("tadef_ros.nodes.setpoints.streams.message_class", absent)
    StreamClient(graph.node, BridgeOptions.checked({}, "").interface(), "defender").ask(POSES[0])
    assert not list(graph.node.clients)
