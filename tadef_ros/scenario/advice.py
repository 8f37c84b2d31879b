"""Warnings about a scenario that is valid but may not do what its author expects."""

from collections.abc import Iterator

from tadef_ros.guidance.conditions import broken_reaching_conditions, least_epsilons
from tadef_ros.guidance.geometry import geometry, lead
from tadef_ros.guidance.state import speed
from tadef_ros.scenario.gain_scales import out_of_scale
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import prepare, time_to_go_gain
from tadef_ros.scenario.unused_keys import no_effect, unused_keys
from tadef_ros.simulation.setup import starting_agents

_THEOREMS = {"evader": "Theorem 1", "defender": "Theorem 2"}


def gain_warnings(scenario: Scenario, role: str) -> Iterator[str]:
    """Yield a warning for each condition of the paper that an agent's gains break."""
    law = scenario.agent(role).law
    if law not in ("paper", "sampled"):
        return
    setup = prepare(scenario)
    gains, key = getattr(setup, role).gains, f"{role}.gains.{law}"
    for condition in broken_reaching_conditions(gains):
        yield f"{key}: {_THEOREMS[role]} needs {condition}; settling in fixed time is not assured"
    if law != "paper":
        return

    first, second, third = least_epsilons(
        starting_agents(setup),
        time_to_go_gain(scenario),
        setup.evader.max_accel,
        setup.pursuer.max_accel,
    )
    if role == "evader":
        needs, given, least = "Theorem 1 needs epsilon_1", gains.epsilon, first
    elif scenario.link.enabled:
        needs, given, least = "Theorem 2 needs epsilon_2", gains.epsilon, second
    else:
        needs, given = "Corollary 1 needs epsilon_3", gains.epsilon * gains.unshared_factor
        least = third
    if given <= least:
        yield f"{key}: {needs} > {least:.3g} at the start, to cover any pursuer (it is {given:g})"


def margin_warnings(scenario: Scenario) -> Iterator[str]:
    """Yield a warning if the margin seems out of reach: an estimate, which a run overrules."""
    evader, defender, pursuer = starting_agents(prepare(scenario))
    chase, defence = geometry(evader, pursuer), geometry(defender, pursuer)
    # Both estimates let the pursuer and the defender turn onto their targets at once.
    chase_speed = speed(pursuer) + speed(evader) * lead(evader, chase)[0]
    defence_speed = speed(defender) + speed(pursuer)
    if chase_speed <= 0.0 or defence_speed <= 0.0:
        return
    arrival, earliest = chase.range / chase_speed, defence.range / defence_speed
    if scenario.margin > arrival - earliest:
        yield (
            f"margin: this geometry cannot give {scenario.margin:g} s; the pursuer arrives in "
            f"about {arrival:.1f} s, and the defender needs about {earliest:.1f} s to meet it"
        )


def warnings_for(scenario: Scenario, *, on_time: bool = False) -> list[str]:
    """Return everything worth saying before a run.

    Args:
        scenario: What `load_scenario` returns.
        on_time: Whether a run of it is known to be on time, which overrules an estimate.

    Example:
        print(*warnings_for(load_scenario("lab", {"margin": 30})))

    """
    unused = [no_effect(key, why) for key, why in unused_keys(scenario).items()]
    return [*guidance_warnings(scenario, on_time=on_time), *unused]


def warnings_before(scenario: Scenario) -> list[str]:
    """Return those that the run which is about to be flown cannot contradict."""
    return warnings_for(scenario, on_time=True)


def guidance_warnings(scenario: Scenario, *, on_time: bool = False) -> list[str]:
    """Return the warnings about the gains in use, and the margin."""
    return [
        *out_of_scale(scenario),
        *gain_warnings(scenario, "evader"),
        *gain_warnings(scenario, "defender"),
        *(() if on_time else margin_warnings(scenario)),
    ]
