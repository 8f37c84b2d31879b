"""`tadef rehearse`: what it refuses, whom it can arm, and flights on the real autopilots."""

import csv
import math
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import numpy as np
import psutil
import pytest
from support.processes import wait_until

from tadef_ros.api import load_scenario, run_scenario
from tadef_ros.cli import rehearse
from tadef_ros.errors import InputError
from tadef_ros.flight.preflight.trial import hover_of
from tadef_ros.launcher.engagement import Engagement
from tadef_ros.launcher.rehearsal import ports
from tadef_ros.launcher.rehearsal.autopilots import ArduCopterBuild, Px4Build
from tadef_ros.launcher.rehearsal.field import on_earth, on_field
from tadef_ros.launcher.rehearsal.rehearsal import RehearsedFlight
from tadef_ros.launcher.rehearsal.truth import Truth, judge_truth
from tadef_ros.results.folder import load_run
from tadef_ros.results.provenance import Provenance, provenance_of

ROOT = Path(__file__).resolve().parents[2]
AIRFRAME = "build/px4_sitl_default/etc/init.d-posix/airframes/10040_sihsim_quadx"
ONE_VEHICLE = ["--set", "flight.evader.virtual=true", "--set", "flight.pursuer.virtual=true"]


def write(path, text=""):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)
    return path.resolve()


@pytest.fixture
def trees():
    """The files of both source trees, with programs that fail at once."""
    for build in (Px4Build, ArduCopterBuild):
        write("tree" / build.program_in_tree, "#!/bin/sh\necho out of order\nexit 3\n")
    write(f"tree/{AIRFRAME}")
    write(f"tree/{ArduCopterBuild.DEFAULTS}")


@pytest.fixture
def mavlink():
    return pytest.importorskip("pymavlink.dialects.v20.ardupilotmega")


@pytest.fixture
def link_port():
    return ports.vehicle_ports(int(os.environ["ROS_DOMAIN_ID"]), 1).link


@pytest.mark.parametrize("build", [Px4Build, ArduCopterBuild])
def test_a_build_is_found_from_its_tree_its_build_folder_or_its_program(trees, build):
    program = "tree" / build.program_in_tree
    for path in (Path("tree"), program.parents[1], program):
        assert build(path).program == program.resolve()


def test_a_program_that_cannot_be_run_or_was_moved_is_refused(trees):
    program = "tree" / Px4Build.program_in_tree
    with pytest.raises(InputError, match="leave the program where it was built"):
        Px4Build(Path(shutil.copy(program, ".")))
    program.chmod(0o644)
    with pytest.raises(InputError, match="may not be run"):
        Px4Build(program)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "give either --px4 PATH or --arducopter PATH"),
        (["--px4", "tree", "--arducopter", "tree"], "give either"),
        (["--px4", "nowhere"], "--px4: nowhere: there is no such file"),
        (["--arducopter", "tree/Tools"], "./waf copter"),
        (["--px4", "tree/build/sitl/bin/arducopter"], "make px4_sitl_default"),
    ],
)
def test_a_missing_or_wrong_path_is_refused(tadef, trees, arguments, words):
    assert words in tadef("rehearse", *arguments, status=2).err
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["--set", "flight.max_speed=1"], "cannot be flown"),
        ([*ONE_VEHICLE, "--set", "flight.defender.virtual=true"], "every agent is virtual"),
    ],
)
def test_a_bad_scenario_is_refused_before_anything_starts(tadef, trees, mavlink, settings, words):
    job = tadef("rehearse", "--px4", "tree", *settings, status=2)
    assert words in job.err
    assert "Starting" not in job.err


@pytest.mark.parametrize(
    ("missing", "options", "words"),
    [
        ("pymavlink", [], "pip install pymavlink"),
        ("agent", [], "MicroXRCEAgent is not on the PATH"),
        ("px4_msgs", [], "build the branch of PX4/px4_msgs"),
        ("mavros", ["--mavros"], "install MAVROS"),
    ],
)
def test_what_is_not_installed_is_named(tadef, trees, mavlink, missing, options, words):
    if missing != "agent":
        write("bin/MicroXRCEAgent")
    tadef.environment |= {"PATH": str(Path("bin").resolve()), "AMENT_PREFIX_PATH": sys.prefix}
    hidden = f"import sys; sys.modules['{missing}'] = None"
    program = (sys.executable, "-c", f"{hidden}; from tadef_ros.cli.main import main; main()")
    assert words in tadef("rehearse", "--px4", "tree", *options, program=program, status=1).err


def test_a_simulator_that_dies_is_quoted(tadef, trees, mavlink, stacks, monkeypatch):
    monkeypatch.setenv("PATH", str(write("bin/MicroXRCEAgent").parent), prepend=os.pathsep)
    job = tadef("rehearse", "--px4", "tree", *ONE_VEHICLE, status=1)
    assert "the defender's PX4 failed with status 3\n  out of order" in job.err


def test_the_domain_is_neither_the_users_nor_one_in_which_something_runs(monkeypatch):
    reserved = [ports.reserve_empty_domain() for _ in range(3)]
    users, busy, free = (domain for domain, _ in reserved)
    offered = iter(reserved)
    monkeypatch.setattr(ports, "reserve_domain", lambda: next(offered))
    monkeypatch.setenv("ROS_DOMAIN_ID", str(users))
    with socket.socket(type=socket.SOCK_DGRAM) as node:
        node.bind((ports.LOOPBACK, 7410 + 250 * busy))  # where a first node listens
        domain, lock = ports.reserve_empty_domain()
    lock.close()
    assert domain == free


def test_a_place_on_the_field_comes_back_from_the_earth():
    latitude, longitude, altitude = on_earth((43.0, -37.0, 6.0))
    back = on_field(round(latitude * 1e7), round(longitude * 1e7), altitude)
    assert back == pytest.approx((43.0, -37.0, 6.0), abs=0.01)


def test_nothing_else_in_the_package_can_arm_or_change_a_mode():
    ways = re.compile(
        r"import pymavlink|from pymavlink|mavutil|mavsdk|SOCK_DGRAM"  # MAVLink itself
        r"|CommandBool|CommandTOL|SetMode|cmd/arming|cmd/takeoff|set_mode|OverrideRCIn"  # MAVROS
        r"|VehicleCommand|vehicle_command"  # PX4 over DDS
        r"|ArmMotors|arm_motors|ModeSwitch|mode_switch"  # ArduPilot over DDS
        r"|srv/Arm\b|/arm\b"  # Crazyswarm2
        r"|ARM_DISARM|DO_SET_MODE|NAV_TAKEOFF"
    )
    sources = [*ROOT.glob("tadef_ros/**/*.py"), *ROOT.glob("launch/*.py")]
    texts = {path: path.read_text() for path in sources if path.parent.name != "rehearsal"}
    assert [path.name for path, text in texts.items() if ways.search(text)] == []
    users = [path.name for path, text in texts.items() if "launcher.rehearsal" in text]
    assert users == ["rehearse.py"]


def test_a_rehearsal_sends_only_through_its_link_and_never_through_ros():
    texts = {path.name: path.read_text() for path in ROOT.glob("tadef_ros/launcher/rehearsal/*.py")}
    sends = re.compile(r"\.(sendto|sendall|sendmsg|connect)\(|mavutil|import rclpy|from rclpy|ros2")
    assert [name for name, text in texts.items() if sends.search(text)] == ["link.py"]


# Sends a packet to a port again and again, and prints what it gets back.
TALKER = """
import socket, sys
own = socket.socket(type=socket.SOCK_DGRAM)
own.settimeout(0.02)
while True:
    own.sendto(bytes.fromhex(sys.argv[2]), ("127.0.0.1", int(sys.argv[1])))
    try:
        print(own.recv(999).hex(), flush=True)
    except TimeoutError:
        pass
"""


@contextmanager
def running(*command):
    words = [sys.executable, *map(str, command)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, start_new_session=True) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("is_ours", "has_truth"), [(True, True), (False, True), (True, False)], ids=str
)
def test_a_command_reaches_only_our_own_process_and_only_if_it_is_a_simulator(
    mavlink, link_port, is_ours, has_truth
):
    from tadef_ros.launcher.rehearsal.link import SimulatorLink

    truth = mavlink.MAVLink_sim_state_message(*[0] * 21)
    said = truth if has_truth else mavlink.MAVLink_heartbeat_message(2, 3, 0, 0, 3, 3)
    packet, heard = said.pack(mavlink.MAVLink(None, 1, 1)).hex(), []
    arm = mavlink.MAVLink_command_long_message(1, 1, 400, 0, 1, *[0] * 6)
    with (
        running("-c", "import time; time.sleep(60)") as silent,
        running("-c", TALKER, link_port, packet) as talker,
    ):
        ours = talker if is_ours else silent
        with closing(SimulatorLink(link_port, ours, lambda *one: heard.append(one))) as link:
            wait_until(lambda: psutil.Process(talker.pid).num_fds() > 3 and (heard or not is_ours))
            for _ in range(10):
                link.send(arm)
                time.sleep(0.05)
        talker.kill()
        assert bool(talker.stdout.read()) == (is_ours and has_truth)
    assert bool(heard) == is_ours


# A clock that gains 20 ms at each step, and sleeps for only a quarter of that.
HASTY = """
import socket, sys, time
from pymavlink.dialects.v20 import common
own, began = socket.socket(type=socket.SOCK_DGRAM), time.monotonic()
for step in range(100):
    packet = common.MAVLink_attitude_message(20 * step, *[0] * 6).pack(common.MAVLink(None))
    own.sendto(packet, ("127.0.0.1", int(sys.argv[1])))
    time.sleep(0.5 if step == 20 else 0.005)
print(time.monotonic() - began)
sys.exit(7)
"""


def test_the_pacer_holds_a_fast_clock_back_and_lets_it_make_up_a_stall(mavlink, link_port):
    pacer = ["-m", "tadef_ros.launcher.rehearsal.pacer", link_port]
    with running(*pacer, sys.executable, "-c", HASTY, link_port) as process:
        assert float(process.stdout.read()) == pytest.approx(2.0, abs=0.35)
        assert process.wait() == 7


def path_of(run, role, shift=(0.0, 0.0)):
    table = run.trajectory
    x, y, vx, vy = (table[f"{role}_{name}"] for name in ("x", "y", "vx", "vy"))
    level = np.zeros(len(table))
    return np.column_stack([table["t"], x + shift[0], y + shift[1], level, vx, vy, level])


def test_the_truth_is_judged_as_our_own_result_is(recorded):
    run = load_run(recorded)
    same = judge_truth(run, recorded, "/team/a", {"defender": path_of(run, "defender")})
    assert same == pytest.approx((run.result.miss_distance, run.result.margin), abs=1e-3)
    assert f"{run.result.margin:.2f} s (we measured" in str(same.beside(run.result))

    aside = judge_truth(run, recorded, "/team/a", {"defender": path_of(run, "defender", (-2, -2))})
    assert aside.true_miss_distance > run.scenario.capture_radius
    assert math.isnan(aside.true_margin)
    assert "there was no true interception" in str(aside.beside(run.result))


def test_the_page_of_a_rehearsal_says_what_flew_and_gives_the_truth():
    run, folder = run_scenario(load_scenario("lab", {"rate_hz": 10})), Path()
    Provenance(flown_on="PX4's simulated vehicles").save(folder)
    engagement = Engagement(run.scenario, folder, "/", [], [], ExitStack())
    flight = RehearsedFlight(engagement, run, Truth(0.25, 5.125), {}, "")
    rehearse._present(flight, "lab", report=True, as_json=True)
    page = Path("report.html").read_text()
    assert ("A flight on PX4" in page, "0.250 m (we measured" in page) == (True, True)
    assert "report.html" in provenance_of(folder).outputs


def real(variable, *options):
    """Return the options that fly the build which an environment variable names."""
    path, option = os.environ.get(variable), f"--{variable.removeprefix('TADEF_').lower()}"
    absent = pytest.mark.skipif(not path, reason=f"{variable} names no build of the autopilot")
    marks = [pytest.mark.real_time, absent]
    return pytest.param([option, path, *options], marks=marks, id="".join([option, *options]))


PX4, ARDUCOPTER = real("TADEF_PX4"), real("TADEF_ARDUCOPTER")


def rehearse_until_engaged(tadef, *options):
    job = tadef.start("rehearse", *options, "--out", "out", "--json")
    bag = Path("out/bag/bag.mcap")
    wait_until(lambda: job.process.poll() or (bag.exists() and bag.stat().st_size > 2e5), 200)
    assert job.process.poll() is None, job
    job.children = psutil.Process(job.process.pid).children(recursive=True)
    return job


@pytest.mark.parametrize("autopilot", [PX4, real("TADEF_PX4", "--mavros"), ARDUCOPTER])
def test_three_vehicles_fly_lab_on_a_real_autopilot(tadef, autopilot):
    job = rehearse_until_engaged(tadef, *autopilot).finish()
    job.assert_no_process_left()
    assert job.json["outcome"] == "intercepted"
    assert job.json["true_miss_distance"] < 1.0  # PX4's GPS may truly make it miss
    assert job.json["true_margin"] in (None, pytest.approx(job.json["margin"], abs=1.0))
    assert "True miss distance" in Path("out/report.html").read_text()

    with Path("out/true_paths.csv").open() as file:
        first = {row["role"]: row for row in reversed([*csv.DictReader(file)])}
    scenario = load_run("out").scenario
    for role in scenario.real_roles():
        assert math.dist([float(first[role][axis]) for axis in "xyz"], hover_of(scenario, role)) < 2
    tadef("verify", "out")
    tadef("report", "out")


@pytest.mark.parametrize("autopilot", [PX4, ARDUCOPTER])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_all_that_was_started(tadef, autopilot, number):
    job = rehearse_until_engaged(tadef, *autopilot, *ONE_VEHICLE)
    job.process.send_signal(number)
    job.finish(128 + number).assert_no_process_left()
    assert (job.json["fault"], job.json["true_margin"]) == ("interrupted", None)


@pytest.mark.parametrize("autopilot", [PX4, ARDUCOPTER])
def test_a_simulator_that_dies_in_flight_ends_the_rest(tadef, autopilot):
    job = rehearse_until_engaged(tadef, *autopilot, *ONE_VEHICLE)
    next(child for child in job.children if child.name() in ("px4", "arducopter")).kill()
    job.finish(1).assert_no_process_left()
    assert re.search(r"the defender's \w+ was killed by signal 9", job.err)
