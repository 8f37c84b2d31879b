"""A script that was written for an earlier release still runs, and is told the new names."""

import subprocess
import sys
from pathlib import Path

import pytest
from support import released

RELEASED = Path(__file__).with_name("stored") / "released_names.txt"


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)


@pytest.mark.ros
def test_every_released_name_is_there_and_takes_the_calls_that_it_took():
    assert python(released.__file__, RELEASED).stdout.strip() == ""


@pytest.mark.parametrize(
    ("now", "is_refused"),
    [
        (lambda path, rate=1, more=2, *, trust=False: 0, False),
        (lambda path, rate, *, trust=False: 0, True),
        (lambda path, rate=1, *, trust=False, more: 0, True),
        (lambda path, period=1, *, trust=False: 0, True),
        (lambda path, rate=1: 0, True),
    ],
)
def test_a_changed_signature_is_noticed(now, is_refused):
    assert bool(released.refusal(now, ["path", "rate=", "*trust="])) == is_refused


def test_a_script_is_warned_at_its_own_lines():
    Path("old.py").write_text(
        "from tadef_ros.vehicles.watch import Watch\n"
        "from tadef_ros.simulation.loop import Flown\n"
        "from tadef_ros.vehicles import experiment\n"
        "from tadef_ros.api import load_scenario\n"
        "print(type(experiment.Experiment(load_scenario('lab')).watch) is Watch, Flown.__name__)\n"
    )
    done = python("old.py")
    warned = [line.split("old.py:")[1] for line in done.stderr.splitlines() if "old.py:" in line]
    assert done.stdout == "True RunTotals\n"
    assert [line[0] for line in warned] == list("11235")
    assert warned[1] == (
        "1: DeprecationWarning: Watch is now tadef_ros.flight.referee.safety_monitor.SafetyMonitor"
    )
