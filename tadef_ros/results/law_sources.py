"""Finds the files of a user's law, and imports a stored copy of them in place of any other."""

import ast
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType

from tadef_ros.guidance.memory import Definition
from tadef_ros.guidance.own_code import is_library_file, is_own_module, module_of

LARGEST_DATA = 20_000_000  # bytes


def _spec(name: str) -> ModuleSpec | None:
    """Find a module without running it or its package."""
    if name in sys.modules:
        return getattr(sys.modules[name], "__spec__", None)
    parent = name.rpartition(".")[0]
    above = _spec(parent) if parent else None
    if parent and not (above and above.submodule_search_locations):
        return None
    with suppress(KeyError):  # a folder with no __init__.py, in a package that is not imported
        return PathFinder.find_spec(name, above.submodule_search_locations if above else None)
    return None


def _imports(tree: ast.AST, package: str) -> Iterator[str]:
    """Yield each name that may be a module, even if only a function would import it."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)


def _data_files(tree: ast.AST, folder: Path) -> Iterator[Path]:
    """Yield the files that a module names, as paths below its folder."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            path = Path(node.value)
            with suppress(OSError, ValueError):
                is_below = not path.is_absolute() and ".." not in path.parts
                is_file = is_below and path.suffix != ".py" and (folder / path).is_file()
                if is_file and (folder / path).stat().st_size <= LARGEST_DATA:
                    yield path


class LawSources:
    """A law's module, the user's modules that it imports, and the data files that they name."""

    def __init__(self, name: str, law: Definition) -> None:
        self._law, self._seen = law, set[str]()
        self.files: dict[str, bytes] = {}  # by their paths below a folder on `sys.path`
        self.libraries: set[str] = set()  # the top packages of all other imports
        self.missing: list[str] = []  # the user's modules that have no source
        self._follow([name.partition(":")[0], module_of(law)], is_named=True)

    def _follow(self, names: Iterable[str], *, is_named: bool = False) -> None:
        for name in names:
            parts = name.split(".")
            for module in (".".join(parts[: count + 1]) for count in range(len(parts))):
                if module not in self._seen:
                    self._seen.add(module)
                    self._take(module, is_named=is_named)

    def _take(self, name: str, *, is_named: bool) -> None:
        spec, top = _spec(name), name.partition(".")[0]
        origin = spec.origin if spec else None
        if name not in sys.modules and not spec:
            return
        is_own = (
            is_own_module(name, self._law) if name in sys.modules else not is_library_file(origin)
        )
        if top in ("tadef_ros", *sys.stdlib_module_names) and not (is_own and origin):
            self.missing += [name] * (name == "__main__")
        elif not (is_own or is_named):
            self.libraries.add(top)
        elif name != "__main__" and spec and origin and origin.endswith(".py"):
            self._read(name, spec, Path(origin))
        elif not (spec and spec.submodule_search_locations):
            self.missing.append(name)

    def _read(self, name: str, spec: ModuleSpec, file: Path) -> None:
        try:
            tree = ast.parse(source := file.read_bytes())
        except (OSError, SyntaxError, ValueError):
            self.missing.append(name)
            return
        place = Path(*(spec.parent or "").split("."))
        self.files[(place / file.name).as_posix()] = source
        for path in _data_files(tree, file.parent):
            self.files[(place / path).as_posix()] = (file.parent / path).read_bytes()
        held = vars(sys.modules[name]).values() if name in sys.modules else ()
        modules = [one.__name__ for one in held if isinstance(one, ModuleType)]
        self._follow([*_imports(tree, spec.parent or ""), *modules])


@contextmanager
def importing_from(folder: Path) -> Iterator[None]:
    """Let a folder's modules stand in for any of the same names, and then put those back."""
    tops = {
        path.stem for path in folder.iterdir() if path.suffix == ".py" or any(path.rglob("*.py"))
    }

    def taken_out() -> dict[str, ModuleType]:
        names = [name for name in sys.modules if name.partition(".")[0] in tops]
        return {name: sys.modules.pop(name) for name in names}

    place, others, was_quiet = str(folder.resolve()), taken_out(), sys.dont_write_bytecode
    sys.path.insert(0, place)
    sys.dont_write_bytecode = True  # the folder is someone's record
    invalidate_caches()
    try:
        yield
    finally:
        sys.dont_write_bytecode = was_quiet
        sys.path.remove(place)
        taken_out()
        sys.modules.update(others)
