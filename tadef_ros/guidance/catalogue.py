"""Laws by name: the shipped ones, and a user's `module:function`."""

import inspect
import traceback
from collections import namedtuple
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, get_type_hints

from tadef_ros.errors import InputError
from tadef_ros.guidance import defender, evader, gains, pursuer
from tadef_ros.guidance.memory import Definition
from tadef_ros.guidance.own_code import is_own_module
from tadef_ros.guidance.situation import Law
from tadef_ros.guidance.users_law import import_from

EXTERNAL = "external"  # in place of a law: the user's own node flies the agent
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


def units_of_gains(role: str, name: str) -> dict[str, gains.GainUnit]:
    """Return the unit of each gain of a shipped law that declares one."""
    hints = get_type_hints(SHIPPED[role][name][1], include_extras=True)
    return {gain: unit for gain, hint in hints.items() for unit in hint.__metadata__[1:]}


@cache
def _users_gains(names: tuple[str, ...]) -> type[Any]:
    return namedtuple("Gains", names)


def make_gains(role: str, name: str, values: Mapping[str, float]) -> Any:
    """Return the named tuple that the law takes as its second argument."""
    kind = SHIPPED[role][name][1] if name in SHIPPED[role] else _users_gains(tuple(values))
    return kind(**values)


def where_it_failed(error: BaseException, law: object = None) -> str:
    """Return the file and line at which a user's code failed, or else where `law` is defined."""
    frames = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if is_own_module(str(frame.f_globals.get("__name__")), law)
    ]
    return " ({}, line {})".format(*frames[-1]) if frames else where_defined(law)


def where_defined(law: Any) -> str:
    """Return the file and first line of a law, if it has them."""
    code = getattr(law, "__code__", None) or getattr(
        inspect.getattr_static(law, "__call__", None), "__code__", None
    )
    return f" ({code.co_filename}, line {code.co_firstlineno})" if code else ""


def _imported(role: str, name: str, folder: Path) -> Any:
    module, attribute = name.split(":")
    own = getattr(name, "folder", None) or folder
    folders = (
        (own, Path.cwd(), folder)
        if getattr(name, "is_located", False)
        else (Path.cwd(), own, folder)
    )
    try:
        return getattr(import_from(module, folders), attribute)
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}{where_it_failed(error)}"
        if module == "__main__":
            cause = "it was defined in a notebook or a script; to use it here, put it in a module"
        raise InputError(f"{role}.law: cannot load '{name}': {cause}") from error


def find_law(role: str, name: str, folder: str = ".") -> Definition:
    """Return a law as it is written.

    A user's module may be installed, in the working directory, beside its scenario, or in `folder`.
    """
    if name == EXTERNAL:
        raise InputError(
            f"{role}.law: '{EXTERNAL}' leaves the {role} to a node of your own, so it can be "
            "flown only on ROS, by a launch or by tadef run --ros"
        )
    if not is_users(name):
        return SHIPPED[role][name][0]
    law: Definition | None = getattr(name, "definition", None)
    if law is None:
        law = _imported(role, name, Path(folder))
    if not callable(law):
        raise InputError(f"{role}.law: '{name}' is not a function or a class")
    if isinstance(law, type) and not any("__call__" in vars(kind) for kind in law.__mro__):
        raise InputError(f"{role}.law: the class '{name}' needs __call__(self, situation, gains)")
    return law
