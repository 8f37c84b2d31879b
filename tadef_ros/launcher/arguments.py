"""The launch files' arguments, and what each launch file makes of them."""

import os
import shlex
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from launch.actions import DeclareLaunchArgument, EmitEvent, OpaqueFunction
from launch.events import Shutdown

from launch import LaunchDescription
from tadef_ros.errors import InputError, TadefError, suggest
from tadef_ros.guidance.geometry import geometry
from tadef_ros.guidance.state import ROLES
from tadef_ros.launcher.actions import engagement_actions, fail, rviz_action
from tadef_ros.launcher.companions import quoted as quoted
from tadef_ros.launcher.engagement import Engagement, prepare_engagement
from tadef_ros.launcher.processes import Companions
from tadef_ros.launcher.roster import PLANTS, Request
from tadef_ros.launcher.roster import in_own_simulator as in_own_simulator
from tadef_ros.scenario.keys import parse_settings
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import prepare

Values = dict[str, str]
Arguments = dict[str, tuple[str, str]]  # the default and the description, by name

COMMON: Arguments = {
    "set": ("", "Scenario keys to change, separated by spaces: 'margin=4 link.loss=0.2'"),
    "params_file": ("", "A ROS params file"),
    "namespace": ("", "The namespace of every node and topic"),
    "viewer": ("true", "Publish markers, paths and transforms"),
    "rviz": ("false", "Open RViz"),
}
ENGAGEMENT: Arguments = {
    "scenario": ("default", "A shipped scenario, or a file"),
    "sharing": ("", "true or false: the evader shares its acceleration; empty is the scenario's"),
    "pursuer_law": ("", "The pursuer's law; empty is the scenario's"),
    "out": ("", "The results folder; empty makes a new one in results/"),
    "autostart": ("", "true or false: fly as soon as the vehicles are ready, without the service"),
    **COMMON,
}
PLANT: Arguments = {
    "mode": ("", "lockstep (the default) or realtime"),
    "speed": ("", "A multiple of real time; empty is unlimited in lockstep, and 1 otherwise"),
    "plant": ("kinematic", f"What flies: {', '.join(PLANTS)}"),
    "preset": ("", "The rotorpy plant's conventions: mavros (the default) or gazebo"),
}
FLIGHT: Arguments = ENGAGEMENT | {"scenario": ("lab", ENGAGEMENT["scenario"][1])}
NAMES: Arguments = {
    f"{role}_name": ("", f"The {role}'s vehicle; empty is '{role}'") for role in ROLES
}


def describe(arguments: Arguments, build: Callable[[Values], Iterable[Any]]) -> Any:
    """Return a launch description that declares `arguments` and passes their values to `build`."""

    def actions(context: Any) -> list[Any]:
        given = context.launch_configurations
        try:
            for name in (argument.partition(":=")[0] for argument in context.argv):
                hint = suggest(name, arguments)
                if name not in arguments and hint.startswith("did you mean"):
                    raise InputError(f"{name}: unknown launch argument; {hint}")
            return list(build({name: given[name].strip() for name in arguments}))
        except TadefError as error:
            fail(context, error)
            return [EmitEvent(event=Shutdown(reason=str(error)))]

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=actions)])


def is_true(values: Values, name: str) -> bool:
    """Read a true or false argument."""
    if values[name].lower() not in ("true", "false", "1", "0"):
        raise InputError(f"{name}: expected true or false, not '{values[name]}'")
    return values[name].lower() in ("true", "1")


def changes_of(values: Values) -> dict[str, Any]:
    """Return the scenario keys that the arguments change."""
    named = {"link.enabled": values.get("sharing"), "pursuer.law": values.get("pursuer_law")}
    try:
        settings = shlex.split(values["set"])
    except ValueError as error:
        raise InputError(f"set: {error}, in {values['set']}") from None
    return parse_settings(settings) | {k: v for k, v in named.items() if v}


def path_of(values: Values, name: str) -> Path | None:
    """Read an argument that names a file or a folder."""
    return Path(values[name]).expanduser() if values[name] else None


def domain() -> str:
    """Return the ROS domain that the launch is in."""
    return os.environ.get("ROS_DOMAIN_ID") or "0"


def rviz_if_asked(values: Values, scenario: Scenario, namespace: str, folder: Path) -> list[Any]:
    """Return RViz's action, or none."""
    if not is_true(values, "rviz"):
        return []
    setup = prepare(scenario)
    return [rviz_action(namespace, geometry(setup.evader.start, setup.pursuer.start).range, folder)]


def request_of(values: Values) -> Request:
    """Return what the arguments ask for."""
    return Request(
        scenario=values["scenario"],
        changes=changes_of(values),
        params_file=path_of(values, "params_file"),
        plant=values["plant"].lower(),
        preset=values.get("preset") or None,
        mode=values.get("mode") or None,
        speed=values.get("speed") or None,
        namespace=values["namespace"],
        out=path_of(values, "out"),
        viewer=is_true(values, "viewer") | is_true(values, "rviz"),
        autostart=is_true(values, "autostart") if values.get("autostart") else None,
        vehicle_names={role: name for role in ROLES if (name := values.get(f"{role}_name"))},
    )


def launch_request(
    values: Values, request: Request, companions: Companions = lambda engagement: ()
) -> tuple[Engagement, list[Any]]:
    """Prepare an engagement, and return it with its actions."""
    engagement = prepare_engagement(request, domain())
    rviz = rviz_if_asked(values, engagement.scenario, engagement.namespace, engagement.folder)
    actions = engagement_actions(engagement, request.scenario, list(companions(engagement)))
    return engagement, rviz + actions


def launch_engagement(values: Values, mavros: Values | None = None) -> tuple[Engagement, list[Any]]:
    """Prepare the engagement that the arguments ask for, and return it with its actions."""
    return launch_request(values, replace(request_of(values), mavros_namespaces=mavros or {}))
