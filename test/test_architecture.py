import ast
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "tadef_ros"
LAYERS = [
    *(
        "old_names",
        "faults",
        "errors",
        "cores",
        "palette",
        "topics",
        "resources",
        "distribution",
        "message_build",
    ),
    *("guidance", "simulation", "scenario", "sources", "flight"),
    *("results", "bags", "tables", "analysis", "studies", "fitting"),
    *("report", "api", "msg", "nodes", "launcher", "cli", "retired", "__main__"),
]
WITHOUT_ROS = LAYERS[: LAYERS.index("msg")]


def imports(layer):
    paths = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    for node in (node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)


def test_every_module_has_a_layer():
    assert {path.stem for path in PACKAGE.iterdir()} - {"__init__", "__pycache__"} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    used = {name[1] for name in imports(layer) if name[0] == "tadef_ros" and name[1:]}
    assert used <= set(LAYERS[: LAYERS.index(layer) + 1])


@pytest.mark.parametrize("layer", WITHOUT_ROS)
def test_the_core_knows_nothing_of_ros(layer):
    tops = {name[0] for name in imports(layer)}
    assert not {top for top in tops if top.startswith(("rcl", "launch")) or top.endswith("_msgs")}


def test_no_two_modules_of_the_results_import_each_other():
    used = {
        (path.stem, name[2])
        for path in PACKAGE.glob("results/*.py")
        for name in imports(f"results/{path.stem}")
        if name[:2] == ["tadef_ros", "results"]
    }
    assert not {(one, other) for one, other in used if (other, one) in used}


def test_the_analysis_knows_nothing_of_flights():
    assert not [name for name in imports("analysis") if name[:2] == ["tadef_ros", "flight"]]


def test_the_safety_core_stands_alone_and_can_be_read_in_one_sitting():
    ours = {".".join(name[1:3]) for name in imports("flight/safety") if name[0] == "tadef_ros"}
    allowed = {"flight.safety", "scenario.model", "simulation.setup"}
    assert {name for name in ours if not name.startswith("faults.")} == allowed
    files = PACKAGE.glob("flight/safety/*.py")
    assert sum(len(file.read_text("utf-8").splitlines()) for file in files) < 1100


def attributes(*patterns):
    """Yield the name of each file, and each `owner.attribute` in it."""
    for path in (path for pattern in patterns for path in PACKAGE.glob(pattern)):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Attribute):
                yield path.name, ast.unparse(node.value), node.attr


def test_only_an_output_knows_a_setpoints_type_and_it_can_reach_only_what_the_gate_gave():
    nodes = PACKAGE.glob("nodes/**/*.py")
    knowing = [
        path
        for path in nodes
        if re.search(r"SETPOINT_TYPES\[|FEED_FORWARD_TYPE", path.read_text("utf-8"))
    ]
    assert {path.parent.name for path in knowing} == {"setpoints"}
    used = {
        name for _, owner, name in attributes("nodes/setpoints/*.py") if owner.endswith("vehicle")
    }
    assert used == {"orders", "dispatcher", "role", "stamp"}


def test_no_folder_is_crowded_and_no_two_classes_share_a_name():
    paths = [path for path in PACKAGE.rglob("*.py") if path.stem != "__init__"]
    commands = [path for path in paths if "\ndef command(" in path.read_text("utf-8")]
    assert max(Counter(path.parent for path in paths if path not in commands).values()) <= 20
    nodes = (node for path in paths for node in ast.parse(path.read_text("utf-8")).body)
    classes = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in classes.items() if count > 1] == []


@pytest.mark.ros
def test_nodes_import_neither_numba_nor_matplotlib():
    code = (
        "import importlib, sys; from tadef_ros.nodes.runtime.entry import CLASSES;"
        "[importlib.import_module('tadef_ros.nodes.' + c.split('.')[0]) for c in CLASSES.values()];"
        "print(sorted({'numba', 'matplotlib'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
