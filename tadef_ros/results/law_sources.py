"""The files that a user's law was seen to read, and the import of a stored copy in their place."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import invalidate_caches
from pathlib import Path
from types import ModuleType

from tadef_ros.guidance.memory import Definition
from tadef_ros.guidance.own_code import is_own_module, module_of, package_of
from tadef_ros.guidance.watching import LawWatch, watch_of

LARGEST_DATA = 20_000_000  # bytes
HERE = "./"  # begins the name of a file that is found from the working directory
_FARTHEST_UP = 2  # folders above the law's; a file beyond those is no part of its project


def _file_of(module: object) -> Path | None:
    file = getattr(module, "__dict__", {}).get("__file__")
    return Path(os.path.normpath(Path.cwd() / file)) if isinstance(file, str) else None


def _root_of(name: str, file: Path) -> Path:
    """Return the folder on `sys.path` from which a module was imported."""
    return file.parents[min(name.count(".") + (file.stem == "__init__"), len(file.parents) - 1)]


def working_folder() -> Path:
    """Return the folder in which a law opens a relative path."""
    return LawWatch.working_folder or Path.cwd()


def _home_of(law: str) -> Path:
    name = law.partition(":")[0]
    file = _file_of(sys.modules.get(name))
    return _root_of(name, file) if file else working_folder()


def _name_of(path: Path, home: Path, is_relative: bool) -> str:
    """Name a file from the law's folder, or else from the working directory, or else in full."""
    here = working_folder()
    if is_relative or (path.is_relative_to(here) and not path.is_relative_to(home)):
        return HERE + Path(os.path.relpath(path, here)).as_posix()
    project = [home, *list(home.parents)[:-1][:_FARTHEST_UP]]
    is_near = any(map(path.is_relative_to, project))
    return (Path(os.path.relpath(path, home)) if is_near else path).as_posix()


def seen_so_far(law: str) -> dict[str, str]:
    """Return the digest of each file that a law has read in this process, by the file's name."""
    home, read = _home_of(law), watch_of(law).read.copy()
    return {_name_of(path, home, one.is_relative): one.digest for path, one in read.items()}


class LawSources:
    """A law's module and all that it has read, here or, by their `names`, in another process."""

    def __init__(self, name: str, law: Definition, names: Iterable[str] = ()) -> None:
        self.files: dict[str, bytes] = {}  # those that can be stored, by their names
        self.missing: list[str] = []  # the others, and the modules that have no file
        self.libraries: set[str] = set()  # the top packages that its modules use
        self.roots = {home := _home_of(name)}  # the folders from which those are imported
        names = {*names, *seen_so_far(name)}
        for module in dict.fromkeys([name.partition(":")[0], module_of(law)]):
            file = _file_of(sys.modules.get(module))
            if module == "__main__" or not file:
                self.missing.append(module)
            elif module == name.partition(":")[0] or is_own_module(module, law):
                names.add(_name_of(file, home, False))
        self.paths = {
            one: Path(os.path.normpath((working_folder() if one.startswith(HERE) else home) / one))
            for one in sorted(names)
        }
        for one, path in self.paths.items():
            is_small = path.is_file() and path.stat().st_size <= LARGEST_DATA
            if is_small and not Path(one).is_absolute():
                self.files[one] = path.read_bytes()
            else:
                self.missing.append(one)
        self._look_at_modules(law)

    def _look_at_modules(self, law: Definition) -> None:
        stored = {self.paths[name] for name in self.files}
        for name, module in list(sys.modules.items()):
            if (file := _file_of(module)) and file in stored:
                self.roots.add(_root_of(name, file))
                used = map(package_of, vars(module).values())
                self.libraries |= {top for top in used if not is_own_module(top, law)}
        self.libraries -= {"tadef_ros", *sys.stdlib_module_names}


def laid_out(sources: Sequence[LawSources]) -> tuple[dict[str, bytes], list[str], str]:
    """Place some laws' files below one folder, as they lie to each other now.

    Returns the files by their paths, the folders to import from, and the working directory.
    """
    files = {one.paths[name]: content for one in sources for name, content in one.files.items()}
    if not files:
        return {}, [], "."
    roots = sorted({root for one in sources if one.files for root in one.roots})
    here = working_folder()
    is_used = any(name.startswith(HERE) for one in sources for name in one.files)
    folders = [*roots, *(path.parent for path in files), *([here] if is_used else [])]
    top = Path(os.path.commonpath(folders))

    def below(path: Path) -> str:
        return path.relative_to(top).as_posix() if path.is_relative_to(top) else "."

    return {below(path): one for path, one in files.items()}, [*map(below, roots)], below(here)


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
