"""A script that was written for an earlier release still runs, and is told the new names."""

import subprocess
import sys
from pathlib import Path

import pytest

RELEASED = Path(__file__).with_name("stored") / "released_names.txt"
IMPORT_ALL = """
import importlib, sys
for module, *names in map(str.split, open(sys.argv[1])):
    try:
        found = importlib.import_module("tadef_ros." + module)
    except ModuleNotFoundError as error:
        if error.name.startswith("tadef_ros"):
            print(module)
    else:
        print(*(f"{module}:{name}" for name in names if not hasattr(found, name)))
"""


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)


@pytest.mark.ros
def test_every_released_module_class_and_function_can_be_imported():
    assert python("-c", IMPORT_ALL, RELEASED).stdout.split() == []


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
