from pathlib import Path

import pytest
from geometry_msgs.msg import TwistStamped
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import Parameter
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

    def run(*options, armed, status, named=True):
        state.message.armed = armed
        job = tadef.start(
            "doctor", *(named * ["--plant", "mavros", "--params-file", "p.yaml"]), *options
        )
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
        "-     status     not known: the evader gives no status",
        "ok    vehicles   /uav (mavros)",
        "A flight could not start.",
    ):
        assert words in out


@pytest.mark.thorough
def test_it_finds_a_vehicle_writes_its_file_and_asks_for_its_streams_and_settings(
    doctor, graph, stacks
):
    asked = []

    def serve(name, kind, answer):
        graph.node.create_service(kind, f"uav/mavros/{name}", answer)

    def stream(request, response):
        asked.append(request.message_id)
        return response

    def parameters(request, response):
        known = {"GUID_TIMEOUT": 3.0, "FENCE_ENABLE": 1}
        given = (Parameter(name, value=known.get(name)) for name in request.names)
        response.values = [one.get_parameter_value() for one in given]
        return response

    serve("set_message_interval", stacks("mavros_msgs/srv/MessageInterval"), stream)
    serve("param/get_parameters", GetParameters, parameters)
    options = "--set", "flight.timeout=2"  # it listens its usual 5 s, since DDS may take 3 to meet
    job = doctor(*options, "--write", "lab.yaml", armed=True, status=0, named=False)
    assert "no vehicle is left for the evader, so it is virtual" in job.err
    assert (asked, "ending" in job.out) == ([], False)
    assert "exists already" in doctor("--write", "lab.yaml", armed=True, status=2).err

    options += "--params-file", "lab.yaml", "--ask"
    out = doctor(*options, armed=True, status=0, named=False).out
    assert "WARN  ending     it holds its place in Guided mode; if its bridge dies" in out
    assert ("no fence" in out, set(asked) >= {245, 147, 49}) == (False, True)
