import os
import signal
import time

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from std_srvs.srv import Trigger
from support.marks import quickly
from support.vehicles import IdealVehicle

from tadef_ros.api import load_scenario
from tadef_ros.flight.plan import RunUp
from tadef_ros.guidance.state import ROLES
from tadef_ros.msg import AccelerationCommand, EngagementStatus, FaultReport
from tadef_ros.nodes.runtime.transport import steady_transport

pytestmark = pytest.mark.deadline
SCENARIO = load_scenario("lab")


class Field:
    """The real bridges, guidance nodes and referee, on vehicles at 20, 30 and 50 Hz."""

    def __init__(self, graph):
        self.graph, self.vehicles = graph, {}
        self.jobs = {"referee": graph.start("referee", scenario="lab")}
        for role, rate in zip(ROLES, (20, 30, 50), strict=True):
            self.jobs[role] = graph.start(role, scenario="lab")
            bridge = f"{role}_bridge"
            self.jobs[bridge] = graph.start(
                "bridge", bridge, scenario="lab", agent=role, preset="gazebo"
            )
            place = (*RunUp(SCENARIO, role).staging_point, SCENARIO.vehicle(role).height)
            self.vehicles[role] = IdealVehicle(graph, role, place, "gazebo", rate)
        self.statuses = graph.collect(EngagementStatus, "engagement/status")
        self.diagnostics = graph.collect(DiagnosticArray, "diagnostics")
        self.wait_until_ready()

    def wait_until_ready(self):
        self.graph.until(
            lambda: len(self.statuses) > 25 and not any(s.reason for s in self.statuses[-25:])
        )

    def call(self, service):
        return self.graph.call(Trigger, f"engagement/{service}")

    def reach(self, phase):
        self.graph.until(lambda: self.statuses[-1].phase in (phase, "finished"))
        assert self.statuses[-1].phase == phase, self.statuses[-1].reason

    def get_moving(self, phase="positioning"):
        assert self.call("start").success
        self.reach(phase)
        vehicles = self.vehicles.values()
        self.graph.until(lambda: all(vehicle.velocity.any() for vehicle in vehicles), timeout=5)

    def assert_stopped(self, since, roles=ROLES):
        """The limit is the promise to users; the timeouts make it, not the machine's speed."""
        self.graph.spin(0.8)
        for role in roles:
            setpoints = self.vehicles[role].setpoints
            assert max(when for when, velocity in setpoints if velocity.any()) < since + 0.5
            assert not setpoints[-1][1].any()

    def assert_diagnosed(self, reason):
        assert any(reason in report.status[0].message for report in self.diagnostics)


@pytest.fixture
def field(graph, monkeypatch):
    # As a launch has it. Eight processes on two cores cannot spare the time to check each field.
    for name, value in (steady_transport(os.environ) | {"ROS_PYTHON_CHECK_FIELDS": "0"}).items():
        monkeypatch.setenv(name, value)
    return Field(graph)


def test_an_experiment_from_refusal_to_stop(field):
    defender = field.vehicles["defender"]
    for height, refusal in ((2.5, "apart in height"), (8, "would cross in height")):
        defender.position[2] = height
        field.graph.until(lambda refusal=refusal: refusal in field.statuses[-1].reason)
        response = field.call("start")
        assert not response.success
        assert refusal in response.message
    defender.position += (1, 0, -3.7)
    for vehicle in field.vehicles.values():
        vehicle.clock_offset = -500  # harmless while holding
    field.graph.spin(0.5)
    field.wait_until_ready()
    assert not np.any([velocity for _, velocity in defender.setpoints])

    assert field.call("start").success
    field.reach("engaged")
    assert defender.position == pytest.approx((3.3, 0, 4), abs=0.4)
    field.reach("finished")
    final = field.statuses[-1]
    assert (final.outcome, final.reason) == ("intercepted", "")
    assert final.margin == pytest.approx(5, abs=0.5)
    field.assert_stopped(time.monotonic())


def set_item(array, index, value):
    array[index] = value


# One of each path. test_tracker_faults.py has every kind, in one process.
FAULTS = {
    "odometry is stale": lambda f: setattr(f.vehicles["defender"], "silent", True),
    "pursuer's guidance node is lost": lambda f: f.jobs["pursuer"].process.kill(),
    "pursuer is outside the geofence": lambda f: set_item(f.vehicles["pursuer"].position, 0, 99),
    "abort service": lambda f: f.call("abort"),
}


@pytest.mark.parametrize("reason", quickly(FAULTS, 0, 2))
def test_each_fault_stops_all_three_and_says_why(field, reason):
    field.get_moving("engaged" if "guidance" in reason else "positioning")
    FAULTS[reason](field)
    field.assert_stopped(time.monotonic())
    assert field.statuses[-1].outcome == "aborted"
    assert reason in field.statuses[-1].reason
    field.assert_diagnosed(reason)


def test_the_bridges_stop_without_the_referee(field):
    field.get_moving()
    field.jobs["referee"].process.kill()
    field.assert_stopped(time.monotonic())
    field.assert_diagnosed("the referee is lost")


def test_zero_is_the_last_thing_that_a_bridge_sends(field):
    field.get_moving()
    field.jobs["pursuer_bridge"].process.send_signal(signal.SIGINT)
    field.assert_stopped(time.monotonic())
    field.jobs["pursuer_bridge"].finish()


def test_second_publishers_prevent_the_start_and_a_deaf_vehicle_is_stopped(field):
    for kind, topic in ((AccelerationCommand, "defender/command"), (Twist, "model/evader/cmd_vel")):
        stray = field.graph.node.create_publisher(kind, topic, 1)
        field.graph.until(lambda topic=topic: topic in field.statuses[-1].reason)
        response = field.call("start")
        assert not response.success
        assert "has a second publisher" in response.message
        assert " and /test;" in response.message
        field.graph.node.destroy_publisher(stray)
    field.wait_until_ready()

    faults = field.graph.collect(FaultReport, "engagement/fault")
    field.vehicles["pursuer"].obedient = False
    field.vehicles["pursuer"].velocity = np.array([0.01, 0, 0])  # no real hover is perfect
    assert field.call("start").success
    field.graph.until(lambda: faults and faults[-1].reason, timeout=10)
    field.assert_stopped(time.monotonic())
    assert (faults[-1].kind, faults[-1].vehicle) == ("not_following", "pursuer")
