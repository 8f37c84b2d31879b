"""Makes a user's law into a function of two arguments that Numba compiles, and may cache.

Numba freezes the globals that a function reads, and never compiles that function again. So it gets
a copy of the law and of all that the law calls, named after their fingerprint.
"""

import builtins
import random
import sys
from types import CellType, FunctionType, ModuleType
from typing import Any, NamedTuple

from numba.extending import register_jitable

from tadef_ros.guidance.memory import MEMORY_SIZE, Definition, takes_memory
from tadef_ros.guidance.own_code import is_own
from tadef_ros.guidance.situation import Law, Situation
from tadef_ros.scenario.dependencies import Dependencies, enclosed, names_in
from tadef_ros.simulation.setup import Setup
from tadef_ros.studies.engine.jit import is_shipped, register
from tadef_ros.studies.engine.math_errors import COPIES

# As in Python, dividing by zero raises, and so does an index beyond the end of the memory.
_OPTIONS = {"error_model": "python", "boundscheck": True, "forceinline": True}

# Numba's cache refers to a function by module and name, which must be the same in every process.
_COPIES = sys.modules[COPIES] = ModuleType(COPIES)


class GainsAndMemory(NamedTuple):
    """The gains of a law with memory. Each run has its own row of the table, so its own memory."""

    gains: Any
    memory: tuple[float, ...] = (0.0,) * MEMORY_SIZE


def with_memory(setup: Setup, role: str) -> Setup:
    """Return a setup as `compilable` expects it, where this agent's law has memory."""
    agent = getattr(setup, role)
    return setup._replace(**{role: agent._replace(gains=GainsAndMemory(agent.gains))})


def _name_of(found: Dependencies) -> str:
    """What is opaque is known by its identity, so such a name holds only within this process."""
    return f"law_{found.fingerprint}_{hash(tuple(map(id, found.opaque))) % 2**64:x}"


class _Copier:
    def __init__(self, law: Definition, found: Dependencies) -> None:
        self._law, self._found = law, found
        self._copies: dict[int, Any] = {}

    def copy(self, value: Any) -> Any:
        if id(value) in self._copies:
            return self._copies[id(value)]
        if value is random or isinstance(getattr(value, "__self__", None), random.Random):
            return object()  # which cannot be compiled; Numba's own draws other numbers
        if is_shipped(value):
            register(value)
        elif isinstance(value, FunctionType) and is_own(value, self._law):
            return self.function(value)
        elif isinstance(value, ModuleType) and (
            is_own(value, self._law) or value.__name__.startswith("tadef_ros")
        ):
            module = self._copies[id(value)] = ModuleType(value.__name__)
            vars(module).update(self._named(vars(value), self._found.names))
            return module
        return value

    def _named(self, space: dict[str, Any], names: set[str]) -> dict[str, Any]:
        known = sorted(name for name in names if name in space and not name.startswith("__"))
        return {name: self.copy(space[name]) for name in known}

    def function(self, original: Any) -> Any:
        code = original.__code__
        space = {"__name__": _COPIES.__name__, "__builtins__": builtins}
        cells = {name: CellType() for name in code.co_freevars}
        copy = FunctionType(code, space, None, original.__defaults__, tuple(cells.values()))
        copy.__kwdefaults__ = original.__kwdefaults__
        copy.__qualname__ = copy.__name__ = f"{_name_of(self._found)}_{len(self._copies)}"
        self._copies[id(original)] = copy
        space.update(self._named(original.__globals__, set(names_in(code))))
        for name, value in enclosed(original).items():
            cells[name].cell_contents = self.copy(value)
        register_jitable(**_OPTIONS)(copy)
        return copy


def _of_two_arguments(law: Definition) -> Law:
    def pure(situation: Situation, gains: Any) -> Any:
        return law(situation, gains)

    def remembering(situation: Situation, both: Any) -> Any:
        return law(situation, both.gains, both.memory[:])

    return remembering if takes_memory(law) else pure


def compilable(law: Definition) -> Law:
    """Return the law as it is now. It is the same function until what it reads changes."""
    if is_shipped(law):
        return law
    found = Dependencies(law)
    name = f"{_name_of(found)}_0"
    if name not in vars(_COPIES):
        copy = _Copier(law, found).function(_of_two_arguments(law))
        copy.opaque = found.opaque  # which also keeps their ids, in the name, from reuse
        vars(_COPIES)[name] = copy
    known: Law = vars(_COPIES)[name]
    return known


def may_be_cached(law: Law) -> bool:
    """Tell whether the name of what `compilable` returned stands for all that it depends on."""
    return not getattr(law, "opaque", ())
