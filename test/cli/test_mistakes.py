"""A likely mistake is named, in the words of the interface through which it was made."""

import shutil
from pathlib import Path

import pytest

from tadef_ros.api import InputError, analyze, load_run, load_scenario, load_study
from tadef_ros.cli.main import tadef as command
from tadef_ros.resources import share_folder

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(autouse=True)
def files():
    shutil.copytree(STORED / "study_format_1" / "finished", "study")
    shutil.copytree(STORED / "format_1", "run")
    shutil.copy(share_folder() / "config" / "params.yaml", ".")
    Path("take.csv").write_text("t,a_x,a_y,b_x,b_y,c_x,c_y\n0,0,0,1,0,9,9\n1,0,1,2,0,8,8\n")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("compare run study", "study: this is not one run's folder, but that of a study"),
        ("animate study", "but that of a study"),
        ("analyze study", "but that of a study"),
        ("rerun run 0", "run: holds no study.yaml"),
        ("run defender_laws", "is a study, not a scenario; run it with: tadef study defender_laws"),
        ("check study/study.yaml", "is a study, not a scenario"),
        ("study lab", "is a scenario, not a study; run it with: tadef run lab"),
        ("study run/scenario.yaml", "is a scenario, not a study"),
        ("run params.yaml", "a ROS params file; give it as --params-file"),
        ("run --set defender.gains.c=600", "defender.gains.paper.c (the defender's law is now"),
        ("run --set defender.gains.xi=1", "name the law too: defender.gains.sampled.xi"),
        ("run --set defender.gains.pn=4", "name the gain too"),
        ("run --set link=0.2", "default with --set: link: this holds further keys"),
        ("analyze take.csv", "a, b, c\nName the vehicles with --evader, --defender, --pursuer"),
    ],
)
def test_on_the_command_line(words, message):
    with pytest.raises(InputError) as error:
        command.main(words.split(), standalone_mode=False)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: load_scenario("lab", {"margin": -1}), "lab with 'changes': margin: must not"),
        (lambda: load_scenario("sharing"), "load it with load_study"),
        (lambda: load_study("time_margin", {"margin": 4}), "cannot be set too"),
        (lambda: load_run("study"), "use load_study_result"),
        (lambda: analyze("run", changes={"margni": 4}), "did you mean 'margin'?"),
        (lambda: analyze("run", skip=3, until=2), "skip=3 must be less than until=2"),
        (lambda: analyze("take.csv"), "Name the vehicles with 'evader', 'defender', 'pursuer'"),
        (lambda: analyze("take.csv", evader="d"), "'evader': there is no 'd'"),
    ],
)
def test_in_python(call, message):
    with pytest.raises(InputError) as error:
        call()
    assert message in str(error.value)
    assert "--" not in str(error.value)


def test_a_damaged_result_shows_no_python_error():
    Path("run/result.json").write_text('{"format": 1}')
    with pytest.raises(InputError, match=r"is damaged, or was not written by tadef for a run$"):
        load_run("run")
