"""Plays a bag into live guidance nodes."""

import tempfile
from pathlib import Path

from launch import Action, LaunchDescription
from tadef_ros.analysis.replay import read_for_replay
from tadef_ros.errors import InputError, TadefError
from tadef_ros.launcher import arguments
from tadef_ros.launcher.actions import Supervision, say
from tadef_ros.launcher.engagement import with_files
from tadef_ros.launcher.isolation import reserve_namespace
from tadef_ros.launcher.processes import GRACE
from tadef_ros.launcher.roster import replay_nodes
from tadef_ros.launcher.settings import apply_params_file
from tadef_ros.scenario.loading import to_text
from tadef_ros.scenario.prepare import guarded_laws

REPLAY = {
    "bag": ("", "The bag to play"),
    "bag_namespace": ("", "Which engagement, if the bag holds several"),
    "speed": ("1", "Times real time"),
    "loop": ("false", "Start over at the end"),
    "trust": ("false", "Import a user's law that the bag names"),
    **arguments.COMMON,
}


def _actions(values: arguments.Values) -> list[Action]:
    bag, chosen = arguments.path_of(values, "bag"), values["bag_namespace"] or None
    if bag is None:
        raise InputError("bag: name the bag to play, as bag:=PATH")
    trust = arguments.is_true(values, "trust")
    _, scenario = read_for_replay(bag, chosen, arguments.changes_of(values), trust=trust)
    nodes = replay_nodes(
        arguments.is_true(values, "viewer"),
        bag=str(bag.resolve()),
        bag_namespace=chosen,
        speed=values["speed"],
        loop=values["loop"],
    )
    asked = f"/{values['namespace'].strip('/')}"
    params_file = arguments.path_of(values, "params_file")
    nodes, scenario, notes = apply_params_file(params_file, nodes, scenario, asked)
    guarded_laws(scenario)
    namespace, lock = reserve_namespace(arguments.domain(), asked, may_move=asked == "/")
    say("\n".join(notes), "warning")

    scratch = tempfile.TemporaryDirectory()
    scenario_file = Path(scratch.name, "scenario.yaml")
    scenario_file.write_text(to_text(scenario), encoding="utf-8")

    def clean_up(failure: str) -> None:
        lock.close()
        scratch.cleanup()
        if failure:
            raise TadefError(failure)

    nodes = with_files(nodes, scenario_file, Path())
    started = Supervision("player", GRACE, clean_up).start(nodes, namespace)
    return arguments.rviz_if_asked(values, scenario, namespace, scenario_file.parent) + started


def generate_launch_description() -> LaunchDescription:
    """Play the bag, and say how far the live commands are from the recorded ones."""
    return arguments.describe(REPLAY, _actions)
