"""Laws by name: the shipped ones, and a user's `module:function`."""

import importlib
import sys
from collections import namedtuple
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, get_type_hints

from tadef_ros.errors import InputError
from tadef_ros.guidance import defender, evader, gains, pursuer
from tadef_ros.guidance.situation import Law

SHIPPED: dict[str, dict[str, tuple[Law, type[Any]]]] = {
    "evader": {
        "sampled": (evader.sampled, gains.SampledEvaderGains),
        "paper": (evader.paper, gains.PaperEvaderGains),
        "straight": (evader.straight, gains.NoGains),
    },
    "defender": {
        "sampled": (defender.sampled, gains.SampledDefenderGains),
        "paper": (defender.paper, gains.PaperDefenderGains),
        "pn": (defender.pn, gains.NavigationGains),
    },
    "pursuer": {
        "pure_pn": (pursuer.pure_pn, gains.NavigationGains),
        "true_pn": (pursuer.true_pn, gains.NavigationGains),
        "augmented_pn": (pursuer.augmented_pn, gains.AugmentedGains),
        "pure_pursuit": (pursuer.pure_pursuit, gains.PursuitGains),
        "weave": (pursuer.weave, gains.WeaveGains),
        "straight": (evader.straight, gains.NoGains),
    },
}


def is_users(name: str) -> bool:
    """Tell whether a law's name points at a user's code."""
    return ":" in name


@cache
def describe_gains(role: str, name: str) -> dict[str, gains.Gain]:
    """Return the description and range of each gain of a shipped law."""
    hints = get_type_hints(SHIPPED[role][name][1], include_extras=True)
    return {gain: hint.__metadata__[0] for gain, hint in hints.items()}


@cache
def _users_gains(names: tuple[str, ...]) -> type[Any]:
    return namedtuple("Gains", names)


def make_gains(role: str, name: str, values: Mapping[str, float]) -> Any:
    """Return the named tuple that the law takes as its second argument."""
    kind = _users_gains(tuple(values)) if is_users(name) else SHIPPED[role][name][1]
    return kind(**values)


def find_law(role: str, name: str, folder: str = ".") -> Law:
    """Return a law. A user's module may be installed, in the working directory, or in `folder`."""
    if not is_users(name):
        return SHIPPED[role][name][0]
    for place in (str(Path.cwd()), str(Path(folder).resolve())):
        if place not in sys.path:
            sys.path.append(place)
    module, function = name.split(":")
    try:
        law: Law = getattr(importlib.import_module(module), function)
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"{role}.law: cannot load '{name}': {cause}") from error
    if not callable(law):
        raise InputError(f"{role}.law: '{name}' is not a function")
    return law
