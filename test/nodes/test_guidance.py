from pathlib import Path

import pytest
from rcl_interfaces.srv import DescribeParameters, GetParameters, SetParameters
from rclpy.parameter import Parameter

from tadef_ros.api import load_scenario
from tadef_ros.guidance.state import ROLES, Agents, coast
from tadef_ros.msg import AccelerationCommand, AgentState, SharedAcceleration
from tadef_ros.nodes.runtime.publishers import MessagePublisher, StatePublisher
from tadef_ros.scenario.prepare import guarded_law, prepare
from tadef_ros.simulation.pilot import Pilot
from tadef_ros.simulation.setup import nanoseconds, starting_agents

SCENARIO = load_scenario("lab")
START = starting_agents(prepare(SCENARIO))


def at(time):
    return Agents(*(coast(state, time) for state in START))


def test_states_at_their_own_times_need_no_simulator(graph):
    graph.start("defender", scenario="lab")
    commands = graph.collect(AccelerationCommand, "defender/command")
    publishers = {
        role: StatePublisher(graph.node, f"{role}/state", synchronous=False) for role in ROLES
    }
    shared = MessagePublisher(graph.node, SharedAcceleration, "shared/evader_acceleration")
    shared.message.delivered, shared.message.acceleration = True, -0.4

    def answer(time, share=False):
        if share:
            shared.send(round(time * 1e9))
        for role, age in (("evader", 0.03), ("pursuer", 0.011), ("defender", 0)):
            graph.spin(0.1)
            publishers[role].send_state(round((time - age) * 1e9), getattr(at(time - age), role))
        graph.until(lambda: commands and nanoseconds(commands[-1].header.stamp) == time * 1e9)
        pilot = Pilot("defender", guarded_law(SCENARIO, "defender"), prepare(SCENARIO))
        if share:
            pilot.hear(time, -0.4)
        assert commands[-1].acceleration == pytest.approx(pilot.steer(time, at(time))[0])
        return commands[-1].shared

    graph.until(
        lambda: all(o.publisher.get_subscription_count() for o in [*publishers.values(), shared])
    )
    graph.spin(0.5)
    assert [answer(1), answer(2, share=True), answer(3), answer(0.5)] == [False, True, False, False]


def test_a_lone_defender_gives_up_waiting_for_the_link(graph):
    graph.start("defender", scenario="lab")
    commands, step = graph.collect(AccelerationCommand, "defender/command"), 0
    publishers = [StatePublisher(graph.node, f"{role}/state", synchronous=True) for role in ROLES]

    def play():
        nonlocal step
        step += 1
        for publisher, state in zip(publishers, START, strict=True):
            publisher.send_state(step, state)

    graph.node.create_timer(0.01, play)
    assert not graph.until(lambda: commands)[0].shared


def test_parameters_of_a_renamed_node_in_a_namespace(graph):
    text = "# réglages\ndefender: {ros__parameters: {gains: {sampled: {xi: 2, zeta: 1e-3}}}}"
    Path("p.yaml").write_bytes(text.encode("cp1252"))
    graph.start("defender", "guard", "/team", extra=["--params-file", "p.yaml"], scenario="lab")
    names = ["gains.sampled.xi", "gains.sampled.zeta"]
    values = graph.call(GetParameters, "/team/guard/get_parameters", names=names).values
    assert [value.double_value for value in values] == [2.0, 0.001]
    described = graph.call(DescribeParameters, "/team/guard/describe_parameters", names=names)
    for descriptor in described.descriptors:
        assert "Weight" in descriptor.description
        assert descriptor.floating_point_range[0].to_value == 1e6

    def put(name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return graph.call(
            SetParameters, "/team/guard/set_parameters", parameters=parameters
        ).results[0]

    assert "range" in put("gains.sampled.xi", -1.0).reason
    assert "nan" in put("gains.sampled.xi", float("nan")).reason
    assert not put("gains.sampled.xi", "high").successful
    assert "read-only" in put("law", "pn").reason
    assert put("max_accel", 1).successful

    commands = graph.collect(AccelerationCommand, "/team/defender/command")
    publishers = [graph.node.create_publisher(AgentState, f"/team/{r}/state", 10) for r in ROLES]

    def publish():
        for publisher, state in zip(publishers, START, strict=True):
            publisher.publish(AgentState(**state._asdict()))

    graph.node.create_timer(0.05, publish)
    assert abs(graph.until(lambda: commands)[0].acceleration) == 1.0


def test_a_misspelt_parameter_stops_the_node(graph):
    job = graph.start("evader", parameters={"gains.sampled.zetta": 1}).finish(2)
    assert "evader.gains.sampled.zetta: unknown key; did you mean 'zeta'?" in job.err
