"""Keys that are valid, but cannot change a flight because of another key."""

from functools import cache

from tadef_ros.guidance.catalogue import EXTERNAL
from tadef_ros.guidance.state import ROLES
from tadef_ros.resources import shipped
from tadef_ros.scenario import keys
from tadef_ros.scenario.gain_scales import scaled_gains, size_of
from tadef_ros.scenario.loading import default_scenario, load_scenario, to_content
from tadef_ros.scenario.model import Scenario


def _of_an_agent(scenario: Scenario, role: str, path: list[str]) -> str:
    agent = scenario.agent(role)
    law, named = agent.law, agent.gains_key
    if path[0] == "gains" and path[1:] and named not in (path[1], path[1].lower()):
        return f"the {role}'s law is '{law}'"
    if law == EXTERNAL and path[0] == "sensing":
        return f"the {role} is flown by your own node, which gets the true states"
    if law == "straight" and path[0] in ("lag", "max_accel", "max_accel_g"):
        return f"the {role}'s law, 'straight', never turns"
    return ""


def _of_the_link(scenario: Scenario, name: str) -> str:
    if scenario.defender.law == "pn":
        return "the defender's law, 'pn', does not use the link"
    if name != "enabled" and not scenario.link.enabled:
        return "link.enabled is false"
    if name not in ("enabled", "loss") and scenario.link.loss == 1.0:
        return "link.loss is 1, so nothing arrives"
    return ""


def why_unused(scenario: Scenario, key: str) -> str:
    """Return why a dotted key cannot change how this scenario is flown; nothing if it can."""
    section, *path = keys.split(key)
    if path and section in ROLES:
        return _of_an_agent(scenario, section, path)
    return _of_the_link(scenario, path[0]) if path and section == "link" else ""


@cache
def _shipped_scenarios() -> list[Scenario]:
    return list(map(load_scenario, shipped("scenarios").values()))


def _differences(scenario: Scenario, base: Scenario) -> list[str]:
    ours, theirs = (keys.flatten(to_content(one)) for one in (scenario, base))
    return [key for key, value in ours.items() if value != theirs.get(key)]


def changed_keys(scenario: Scenario) -> list[str]:
    """Return the keys that a user has set: those that differ from the nearest shipped scenario.

    A scenario of a size of its own needs other gains for every law, so those do not count.
    """
    changed = min((_differences(scenario, one) for one in _shipped_scenarios()), key=len)
    own = set(_differences(scenario, default_scenario()))
    if size_of(scenario) not in map(size_of, _shipped_scenarios()):
        own -= scaled_gains(scenario, 1.0, 1.0).keys()
    return [key for key in changed if key in own or ".gains." not in key]


def unused_keys(scenario: Scenario) -> dict[str, str]:
    """Return the keys that a user has set in vain, each with the reason."""
    if not any(why_unused(scenario, key) for key in _differences(scenario, default_scenario())):
        return {}  # the usual case, which need not load the others
    return {key: why for key in changed_keys(scenario) if (why := why_unused(scenario, key))}


def differ_in_flight(one: Scenario, other: Scenario) -> list[str]:
    """Return the keys in which two scenarios differ, but for the vehicles' and the unused."""
    differing = dict.fromkeys([*_differences(one, other), *_differences(other, one)])
    return [
        key
        for key in differing
        if not key.startswith("flight.") and not (why_unused(one, key) or why_unused(other, key))
    ]


def no_effect(key: str, why: str) -> str:
    """Return the warning."""
    return f"{key}: has no effect on the flight, because {why}"
