"""`base:` in a scenario file."""

from pathlib import Path

import pytest

from tadef_ros.api import InputError, load_scenario, load_study, run_scenario
from tadef_ros.launcher.engagement import settings_of
from tadef_ros.launcher.roster import Request
from tadef_ros.scenario.loading import law_folder_of, to_text


def saved(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)
    return name


def test_a_file_starts_from_its_base_and_that_from_its_own():
    saved("a/ours.yaml", "base: room\nmargin: 2\nseed: 4")
    name = saved("a/today.yaml", "base: ours.yaml\nmargin: 3\npursuer: {bearing_deg: -40}")
    scenario = load_scenario(name)
    assert scenario == load_scenario("room", {"margin": 3, "seed": 4, "pursuer.bearing_deg": -40})
    assert (
        settings_of(Request(name)).scenario
        == load_study({"scenario": name, "runs": 1}).scenario
        == scenario
    )
    assert "base" not in to_text(scenario)
    assert load_scenario(saved("only.yaml", "base: Lab")) == load_scenario("lab")


def test_a_law_is_found_beside_the_base_that_names_it():
    saved("a/beside_its_base.py", "def law(situation, gains):\n    return 0.0")
    saved("a/ours.yaml", "base: room\nevader: {law: 'beside_its_base:law'}")
    scenario = load_scenario(name := saved("b/today.yaml", "base: ../a/ours.yaml"))
    assert law_folder_of(name, scenario).samefile("a")
    assert run_scenario(scenario).result.control_effort["evader"] == 0


@pytest.mark.parametrize(
    ("other", "saying"),
    [
        (
            "base: ./a.yaml",
            "^b.yaml: base: the bases go round in a loop: a.yaml, which is based on b.yaml, ",
        ),
        ("base: b.yaml", "loop"),
        ("base: rom", "^b.yaml: base: rom: no such file.*did you mean 'room'"),
        ("base: [room, lab]", "name one shipped scenario"),
        ("base:", "name one shipped scenario"),
        ("base: sharing", "this is a study"),
        ("margin: -1", "^b.yaml: margin"),
    ],
)
def test_a_wrong_base_names_its_file(other, saying):
    saved("b.yaml", other)
    with pytest.raises(InputError, match=saying):
        load_scenario(saved("a.yaml", "base: b.yaml"))


def test_only_a_file_has_a_base():
    with pytest.raises(InputError, match="only a scenario file can have a base"):
        load_scenario("lab", {"base": "room"})
