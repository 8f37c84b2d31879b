"""Tells the code that a law's author wrote from the libraries that it uses."""

import os
import site
import sys
import sysconfig
from functools import cache
from types import ModuleType
from typing import Any

from tadef_ros.guidance.memory import Definition

# Their functions do not change while the versions of Python, NumPy and this package stay the same.
STABLE = {"builtins", "cmath", "math", "numpy", "operator", "_operator", "tadef_ros"}


@cache
def _library_folders() -> tuple[str, ...]:
    paths = sysconfig.get_paths()
    installed = (*site.getsitepackages(), site.getusersitepackages())
    folders = (paths["stdlib"], paths["purelib"], paths["platlib"], *installed)
    return tuple(os.path.normcase(folder) + os.sep for folder in folders)


def is_library_file(file: object) -> bool:
    """Tell whether a file lies where packages are installed."""
    return os.path.normcase(str(file)).startswith(_library_folders())


def module_of(thing: Any) -> str:
    """Return the name of a module, or of the one in which something was defined."""
    if isinstance(thing, ModuleType):
        return thing.__name__
    return str(getattr(thing, "__module__", None) or type(thing).__module__)


def package_of(thing: Any) -> str:
    """Return the name of that module's top package."""
    return module_of(thing).partition(".")[0]


def is_own_module(module: str, law: object) -> bool:
    """Tell whether a module is the work of the law's author, and not a library."""
    package = module.partition(".")[0]
    if package in STABLE:
        return False
    if package in (package_of(law), "__main__"):
        return True
    file = getattr(sys.modules.get(module), "__file__", None)
    built_in = file is None and package in sys.stdlib_module_names
    return not built_in and not is_library_file(file)


def is_own(thing: Any, law: Definition) -> bool:
    """Tell the same of a function, a class or a module."""
    return is_own_module(module_of(thing), law)
