"""Finds vehicles among the topics of ROS, gives each a role, and writes that as a params file."""

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.flight.stacks.status import STACKS
from tadef_ros.scenario import yaml_file

FIRST_TO_FLY = ("defender", "pursuer", "evader")  # in a lab that has too few vehicles


class Sighting(NamedTuple):
    """A vehicle whose stack publishes a status."""

    stack: str
    namespace: str  # of that status

    @property
    def name(self) -> str:
        """What users call it, such as `/px4_1`."""
        return re.sub(r"/(fmu|mavros)$", "", self.namespace) or self.namespace

    def bridge_parameters(self, flight_namespace: str) -> dict[str, str]:
        """Return what points a bridge at it: a name or, if it has none, its topics."""
        preset = PRESETS[self.stack]
        usual = preset.stack_and_namespace("{agent}")[1]
        if usual.format(agent=self.name) == self.namespace:
            inside = f"{flight_namespace.rstrip('/')}/"
            return {"vehicle_name": self.name.removeprefix(inside)}
        topics = (topic.replace(usual, self.namespace) for topic in preset.topics("{agent}"))
        return dict(zip(("odometry_topic", "setpoint_topic"), topics, strict=True))


def sightings(is_published: Mapping[str, bool]) -> list[Sighting]:
    """Return the vehicles behind the topics of a graph, with `px4_2` before `px4_10`."""
    found = {
        Sighting(name, match[1])
        for name, stack in STACKS.items()
        for topic in filter(is_published.get, is_published)
        if (match := re.fullmatch(rf"(.*)/{stack.topics[0].name}(_v\d+)?", topic))
        and any(f"{match[1]}/{ending}" in is_published for ending in stack.endings)
    }
    return sorted(found, key=lambda one: (one.stack, len(one.namespace), one.namespace))


def listed(vehicles: Iterable[Sighting]) -> str:
    """Return their names in a line, each with its stack."""
    return ", ".join(f"{one.name} ({one.stack})" for one in vehicles)


def cast(expected: Mapping[str, str], vehicles: Sequence[Sighting]) -> dict[str, Sighting]:
    """Give roles to vehicles. One that is in the namespace `expected` of a role keeps that role."""
    kept = {role: one for role in expected for one in vehicles if one.namespace == expected[role]}
    spare = [one for one in vehicles if one not in kept.values()]
    filled = [role for role in FIRST_TO_FLY if role in expected and role not in kept][: len(spare)]
    roles = kept | dict(zip((role for role in expected if role in filled), spare, strict=False))
    return {role: roles[role] for role in expected if role in roles}


def params_text(
    bridges: Mapping[str, Mapping[str, str]],
    origins: Mapping[str, Sequence[float]],
    virtual: Iterable[str],
    comments: Iterable[str] = (),
) -> str:
    """Return a params file. All but the comments are by role."""
    flight: dict[str, Any] = {role: {"virtual": True} for role in virtual}
    for role, origin in origins.items():
        flight[role] = {"origin": [round(metres, 2) + 0.0 for metres in origin]}
    sections: dict[str, Any] = {f"/**/{role}_bridge": dict(own) for role, own in bridges.items()}
    if flight:
        sections["/**"] = {"flight": flight}
    content = {node: {"ros__parameters": own} for node, own in sections.items()}
    lines = (line for comment in comments for line in textwrap.wrap(comment, 98))
    return "".join(f"# {line}\n" for line in lines) + yaml_file.dump(content)
