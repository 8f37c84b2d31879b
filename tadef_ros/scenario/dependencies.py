"""All that a user's law can reach: its code, what it calls, and the values that they read.

This is the one definition of a law's fingerprint. It names a compiled law in the cache, tells a
resume and `verify` that a law has changed, and shows a law that changes a global.
"""

import dis
import hashlib
import random
import sys
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from tadef_ros.guidance.memory import Definition
from tadef_ros.guidance.own_code import STABLE, is_own, module_of, package_of

_PLAIN = (type(None), type(...), int, float, complex, str, bytes, range, np.generic, np.dtype)
_IMPORT = dis.opmap["IMPORT_NAME"]
_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
_GLOBAL_GENERATORS = (vars(random)["_inst"], vars(np.random.mtrand)["_rand"])  # a run seeds them
ITS_CODE = "the law's own attributes"
_CODE_PARTS = (
    *("co_code", "co_consts", "co_names", "co_freevars"),
    *("co_argcount", "co_kwonlyargcount", "co_varnames"),
    *(["co_exceptiontable"] if sys.version_info >= (3, 11) else []),
)


def names_in(code: CodeType) -> Iterator[str]:
    """Yield each name that some code may look up, as a global or as an attribute."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)
        elif isinstance(constant, str) and constant.isidentifier():  # for `getattr`
            yield constant


def enclosed(function: FunctionType) -> dict[str, Any]:
    """Return the variables that a function takes from the one that made it."""
    values = {}
    for index, cell in enumerate(function.__closure__ or ()):
        with suppress(ValueError):  # it is not assigned yet
            values[function.__code__.co_freevars[index]] = cell.cell_contents
    return values


class Dependencies:
    """A digest of each thing that a law can reach, as it is now, in `found` by name.

    `opaque` holds what cannot be looked into, such as an object of a compiled library.
    """

    def __init__(self, law: Definition) -> None:
        self._law = law
        self._seen: dict[int, tuple[int, Any]] = {}  # each is kept, lest its id be used again
        self.names: set[str] = set()
        self._modules: list[ModuleType] = []
        self._read: set[tuple[int, str]] = set()
        self.found: dict[tuple[str, str], str] = {}  # by where it lies, and its name there
        self.opaque: list[Any] = []
        self.generators: list[Any] = []  # of random numbers
        self._note("", ITS_CODE, law)
        # A module may be handed on, so any name in any of the code may be read from it.
        while True:
            known = len(self._read)
            for module in list(self._modules):
                self._note_globals(vars(module), set(self.names))
            if len(self._read) == known:
                return

    @property
    def fingerprint(self) -> str:
        """A digest of it all. What is opaque counts only by its name."""
        return _digest(repr(list(self.found.items())).encode())

    @property
    def parts(self) -> dict[str, str]:
        """The digests behind the fingerprint, by the names that the law's author knows."""
        parts: dict[str, str] = {}
        for (_, name), digest in self.found.items():
            name = "its own code" if name == ITS_CODE else name
            parts[name] = parts.get(name, "") + digest
        return parts

    @property
    def keeps_a_generator(self) -> bool:
        """Whether it draws random numbers from a generator that no run seeds."""
        return any(one not in _GLOBAL_GENERATORS for one in self.generators)

    def changed_since(self, earlier: "Dependencies") -> list[str]:
        """Return the names of the values that are no longer what they were."""
        changed = (key for key, digest in self.found.items() if earlier.found.get(key) != digest)
        return list(dict.fromkeys(name for _, name in changed))

    def _note(self, place: str, name: str, value: Any) -> None:
        self.found[place, name] = _digest(repr(self._describe(value)).encode())

    def _note_globals(self, space: Mapping[str, Any], names: set[str]) -> None:
        for name in sorted(name for name in names if name in space and not name.startswith("__")):
            if (id(space), name) not in self._read:
                self._read.add((id(space), name))
                self._note(f"{space.get('__name__')} {self._number(space)}", name, space[name])

    def _number(self, thing: Any) -> int:
        return self._seen.setdefault(id(thing), (len(self._seen), thing))[0]

    def _describe(self, value: Any) -> Any:
        kind = type(value).__qualname__
        if isinstance(value, _PLAIN):
            return kind, repr(value)
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return repr(value.dtype), value.shape, _digest(value.tobytes())
        if isinstance(value, tuple):
            return kind, getattr(value, "_fields", None), [self._describe(item) for item in value]
        if isinstance(value, set | frozenset):
            return kind, sorted(repr(self._describe(item)) for item in value)
        if id(value) in self._seen:
            return self._number(value)
        self._number(value)
        return kind, self._describe_object(value)

    def _describe_object(self, value: Any) -> Any:
        if isinstance(value, list | deque):
            return self._describe(tuple(value))
        if isinstance(value, dict):
            return self._describe(tuple(value.items()))
        if isinstance(value, CodeType):
            self.names.update(names_in(value))
            self.opaque += [value] * (_IMPORT in value.co_code[::2])  # it imports as it runs
            return self._describe(tuple(getattr(value, part) for part in _CODE_PARTS))
        if isinstance(value, partial):
            return self._describe((value.func, value.args, value.keywords))
        owner = getattr(value, "__self__", None)
        if isinstance(owner, _GENERATORS) and not is_own(type(owner), self._law):
            return self._describe((value.__name__, owner))
        if isinstance(value, MethodType):
            return self._describe((value.__func__, value.__self__))
        if isinstance(value, staticmethod | classmethod):
            return self._describe(value.__func__)
        if isinstance(value, _GENERATORS) and not isinstance(value, random.SystemRandom):
            self.generators.append(value)
            return None if value in _GLOBAL_GENERATORS else self._describe(_state_of(value))
        own, stable = is_own(value, self._law), package_of(value) in STABLE
        if isinstance(value, ModuleType):
            self._modules.append(value)  # a library's constants may be changed too
            if own or stable:
                return value.__name__
        elif isinstance(value, FunctionType) and own:
            return self._describe_function(value)
        elif isinstance(value, type) and own:
            return self._describe_class(value)
        elif is_own(type(value), self._law) and hasattr(value, "__dict__"):
            return self._describe((type(value), vars(value)))
        elif stable and callable(value) and hasattr(value, "__name__"):
            ours = isinstance(value, FunctionType) and package_of(value) == "tadef_ros"
            closure = tuple(enclosed(value).values()) if ours else ()
            return module_of(value), value.__name__, self._describe(closure)
        self.opaque.append(value)
        return module_of(value), str(getattr(value, "__name__", ""))

    def _describe_function(self, function: FunctionType) -> Any:
        code, place = function.__code__, f"{function.__name__} {self._number(function)}"
        self._note_globals(function.__globals__, set(names_in(code)))
        last_first = reversed(code.co_varnames[: code.co_argcount])
        defaults = zip(last_first, reversed(function.__defaults__ or ()))  # noqa: B905
        for name, value in (enclosed(function) | dict(defaults)).items():
            self._note(place, name, value)
        for name, value in (vars(function) | (function.__kwdefaults__ or {})).items():
            self._note(place, f"{function.__name__}.{name}", value)
        return self._describe(code)

    def _describe_class(self, kind: type) -> Any:
        place = f"{kind.__name__} {self._number(kind)}"
        for name, value in list(vars(kind).items()):
            if name in getattr(kind, "_fields", ()):
                continue
            if name in ("__init__", "__call__") or not _is_machinery(name, kind):
                self._note(place, f"{kind.__name__}.{name}", value)
        defaults = getattr(kind, "_field_defaults", None)
        return self._describe((kind.__bases__, getattr(kind, "_fields", None), defaults))


def _state_of(generator: Any) -> Any:
    if isinstance(generator, np.random.Generator):
        return dict(generator.bit_generator.state)
    return generator.getstate() if isinstance(generator, random.Random) else generator.get_state()


def _is_machinery(name: str, kind: type) -> bool:
    """Tell whether Python made this attribute of a class."""
    return name.startswith("__") or (name.startswith("_") and issubclass(kind, tuple))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
