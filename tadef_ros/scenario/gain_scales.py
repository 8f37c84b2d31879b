"""How the shipped laws' gains change with the size and the pace of an engagement."""

import math
from collections.abc import Iterator, Mapping

from tadef_ros.guidance.catalogue import SHIPPED, is_users, units_of_gains
from tadef_ros.scenario.loading import default_scenario
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import prepare, starting_position

FAR_OUT = 10.0  # times too large or too small; tuning stays well within that
_MANIFOLD_SECONDS = {"evader": -1, "defender": 1}  # s1 is a rate, and s2 a time


def _gain_units(role: str, law: str, gains: Mapping[str, float]) -> dict[str, tuple[float, float]]:
    """Return the powers of metres and seconds in each gain of a shipped law that has a unit."""
    powers: dict[str, tuple[float, float]] = {**units_of_gains(role, law)}
    if "zeta" in gains:  # the manifold's rate is (zeta |s|^alpha + xi |s|^beta)^kappa + epsilon
        own = _MANIFOLD_SECONDS[role]
        inner = (own - 1) / (gains["kappa"] or 1.0)
        powers["zeta"] = 0, inner - own * gains["alpha"]
        powers["xi"] = 0, inner - own * gains["beta"]
        powers["epsilon"] = 0, own - 1
    return {name: unit for name, unit in powers.items() if any(unit)}


def scaled_gains(scenario: Scenario, length: float, time: float) -> dict[str, float]:
    """Return each shipped law's gains that have a unit, with lengths and times multiplied."""
    return {
        f"{role}.gains.{law}.{name}": gains[name] * length**metres * time**seconds
        for role in SHIPPED
        for law, gains in scenario.agent(role).gains.items()
        if not is_users(law)
        for name, (metres, seconds) in _gain_units(role, law, gains).items()
    }


def _range_and_speed(scenario: Scenario) -> tuple[float, float]:
    places = (starting_position(scenario, role) for role in ("evader", "pursuer"))
    return math.dist(*places), prepare(scenario).reference_speed


def size_of(scenario: Scenario) -> tuple[float, float] | None:
    """Return its lengths and its times over those of `default`, or None if nothing can move.

    They come from the pursuer's first range, and from its speed plus the defender's.
    """
    (far, fast), (usual_far, usual_fast) = map(_range_and_speed, (scenario, default_scenario()))
    if not (far and fast):
        return None
    return far / usual_far, (far / fast) / (usual_far / usual_fast)


def out_of_scale(scenario: Scenario) -> Iterator[str]:
    """Yield a warning for each gain in use that is far from `default`'s at this scenario's size."""
    if not (size := size_of(scenario)):
        return
    for key, usual in scaled_gains(default_scenario(), *size).items():
        role, _, law, name = key.split(".")
        agent = scenario.agent(role)
        # The weights of the reaching law are left out: the paper's own differ a hundredfold.
        if agent.law != law or name not in units_of_gains(role, law):
            continue
        given = agent.own_gains[name]  # zero turns a term off
        # A time may stay as it is at any size, since a vehicle's response does.
        kept = default_scenario().agent(role).gains[law][name]
        if not units_of_gains(role, law)[name].metres and 1 / FAR_OUT <= given / kept <= FAR_OUT:
            continue
        if given and (ratio := max(given / usual, usual / given)) > FAR_OUT:
            yield (
                f"{key}: OUT OF SCALE: {given:g} is {ratio:,.0f} times too "
                f"{'large' if given > usual else 'small'} for an engagement of this size and "
                f"speed, so a comparison with '{law}' would be unfair; the shipped gain scales "
                f"to {usual:.3g}"
            )
