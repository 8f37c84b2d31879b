"""Plain rclpy is the judge of what a params file means."""

import random
from pathlib import Path

import pytest
import rclpy
import yaml
from rclpy.context import Context

from tadef_ros.api import load_scenario
from tadef_ros.launcher.roster import Request, engagement_nodes
from tadef_ros.launcher.settings import apply_params_file
from tadef_ros.nodes.parameters.precedence import from_command_line

PATTERNS = ["/**", "/*", "/*/*", "/**/defender", "/*/defender", "/defender", "/team/defender"]
PATTERNS += ["team/defender", "/team/*", "/team/**", "/team/a/defender", "/**/a/defender"]
PATTERNS += ["/other/defender", "/**/pursuer"]
KEYS = ("margin", "max_accel", "state_timeout")


def write(name, sections):
    content = {pattern: {"ros__parameters": values} for pattern, values in sections.items()}
    Path(name).write_text(yaml.safe_dump(content, sort_keys=False))
    return Path(name)


@pytest.fixture
def plain_rclpy():
    context = Context()
    context.init(args=[], initialize_logging=False)
    quiet = {"context": context, "enable_rosout": False, "start_parameter_services": False}
    first = rclpy.create_node("first", **quiet)  # keeps DDS up between the others

    def parameters(arguments, namespace):
        node = rclpy.create_node(
            "defender",
            namespace=namespace,
            cli_args=["--ros-args", *arguments],
            automatically_declare_parameters_from_overrides=True,
            **quiet,
        )
        found = {key: node.get_parameter(key).value for key in KEYS if node.has_parameter(key)}
        node.destroy_node()
        return found

    yield parameters
    first.destroy_node()
    context.shutdown()


def random_files(chance):
    def values():
        return {key: float(chance.randint(1, 999)) for key in chance.sample(KEYS, 2)}

    return [
        write(f"{index}.yaml", {p: values() for p in chance.sample(PATTERNS, chance.randint(1, 5))})
        for index in range(chance.randint(1, 3))
    ]


def test_a_node_gets_what_rclpy_would_give_it(plain_rclpy):
    chance = random.Random(1)
    for _ in range(80):
        files, namespace = random_files(chance), chance.choice(["/", "/team", "/team/a"])
        typed = {key: chance.random() for key in chance.sample(KEYS, chance.randint(0, 2))}
        pairs = [("--params-file", str(path)) for path in files]
        for key, value in typed.items():
            node = chance.choice(["", "", "defender:"]) if namespace == "/" else ""
            pairs.append(("-p", f"{node}{key}:={value}"))
        chance.shuffle(pairs)
        arguments = [word for pair in pairs for word in pair]
        sections = from_command_line(arguments, files, typed)
        given = sections.resolve("defender", namespace, "defender").given
        ours = {k.rpartition(".")[2]: float(v) for k, v in (given.options | given.scenario).items()}
        assert ours == plain_rclpy(arguments, namespace), arguments


def test_a_launched_defender_gets_what_rclpy_would_give_it(plain_rclpy):
    chance, base = random.Random(2), load_scenario()
    for _ in range(40):
        files, namespace = random_files(chance), chance.choice(["/", "/team", "/team/a"])
        arguments = [word for path in files for word in ("--params-file", str(path))]
        nodes, scenario, _ = apply_params_file(files, engagement_nodes(Request()), base, namespace)
        ours = next(node for node in nodes if node.name == "defender").parameters
        ours |= {"margin": scenario.margin, "max_accel": scenario.defender.max_accel}
        assert plain_rclpy(arguments, namespace).items() <= ours.items()


@pytest.mark.parametrize("order", [("guard", "defender"), ("defender", "guard")])
def test_a_renamed_nodes_own_name_beats_its_usual_one(order):
    path = write("p.yaml", {name: {"law_folder": name} for name in order})
    resolved = from_command_line([], [path], {}).resolve("defender", "/", "guard")
    assert resolved.given.options == {"law_folder": "guard"}


def test_a_value_that_loses_against_intuition_is_reported():
    path = write("p.yaml", {"/**": {"margin": 4}, "/defender": {"margin": 3}})
    sections = from_command_line(
        ["--params-file", "p.yaml", "-p", "margin:=2"], [path], {"margin": 2}
    )
    (note,) = sections.resolve("defender", "/", "defender").notes
    assert note.startswith("p.yaml: /defender: margin: 3 replaces 2 from -p")
    assert not sections.missed("defender", "/", "defender")
    assert "this node is /team/defender" in sections.missed("defender", "/team", "defender")[0]
