"""The name of a user's law, and the import of its module."""

import importlib
import re
import sys
import threading
from collections.abc import Sequence
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType

from tadef_ros.guidance.memory import Definition
from tadef_ros.guidance.watching import watching_import

_added: set[str] = set()  # the folders that we have put on `sys.path`
_importing = threading.RLock()


class UsersLaw(str):
    """`module:name`, which may also know the law itself, or a folder that may hold its module.

    As text it is the name alone, so a scenario that holds one is saved and compared as any other.
    """

    definition: Definition | None = None
    folder: Path | None = None
    is_located = False  # that folder is known to be the one, so it comes before any other
    namesake: str | None = None  # the name under which it finds its gains, if it was renamed

    @classmethod
    def beside(cls, name: str, folder: Path, *, is_located: bool = False) -> "UsersLaw":
        """Return a name that looks in `folder` too, unless it knows its law or folder already."""
        if isinstance(name, cls):
            return name
        law = cls(name)
        law.folder, law.is_located = folder.resolve(), is_located
        return law


def name_of(definition: Definition) -> str:
    """Return the name that stands for a function or a class in a scenario."""
    if shipped := getattr(definition, "shipped_name", None):
        return str(shipped)
    named = definition if hasattr(definition, "__name__") else type(definition)
    module = re.sub(r"[^\w.]", "", named.__module__ or "__main__")
    law = UsersLaw(module + ":" + re.sub(r"\W", "", named.__name__))
    law.definition = definition
    return law


def holds_module(folder: Path | str, module: str) -> bool:
    """Tell whether a module, or its package, lies in a folder."""
    return PathFinder.find_spec(module.partition(".")[0], [str(folder)]) is not None


def _forget_namesakes(places: Sequence[str]) -> None:
    """Drop what an earlier scenario's folder gave, if ours has a module of the same name."""
    others, stale = _added.difference(places), []
    for name, module in list(sys.modules.items()):
        file = str(getattr(module, "__dict__", {}).get("__file__"))
        top = name.partition(".")[0]
        foreign = any(file.startswith(str(Path(other, top))) for other in others)
        if foreign and any(holds_module(place, name) for place in places):
            stale.append(f"{name}.")
    # A package's folder without an __init__.py has no file, and cannot outlive its parent.
    for name in list(sys.modules):
        if f"{name}.".startswith(tuple(stale)):
            del sys.modules[name]


def import_from(module: str, folders: Sequence[Path]) -> ModuleType:
    """Import a module that is installed, or else lies in one of the folders."""
    places = list(dict.fromkeys(str(folder.resolve()) for folder in folders))
    with _importing:
        _added.update(place for place in places if place not in sys.path)
        ours = [place for place in places if place in _added]
        earlier = [place for place in sys.path if place in _added and place not in ours]
        wanted = [place for place in sys.path if place not in _added] + ours + earlier
        if sys.path != wanted:
            sys.path[:] = wanted
            _forget_namesakes(places)
        if module not in sys.modules:
            importlib.invalidate_caches()  # a notebook may have written the file just now
        with watching_import(module):
            return importlib.import_module(module)
