"""The guide's steps, through real MAVROS, to a vehicle of the tests' own on loopback.

The evader and the pursuer are virtual, since two cores are too few for three MAVROS nodes.
"""

import signal
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
import yaml
from ament_index_python import get_package_share_path
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger
from support.launching import LAUNCH, needs, needs_launch

from tadef_ros.analysis.selection import Selection
from tadef_ros.api import analyze_bag, load_run, load_scenario
from tadef_ros.flight.plan import RunUp
from tadef_ros.msg import EngagementStatus
from tadef_ros.nodes.runtime.publishers import SENSOR
from tadef_ros.simulation.setup import nanoseconds

pytestmark = [needs("mavros", "MAVROS"), needs_launch, pytest.mark.real_time]
SCENARIO = load_scenario("lab")
HEIGHT = SCENARIO.vehicle("defender").height
ORIGIN = [*RunUp(SCENARIO, "defender").staging_point.tolist(), 0]  # where its autopilot woke
FLIGHT = {"evader.virtual": True, "pursuer.virtual": True, "defender.origin": ORIGIN, "timeout": 1}


def namespace():
    from catkin_pkg.package import parse_package

    version = parse_package(str(get_package_share_path("mavros"))).version
    return "uav2" + "/mavros" * (tuple(map(int, version.split("."))) < (2, 15))


class Lab(ExitStack):
    def __init__(self, tadef, graph, kind, **bridge):
        super().__init__()
        autopilot = pytest.importorskip("support.autopilot", reason="pymavlink is absent")
        self.graph, self.vehicle = graph, self.enter_context(autopilot.Autopilot(kind))
        file = "px4.launch" if kind == "px4" else "apm.launch"
        link = (f"namespace:={namespace()}", f"fcu_url:={self.vehicle.url}")
        mavros = tadef.start(file, *link, program=(*LAUNCH[:-1], "mavros"))
        self.callback(mavros.process.send_signal, signal.SIGINT)

        sections = {"/**": {"flight": FLIGHT}, "defender_bridge": bridge}
        params = {name: {"ros__parameters": values} for name, values in sections.items() if values}
        Path("params.yaml").write_text(yaml.safe_dump(params))
        ours = ("defender_mavros:=/uav2/mavros", "params_file:=params.yaml", "viewer:=false")
        self.job = tadef.start("mavros.launch.py", *ours, "out:=o", program=LAUNCH)
        self.statuses = graph.collect(EngagementStatus, "engagement/status")

    def stream(self, rate):
        from mavros_msgs.msg import State
        from mavros_msgs.srv import MessageInterval

        states = self.graph.collect(State, "uav2/mavros/state")
        self.graph.until(lambda: states and states[-1].connected and self.statuses)
        for number in (31, 32):
            request = {"message_id": number, "message_rate": rate}
            service = "uav2/mavros/set_message_interval"
            assert self.graph.call(MessageInterval, service, **request).success

    def synchronise(self):
        """By default this takes 50 s, during which MAVROS stamps a pose as it comes."""
        from mavros_msgs.msg import TimesyncStatus

        quick = [Parameter("convergence_window", value=10).to_parameter_msg()]
        self.graph.call(SetParameters, "uav2/mavros/time/set_parameters", parameters=quick)
        samples = self.graph.collect(TimesyncStatus, "uav2/mavros/timesync_status", SENSOR)
        self.graph.until(lambda: sum(one.round_trip_time_ms < 10 for one in samples) > 10)

    def wait_for(self, words):
        self.graph.until(lambda: words in self.statuses[-1].reason)

    def take_off(self):
        self.stream(30.0)
        self.synchronise()
        self.wait_for("the defender is not armed")
        self.vehicle.is_armed, self.vehicle.take_off_height = True, HEIGHT
        self.graph.until(lambda: self.vehicle.setpoints)
        self.assert_hovering()
        self.wait_for("the defender is not in ")
        self.vehicle.obeys = True
        self.graph.until(lambda: not self.statuses[-1].reason)

    def start(self):
        assert self.graph.call(Trigger, "engagement/start").success

    def reach(self, phase):
        self.graph.until(lambda: self.statuses[-1].phase in (phase, "finished"), timeout=120)
        assert self.statuses[-1].phase == phase, self.statuses[-1].reason

    def true_miss(self, table):
        start = nanoseconds(self.statuses[-1].start) / 1e9
        time, east, north, _ = (np.array(self.vehicle.path) + np.r_[-start, ORIGIN]).T
        pursuer = np.interp(time, table["t"], table["pursuer_x"] + 1j * table["pursuer_y"])
        return np.abs(east + 1j * north - pursuer)[time <= table["t"][-1]].min()

    def assert_hovering(self):
        self.graph.until(lambda: self.vehicle.speed < 0.2, timeout=10)
        last = self.vehicle.setpoints[-1]
        assert (last.vx, last.vy, last.vz) == (0, 0, 0)
        assert self.vehicle.position[2] == pytest.approx(HEIGHT, abs=0.3)


@pytest.mark.parametrize("kind", ["px4", "arducopter"])
@pytest.mark.parametrize("feeds_forward", [True, False])
def test_a_flight_from_take_off_to_hover(tadef, graph, kind, feeds_forward):
    bridge = {} if feeds_forward else {"feed_forward_topic": "none"}
    with Lab(tadef, graph, kind, **bridge) as lab:
        lab.take_off()
        lab.start()
        lab.reach("finished")
        lab.job.finish()
        lab.assert_hovering()
    run = load_run("o")
    result, miss = run.result, lab.true_miss(run.trajectory)
    print(f"margin {result.margin:.2f} s, true miss {miss:.3f} m")
    assert (result.outcome, result.reason, result.doubts) == ("intercepted", "", [])
    assert result.margin == pytest.approx(SCENARIO.margin, abs=0.5)
    assert miss < SCENARIO.capture_radius
    assert any(abs(one.afx) > 0.1 for one in lab.vehicle.setpoints) == feeds_forward

    topics = {role: f"{role}/state" for role in ("evader", "pursuer")}
    selection = Selection(odometry=topics | {"defender": "/uav2/mavros/local_position/odom"})
    raw = analyze_bag("o", selection, scenario=run.scenario).run.result
    assert (raw.outcome, raw.doubts) == ("intercepted", [])
    assert raw.margin == pytest.approx(result.margin, abs=0.1)


def test_a_slow_stream_is_refused_and_ctrl_c_leaves_a_hover(tadef, graph):
    with Lab(tadef, graph, "px4") as lab:
        lab.stream(1.0)
        lab.wait_for("comes at 1.0 Hz")
        assert "set_message_interval" in graph.call(Trigger, "engagement/start").message
        lab.take_off()
        lab.start()
        lab.reach("engaged")
        lab.job.process.send_signal(signal.SIGINT)
        lab.job.finish(None)
        lab.assert_hovering()


def test_the_doctor_before_and_after_the_take_off_and_a_pilot_who_takes_over(tadef, graph):
    def doctor(status):
        options = "--params-file", "params.yaml", "--params-file", "named.yaml"
        job = tadef.start("doctor", "--plant", "mavros", *options)
        graph.until(lambda: job.process.poll() is not None)
        return job.finish(status).out

    Path("named.yaml").write_text("defender_bridge: {ros__parameters: {vehicle_name: uav2}}")
    with Lab(tadef, graph, "arducopter") as lab:
        lab.stream(30.0)
        assert "the defender is not airborne" in doctor(1)
        lab.take_off()
        assert "armed, does not say whether it is airborne, in Guided mode" in doctor(0)
        lab.start()
        graph.until(lambda: lab.vehicle.speed > 0.3)
        lab.vehicle.obeys = False
        lab.reach("finished")
        lab.job.finish(1)
    assert load_run("o").result.reason == "the defender has left Guided mode"
