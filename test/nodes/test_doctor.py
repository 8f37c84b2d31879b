from pathlib import Path

import pytest
from geometry_msgs.msg import TwistStamped
from support.vehicles import IdealVehicle

from tadef_ros.nodes.runtime.publishers import LATCHED, MessagePublisher

ALONE = "flight={timeout: 2, evader: {virtual: true}, pursuer: {virtual: true}}"
SETPOINTS = "/uav/mavros/setpoint_velocity/cmd_vel"


@pytest.fixture
def doctor(graph, tadef, stacks):
    """Returns a way to run it, on one vehicle whose state the test may change."""
    Path("p.yaml").write_text("defender_bridge: {ros__parameters: {vehicle_name: uav}}")
    IdealVehicle(graph, "uav", (1, 2, 4), noise=0.002)
    state = MessagePublisher(
        graph.node, stacks("mavros_msgs/msg/State"), "uav/mavros/state", LATCHED
    )
    state.message.connected, state.message.mode = True, "GUIDED"
    publishers = set()

    def tick():
        state.send()
        publishers.update(
            one.node_name for one in graph.node.get_publishers_info_by_topic(SETPOINTS)
        )

    def run(*options, armed, status):
        state.message.armed = armed
        job = tadef.start("doctor", "--plant", "mavros", "--params-file", "p.yaml", *options)
        graph.until(lambda: job.process.poll() is not None)
        assert "doctor" not in publishers
        return job.finish(status)

    graph.node.create_timer(0.2, tick)
    return run


def test_a_vehicle_that_is_ready(doctor):
    report = doctor("--set", ALONE, "--json", armed=True, status=0).json
    lines = {one["check"]: one["found"] for one in report["findings"] if one["ok"]}
    assert report["ready"]
    assert lines["poses"].startswith("/uav/mavros/local_position/odom, where test publishes")
    assert lines["status"].startswith("armed")


def test_each_line_that_fails_says_what_to_do(doctor, graph):
    graph.node.create_publisher(TwistStamped, SETPOINTS, 1)
    out = doctor("--set", "flight.timeout=2", armed=False, status=1).out
    for words in (
        "FAIL  poses      no odometry from the evader on evader/mavros/local_position/odom",
        "FAIL  status     the defender is not armed\n                   Arm it, and take off.",
        f"FAIL  setpoints  {SETPOINTS} has a second publisher",
        "A flight could not start.",
    ):
        assert words in out
