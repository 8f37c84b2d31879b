"""The shipped laws with their default gains, for a user's law to wrap.

`laws.defender.pn(situation)` is that law's command, in m/s^2. Its gains are
`laws.defender.pn.gains`, and a changed copy of them may be given as a second argument.
"""

from types import ModuleType
from typing import Any

from tadef_ros.guidance.catalogue import SHIPPED, make_gains
from tadef_ros.guidance.situation import Situation
from tadef_ros.scenario.loading import default_scenario


def _with_default_gains(role: str, name: str) -> Any:
    shipped = SHIPPED[role][name][0]
    defaults = make_gains(role, name, default_scenario().agent(role).gains.get(name, {}))

    def law(situation: Situation, gains: Any = None) -> float:
        if gains is None:
            return shipped(situation, defaults)
        return shipped(situation, gains)

    law.__name__, law.__qualname__, law.__doc__ = name, f"{role}.{name}", shipped.__doc__
    vars(law).update(gains=defaults, shipped_name=name)
    return law


def _laws_of(role: str) -> Any:
    """Return them as a module, which is the one kind of namespace that Numba can read."""
    module = ModuleType(f"{__name__}.{role}")
    vars(module).update({name: _with_default_gains(role, name) for name in SHIPPED[role]})
    return module


evader, defender, pursuer = map(_laws_of, SHIPPED)
