from pathlib import Path

import pytest

from tadef_ros.api import InputError, load_scenario
from tadef_ros.launcher.roster import Request, engagement_nodes, vehicle_topics
from tadef_ros.launcher.settings import apply_params_file, scenario_in

GAIN = "{ros__parameters: {gains: {sampled: {xi: '2'}}}}"


def apply(text, encoding="utf-8", **request):
    Path("p.yaml").write_text(text, encoding=encoding)
    nodes = engagement_nodes(Request(**request))
    return apply_params_file(Path("p.yaml"), nodes, load_scenario(), "/team")


@pytest.mark.parametrize(
    "text",
    [
        f"defender: {GAIN}",
        f"/**/defender: {GAIN}",
        f"/team/defender: {GAIN}",
        f"team: {{defender: {GAIN}}}",
        f"/**: {{defender: {GAIN}}}",
        "/**: {ros__parameters: {defender.gains.sampled.xi: 2e0, mode: LockStep}}",
    ],
)
def test_gains_reach_the_scenario_however_the_node_is_named(text):
    expected = load_scenario(changes={"defender.gains.sampled.xi": 2})
    assert apply(text, "utf-16").scenario == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"defendr: {GAIN}", "unknown node; did you mean 'defender'"),
        ("defender: {ros_parameters: {law: pn}}", "expected 'ros__parameters:'"),
        ("simulator: {ros__parameters: {sped: 1}}", "sped: .*did you mean 'speed'"),
        ("simulator: {ros__parameters: {speed: '1,5'}}", "speed: .*comma"),
        ("evader: {ros__parameters: {max_accel: -1}}", "evader.max_accel: must not be negative"),
        (
            "{evader: {ros__parameters: {seed: 1}}, simulator: {ros__parameters: {seed: 2}}}",
            "seed: the nodes of a run share one scenario",
        ),
        ("evader: {ros__parameters: {max_accel: 1, max_accel_g: 1}}", "not both"),
    ],
)
def test_a_bad_params_file(text, message):
    with pytest.raises(InputError, match=f"p.yaml.*{message}"):
        apply(text)


def test_a_section_for_another_node_is_not_ignored_silently():
    assert "no such node" in apply(f"/other/defender: {GAIN}").notes[0]


def sections(*pairs):
    return "\n".join(f"{pattern}: {{ros__parameters: {{{text}}}}}" for pattern, text in pairs)


@pytest.mark.parametrize(
    ("pairs", "changes", "note"),
    [
        ([("/**", "margin: 4"), ("/team/defender", "margin: 3")], {"margin": 3}, None),
        ([("/**", "margin: 4"), ("defender", "margin: 3")], {"margin": 3}, None),
        ([("defender", "margin: 3"), ("/**", "margin: 4")], {"margin": 4}, "4 replaces 3"),
        ([("defender", "margin: 3"), ("evader", "margin: 2")], {"margin": 3}, "2 is not used"),
        ([("defender", "margin: 3"), ("evader", "margin: 3.0")], {"margin": 3}, None),
        ([("/**", "margin: 4"), ("/defender", "margin: 3")], {"margin": 4}, "/**/defender would"),
        ([("/**", "seed: 4"), ("simulator", "seed: 3")], {"seed": 3}, None),
        (
            [("/**", "pursuer.law: weave"), ("pursuer", "law: pure_pn")],
            {"pursuer.law": "pure_pn"},
            None,
        ),
        (
            [("/**", "defender.max_accel_g: 4"), ("defender", "max_accel: 3")],
            {"defender.max_accel": 3},
            None,
        ),
    ],
)
def test_the_nodes_sections_make_one_scenario(pairs, changes, note):
    _, scenario, notes = apply(sections(*pairs))
    assert scenario == load_scenario(changes=changes)
    assert [note in one for one in notes] == [True] * bool(note)


def test_the_scenario_that_a_file_names_serves_unless_an_argument_gives_one():
    nodes, scenario, notes = apply(sections(("defender", "scenario: lab")))
    assert scenario == load_scenario()
    assert "'lab' is not used" in notes[0]
    assert scenario_in(Path("p.yaml"), nodes, "/") == "lab"
    apply(sections(("defender", "scenario: lab"), ("evader", "scenario: default")))
    with pytest.raises(InputError, match=r"p.yaml: defender: scenario: .* share one"):
        scenario_in(Path("p.yaml"), nodes, "/")


def test_the_recorder_follows_a_bridges_own_topics():
    text = "evader_bridge: {ros__parameters: {odometry_topic: /mocap/e, setpoint_type: Twist}}"
    topics = vehicle_topics(apply(text, plant="mavros").nodes).split()
    assert topics[:2] == [
        "/mocap/e:nav_msgs/msg/Odometry",
        "evader/mavros/setpoint_velocity/cmd_vel:geometry_msgs/msg/Twist",
    ]


@pytest.mark.thorough
def test_the_command_takes_several_files_and_their_scenario(tadef):
    Path("a.yaml").write_text(sections(("/**", "scenario: lab, rate_hz: 10, margin: 4")))
    Path("b.yaml").write_text(sections(("/defender", "margin: 3")))
    files = ("--params-file", "a.yaml", "--params-file", "b.yaml")
    tadef("run", "--ros", "--no-report", "--no-viewer", "--out", "o", *files)
    assert load_scenario("o/scenario.yaml") == load_scenario("lab", {"rate_hz": 10, "margin": 3})
