"""The operator's screen, at 80 by 24."""

import math
from types import SimpleNamespace as Message

import pytest
from rich.console import Console

from tadef_ros import topics
from tadef_ros.api import load_scenario
from tadef_ros.cli.screen import QUIT, Screen
from tadef_ros.scenario.loading import to_text


def heard(phase="holding", reason="", scenario="room"):
    status = Message(phase=phase, reason=reason, outcome="", time=2.0, margin=math.nan)
    return {
        topics.STATUS: (status, 0.0),
        topics.SCENARIO: (Message(data=to_text(load_scenario(scenario))), 0.0),
        "defender/state": (Message(x=2.5, y=-1.0, vx=0.3, vy=0.4), 0.0),
        "defender/vehicle": (Message(height=1.2), 0.0),
        "defender": ({"mode": "not Offboard", "battery": "87%"}, 0.0),
    }


def shown(screen, now=0.5, answer=None, size=(80, 24)):
    console = Console(width=size[0], height=size[1], legacy_windows=False)
    with console.capture() as capture:
        console.print(screen.drawn(now, answer, size))
    return capture.get()


@pytest.mark.parametrize("scenario", ["room", "lab"])
def test_it_shows_what_prevents_a_start_and_each_vehicle(scenario):
    text = shown(Screen(heard(reason="[red]its battery\x1b[2J is low " * 20, scenario=scenario)))
    lines = text.splitlines()
    assert (lines[0].strip(), len(lines) <= 24, "\x1b" in text) == (
        "HOLDING: cannot start",
        True,
        False,
    )
    assert lines[2].startswith("[red]its battery?[2J is low")
    fence = "0.50" if scenario == "room" else "17.50"
    assert " ".join(lines[7].split()) == f"defender 2.50 -1.00 1.20 0.50 {fence} not Offboard 87%"
    assert lines[6].rstrip().endswith("NO DATA")
    assert lines[-1].startswith("└")


def test_the_plan_has_north_up_and_east_to_the_right():
    plan = [
        line[1:].partition("│")[0]
        for line in shown(Screen(heard())).splitlines()
        if line.startswith("│")
    ]
    (row,) = (number for number, line in enumerate(plan) if "D" in line)
    assert (row, plan[row].index("D")) == (int(4 / 6 * len(plan)), int(5.5 / 6 * len(plan[0])))


def test_old_data_looks_old_and_a_lost_referee_is_said():
    screen = Screen(heard("engaged"))
    assert not {"LOST", "OLD"} & {*shown(screen, 0.999).split()}
    assert "REFEREE LOST 1 s ago, while engaged" in shown(screen, 1.0)
    assert "1 s OLD" in shown(screen, 1.0)
    assert "LOST" not in shown(Screen(heard("finished")), 9.0)
    assert "NO REFEREE" in shown(Screen({}), size=(10, 3)).replace("\n", " ")


@pytest.mark.parametrize(
    ("phase", "presses", "wish"),
    [
        ("engaged", [(" ", 0)], topics.ABORT),
        ("engaged", [("x y", 99)], topics.ABORT),
        ("holding", [("s", 0), (" ", 0)], topics.ABORT),
        ("holding", [("s", 0), ("y", 0.9)], topics.START),
        ("holding", [("s", 0)], ""),
        ("holding", [("y", 0)], ""),
        ("holding", [("sy", 0)], ""),
        ("holding", [("s", 0), ("n", 0), ("y", 0)], ""),
        ("holding", [("s", -5), ("y", 0)], ""),
        ("holding", [("s", 0), ("y", 1.0)], ""),
        ("engaged", [("s", 0), ("y", 0)], ""),
        ("engaged", [("q", 0)], QUIT),
    ],
)
def test_the_keys(phase, presses, wish):
    screen = Screen(heard(phase))
    assert [screen.press(*press) for press in presses][-1] == wish


def test_an_abort_without_an_answer_is_said():
    screen = Screen(heard("engaged"))
    screen.press(" ", 0)
    assert "abort: asked, no answer yet" in shown(screen)
    assert "abort: stopped" in shown(screen, answer=(True, "stopped"))
