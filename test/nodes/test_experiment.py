"""The wiring of all seven nodes. Each rule has its own test, under test/flight/."""

import os
import signal

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from support.field import PROMISE, Field

from tadef_ros.msg import AccelerationCommand, FaultReport
from tadef_ros.nodes.runtime.transport import steady_transport


@pytest.fixture
def field(graph, monkeypatch):
    # As a launch has it. The tests of single nodes check each field's type, which is slow.
    for name, value in (steady_transport(os.environ) | {"ROS_PYTHON_CHECK_FIELDS": "0"}).items():
        monkeypatch.setenv(name, value)
    return Field(graph)


def assert_refused(field, words):
    field.until(lambda: words in field.status.reason)
    response = field.call("start")
    assert (response.success, words in response.message) == (False, True)


def test_an_experiment_from_refusals_to_rest(field):
    defender, node = field.vehicles["defender"], field.graph.node
    defender.position[2] = 2.5
    assert_refused(field, "apart in height")
    defender.position += (0.3, 0, 1.8)
    for kind, topic in ((AccelerationCommand, "defender/command"), (Twist, "model/evader/cmd_vel")):
        stray = node.create_publisher(kind, topic, 1)
        assert_refused(field, f"{topic} has a second publisher")
        node.destroy_publisher(stray)
    assert not np.any([velocity for _, velocity in defender.setpoints])

    field.get_moving("engaged")
    assert defender.position == pytest.approx((3.3, 0, 4), abs=0.4)
    field.reach("finished")
    assert (field.status.outcome, field.status.reason) == ("intercepted", "")
    assert field.status.margin == pytest.approx(5, abs=0.5)
    assert field.time_to_stop(field.now()) < PROMISE


def silence(field):
    field.vehicles["defender"].silent = True


@pytest.mark.parametrize(
    ("reason", "phase", "cause"),
    [
        ("abort service", "positioning", lambda field: field.call("abort")),
        ("defender's odometry is stale", "positioning", silence),
        pytest.param(
            "pursuer's guidance node is lost",
            "engaged",
            lambda f: f.signal("pursuer", signal.SIGKILL),
            marks=pytest.mark.thorough,
        ),
    ],
    ids=["abort", "tracker", "guidance"],
)
def test_a_fault_stops_all_three_in_time_and_says_why(field, reason, phase, cause):
    diagnostics = field.graph.collect(DiagnosticArray, "diagnostics")
    field.get_moving(phase)
    cause(field)
    assert field.time_to_stop(field.now()) < PROMISE
    assert (field.status.outcome, reason in field.status.reason) == ("aborted", True)
    assert any(reason in report.status[0].message for report in diagnostics)


@pytest.mark.thorough
def test_a_deaf_vehicle_is_stopped(field):
    faults = field.graph.collect(FaultReport, "engagement/fault")
    field.vehicles["pursuer"].obedient = False
    field.start()
    field.until(lambda: faults and faults[-1].reason, 3)
    assert (faults[-1].kind, faults[-1].vehicle) == ("not_following", "pursuer")
    assert field.time_to_stop(field.now()) < PROMISE
