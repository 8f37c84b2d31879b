import json
import signal
import sys
import time
from functools import partial
from pathlib import Path
from platform import machine

import pytest
from support.marks import needs_signals
from support.processes import WITHOUT_ROS, in_process, same_results, wait_until

from tadef_ros.api import load_run, version

with_ros = partial(pytest.param, marks=pytest.mark.ros)


def test_a_run_needs_no_ros_and_repeats_from_its_scenario(tadef):
    job = tadef("run", "lab", "--json", "--set", "margin=4", "--out", "é 1", program=WITHOUT_ROS)
    assert job.json == json.loads(Path("é 1/result.json").read_text())
    assert job.json["margin"] == pytest.approx(4, abs=0.25)
    assert len(list(Path("é 1/figures").iterdir())) == 10
    assert same_results("é 1", in_process("é 1/scenario.yaml"))


def test_a_lost_engagement_is_a_finished_job_with_nulls(tadef):
    job = tadef("run", "lab", "--json", "--no-report", "--set", "defender.range=500")
    assert (job.json["outcome"], job.json["margin"]) == ("evader_captured", None)
    assert "warning: margin: this geometry cannot give" in job.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--set", "margin"], "expected KEY=VALUE"),
        (["run", "--set", "evader.law=nowhere:law"], "cannot load 'nowhere:law'"),
        (["run", "--speed", "2"], "--speed needs --ros"),
        with_ros(["run", "--ros", "--namespace", "a b"], "namespace"),
        with_ros(["run", "--ros", "--plant", "rotorpy"], "is above flight.max_speed"),
        (["compare", "nowhere"], "is this a run's folder?"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(tadef, arguments, message):
    assert message in tadef(*arguments, status=2).err
    assert not list(Path().iterdir())


def test_without_ros_the_ros_flag_says_what_to_do(tadef):
    has_wheels = (sys.platform, machine()) == ("linux", "x86_64") and sys.version_info < (3, 14)
    cure = "pip install '.[ros]'" if has_wheels else "build with colcon, or leave out --ros"
    cure = cure if sys.platform == "linux" else "and so needs Linux"
    assert cure in tadef("run", "--ros", program=WITHOUT_ROS, status=1).err


def test_a_law_beside_the_scenario_is_found_and_cannot_spoil_the_json(tadef):
    Path("mine").mkdir()
    Path("mine/s.yaml").write_text("time_limit: 0.1\nevader: {law: 'my_laws:drift'}")
    Path("mine/my_laws.py").write_text("print('hi')\ndef drift(s, g):\n    print(s)\n    return 2")
    job = tadef("run", "mine/s.yaml", "--json", "--no-report")
    assert job.json["control_effort"]["evader"] == pytest.approx(0.4)


def test_earlier_results_and_a_bad_folder_are_refused(tadef):
    Path("out").mkdir()
    Path("out/result.json").write_text("precious")
    assert "holds earlier results" in tadef("run", "--out", "out", status=2).err
    assert "cannot use it" in tadef("run", "--out", "out/result.json/below", status=2).err
    assert [path.read_text() for path in Path("out").iterdir()] == ["precious"]


@pytest.mark.thorough
@pytest.mark.parametrize("options", [(), with_ros(("--ros",))])
def test_a_failing_write_is_a_clear_error_and_leaves_no_half_file(tadef, options, monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    job = tadef("run", "--no-report", "--out", "o", *options, preexec_fn=no_room, status=1)
    assert "cannot write" in job.err
    assert not list(Path("o").glob(".partial*"))


@pytest.mark.thorough
@needs_signals
def test_ctrl_c_keeps_the_steps_so_far(tadef):
    job = tadef.start("run", "--set", "rate_hz=8000", "--json", "--out", "o")
    wait_until(Path("o/scenario.yaml").exists)
    time.sleep(0.5)
    job.process.send_signal(signal.SIGINT)
    job.process.send_signal(signal.SIGINT)
    assert job.finish(130).json["reason"] == "interrupted"
    assert len(load_run("o").trajectory) == job.json["steps"] + 1 > 1


def test_list(tadef):
    assert {"lab", "unshared_augmented_pn", "time_margin", "weave,"} <= set(
        tadef("list").out.split()
    )


@pytest.mark.thorough
def test_the_version_is_printed_and_kept_and_figures_may_be_svg(tadef):
    assert tadef("--version").out == f"tadef {version()}\n"
    tadef("run", "lab", "--svg", "--out", "o")
    assert Path("o/tadef_version.txt").read_text() == f"tadef_ros {version()}\n"
    assert ["<svg" in path.read_text() for path in Path("o/figures").glob("*.svg")] == [True] * 5


def test_the_help_gives_each_description_whole(tadef):
    text = " ".join(tadef("--help").out.split("Commands:")[1].split())
    assert "..." not in text
    assert "RUN is its number in runs.csv." in text


def test_a_law_that_keeps_state_gets_a_plain_warning(tadef):
    Path("leaky.py").write_text("calls = []\ndef law(s, g):\n    calls.append(1)\n    return 0")
    job = tadef("run", "lab", "--no-report", "--set", "defender.law=leaky:law")
    assert job.err.startswith("warning: the law 'leaky:law' keeps state between runs")
    assert ".py" not in job.err.splitlines()[0]
