"""A node's parameters, written as `ros2 param dump` writes them, are accepted back."""

import sys
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import pytest
import rclpy
import yaml
from rclpy.signals import SignalHandlerOptions

from tadef_ros.api import load_scenario
from tadef_ros.launcher.roster import Request, engagement_nodes
from tadef_ros.launcher.settings import apply_params_file
from tadef_ros.nodes.runtime.entry import CLASSES

CHANGES = {"margin": 3, "link.loss": 0.25, "seed": 7, "defender.position": [1.0, 2.0]}


@contextmanager
def made_here(executable, name, monkeypatch, settings=(), files=()):
    arguments = ["--ros-args", "-r", f"__node:={name}"]
    arguments += [word for setting in settings for word in ("-p", setting)]
    monkeypatch.setattr(sys, "argv", arguments)
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    try:
        module, kind = CLASSES[executable].split(".")
        node = getattr(import_module(f"tadef_ros.nodes.{module}"), kind)(list(files))
        yield node
        node.destroy_node()
    finally:
        rclpy.shutdown()


def dump(node):
    nested = {}
    for name, parameter in node.get_parameters_by_prefix("").items():
        *above, last = name.split(".")
        place = nested
        for part in above:
            place = place.setdefault(part, {})
        place[last] = parameter.value
    return yaml.safe_dump({node.get_fully_qualified_name(): {"ros__parameters": nested}})


@pytest.mark.parametrize(
    ("executable", "name", "plant"),
    [
        ("defender", "defender", "kinematic"),
        ("simulator", "simulator", "kinematic"),
        ("referee", "referee", "mavros"),
        ("bridge", "evader_bridge", "mavros"),
    ],
)
def test_a_dump_makes_the_same_node_and_the_same_launch(executable, name, plant, monkeypatch):
    settings = ["scenario:=lab", "use_sim_time:=true", *(f"{k}:={v}" for k, v in CHANGES.items())]
    path = Path("dump.yaml")
    with made_here(executable, name, monkeypatch, settings) as node:
        path.write_text(dump(node))
    with made_here(executable, name, monkeypatch, files=[path]) as node:
        assert dump(node) == path.read_text()
        assert node.scenario == load_scenario("lab", CHANGES)
    nodes = engagement_nodes(Request(plant=plant))
    _, scenario, notes = apply_params_file(path, nodes, load_scenario("lab"), "/")
    assert (scenario, notes) == (load_scenario("lab", CHANGES), [])
