import math
import re
import shlex
import shutil
import subprocess
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation
from support.bags import odometry

from tadef_ros.api import load_scenario
from tadef_ros.flight.bridge.setpoint import Command, SetpointMaker
from tadef_ros.flight.plan import RunUp, plan_problems
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.flight.stacks.gazebo import RESPONSE_TIMES, gazebo_files
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.guidance.state import ROLES
from tadef_ros.sources.frames import Convention, Motion

LAB = load_scenario("lab")


def test_ned_with_a_body_twist():
    """Nose to the east, 5 m up, flying forward and a little to the right, which is south."""
    convention = Convention("ned", "body", (100, 0, 0))
    motion = convention.motion(odometry(0, (1, 2, -5), (3, 1, 0), yaw=math.pi / 2))
    assert motion.position == pytest.approx((102, 1, 5))
    assert motion.velocity == pytest.approx((3, -1, 0))
    climb = np.array([3.0, -1.0, 0.5])
    assert convention.setpoint(climb, motion, "body") == pytest.approx((3, 1, -0.5))
    assert convention.setpoint(climb, motion, "world") == pytest.approx((-1, 3, -0.5))


@pytest.mark.parametrize("role", ROLES)
def test_the_run_up_is_consistent_and_ends_at_the_start(role):
    run_up = RunUp(LAB, role)
    times = np.linspace(-run_up.duration - 1, 0, 2000)
    positions, velocities = map(np.array, zip(*map(run_up.at, times), strict=True))
    assert np.gradient(positions, times, axis=0) == pytest.approx(velocities, abs=0.01)
    assert not velocities[0].any()
    assert np.hypot(*velocities[-1]) == pytest.approx(LAB.agent(role).speed)


def test_setpoints_keep_to_the_limits_and_the_height():
    maker, low = (
        SetpointMaker(LAB, "defender"),
        Motion(np.array([0, 0, 3.9]), np.zeros(3), np.eye(3)),
    )
    history = []
    for _ in range(300):
        maker.update(Phase.ENGAGED, 1.0, 0.02, low, Command(50, 50, 0))
        history.append(maker.velocity)
    assert np.linalg.norm(history, axis=1).max() == pytest.approx(LAB.flight.max_speed)
    assert np.abs(np.diff(history, axis=0)).max() == pytest.approx(3 * 0.02)
    assert history[5][2] > 0


def test_a_plan_that_cannot_be_flown_says_why():
    assert not list(plan_problems(LAB))
    changes = {"flight.defender.height": 2.5, "pursuer.range": 90, "evader.speed": 9}
    problems = "\n".join(plan_problems(load_scenario("lab", changes)))
    for cause in ("flight.separation", "outside the geofence", "flight.max_speed"):
        assert cause in problems


def test_the_ros_gz_bridge_carries_the_presets_topics():
    entries = yaml.safe_load(gazebo_files(LAB)[Path("bridge.yaml")])
    directions = {entry["ros_topic_name"]: entry["direction"] for entry in entries}
    for role in ROLES:
        assert [directions[t] for t in PRESETS["gazebo"].topics(role)] == ["GZ_TO_ROS", "ROS_TO_GZ"]


def test_fortress_gets_its_own_names():
    files = gazebo_files(LAB, "multirotor", is_fortress=True)
    assert not re.search(r"gz[-:.]|actuator_number", "".join(files.values()))
    assert "ignition::gazebo::systems::OdometryPublisher" in files[Path("world.sdf")]


def how_far_out(scenario, points):
    """Return how near the points come to the edge of Gazebo's view, which is at 1."""
    config = gazebo_files(scenario)[Path("gui.config")].partition("?>")[2]
    gui = ElementTree.fromstring(f"<gui>{config}</gui>")
    assert [name.text for name in gui.iter("entity_name")] == list(scenario.real_roles())
    *place, roll, pitch, yaw = map(float, gui.findtext("*/camera_pose").split())
    seen = Rotation.from_euler("xyz", (roll, pitch, yaw)).inv().apply(np.subtract(points, place))
    assert (seen[:, 0] > 0).all()
    across = math.tan(math.radians(float(gui.findtext("*/horizontal_fov"))) / 2)
    tall = across * (int(gui.findtext("window/height")) - 50) / int(gui.findtext("window/width"))
    return np.abs(seen[:, 1:] / seen[:, :1] / (across, tall)).max()


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("lab", {}),
        ("room", {"flight.evader.virtual": True}),
        ("room", {"flight.geofence_min": [-7, -2.5, 0.2], "flight.geofence_max": [7, 2, 2]}),
    ],
)
def test_the_window_just_holds_the_field(name, changes):
    scenario = load_scenario(name, changes)
    low, high = scenario.flight.geofence_min, scenario.flight.geofence_max
    assert 0.9 < how_far_out(scenario, [*product(*zip(low, high, strict=True))]) < 1.001


def test_a_boundless_field_does_not_shrink_the_vehicles_to_nothing():
    changes = {"flight.geofence_min": [-1e6, -1e6, -1e6], "flight.geofence_max": [1e6, 1e6, 1e6]}
    starts = [(*RunUp(LAB, role).staging_point, LAB.vehicle(role).height) for role in ROLES]
    assert 0.15 < how_far_out(load_scenario("lab", changes), starts) < 1


@pytest.mark.thorough
def test_the_real_sdf_parser_accepts_the_world():
    listed = shutil.which("pkg-config") and subprocess.check_output(
        ["pkg-config", "--list-all"], text=True
    )
    library = next((word for word in (listed or "").split() if word.startswith("sdformat1")), None)
    if not library:
        pytest.skip("libsdformat-dev is not installed")
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", library], text=True)
    source = Path(__file__).with_name("list_models.cc")
    subprocess.run(["c++", "-std=c++17", source, "-o", "check", *shlex.split(flags)], check=True)
    for model in RESPONSE_TIMES:
        Path("world.sdf").write_text(gazebo_files(LAB, model)[Path("world.sdf")])
        checked = subprocess.run(
            ["./check", Path("world.sdf").resolve()], capture_output=True, text=True
        )
        assert (checked.returncode, checked.stderr) == (0, "")
    places = {
        name: list(map(float, rest)) for name, *rest in map(str.split, checked.stdout.splitlines())
    }
    assert places["pursuer"] == pytest.approx([35.355, -35.355, 6], abs=1e-3)
    assert set(places) == {"ground", *ROLES}
