"""Sees which files a user's law opens and imports, through Python's audit hook."""

import hashlib
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from tadef_ros.guidance.own_code import is_library_file

_OURS = str(Path(__file__).parents[1]) + os.sep
# What a library reads there is the machine's, and no part of a law.
_SYSTEM = ("/proc/", "/sys/", "/dev/", "/etc/", "/usr/share/", "/usr/lib/")


def digest_of(path: Path) -> str:
    """Return a file's SHA-256, whichever line endings a checkout has given it."""
    found = hashlib.sha256()
    with path.open("rb") as file:
        for line in file:
            found.update(line.replace(b"\r\n", b"\n"))
    return found.hexdigest()


def _is_cached_bytecode(path: Path) -> bool:
    return "__pycache__" in path.parts or bool(sys.pycache_prefix and ".pyc" in path.suffixes)


class FileAsRead(NamedTuple):
    """A file as a law last read it."""

    digest: str
    stamp: tuple[int, int]  # its time and size, which spare a second digest
    is_relative: bool  # it was found from the working directory


class LawWatch:
    """The files that were read on behalf of one module's laws."""

    working_folder: Path | None = None  # while a stored copy flies, laws run in this folder
    _moved = threading.RLock()

    def __init__(self, module: str) -> None:
        self._package = module.partition(".")[0]
        self.read: dict[Path, FileAsRead] = {}
        self._written: set[Path] = set()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Note all that this thread reads within the block."""
        _install_hook()
        token = _watch.set(self)
        try:
            if not self.working_folder:
                yield
                return
            with self._moved:
                home = Path.cwd()
                os.chdir(self.working_folder)
                try:
                    yield
                finally:
                    os.chdir(home)
        finally:
            _watch.reset(token)

    def _is_library(self, file: str) -> bool:
        is_installed = is_library_file(file) or file.startswith((_OURS, *_SYSTEM))
        return is_installed and self._package not in Path(file).parts

    def _is_importing_a_library(self, frame: FrameType | None) -> bool:
        """Tell whether a library is reading its own settings, as it is imported."""
        while frame and not frame.f_code.co_filename.startswith(_OURS):
            if frame.f_code.co_name == "<module>":
                return self._is_library(frame.f_code.co_filename)
            frame = frame.f_back
        return False

    def note(self, name: str, flags: int, frame: FrameType | None) -> None:
        """Take a file that is about to be opened with the flags of `os.open`."""
        path = Path(os.path.normpath(Path.cwd() / name))
        if _is_cached_bytecode(path) or self._is_library(str(path)) or path in self._written:
            return
        if flags & (os.O_WRONLY | os.O_TRUNC | os.O_APPEND):
            self._written.add(path)  # its own log, which it may well read back
        elif path.is_file() and not self._is_importing_a_library(frame):
            status, known = path.stat(), self.read.get(path)
            stamp = status.st_mtime_ns, status.st_size
            if not known or known.stamp != stamp:
                self.read[path] = FileAsRead(digest_of(path), stamp, not Path(name).is_absolute())


_watch = ContextVar[LawWatch | None]("watch", default=None)
_watches = WeakKeyDictionary[ModuleType, LawWatch]()


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "exec", "import") or not (watch := _watch.get()):
        return
    token = _watch.set(None)  # since taking a digest opens the file too
    try:
        with suppress(OSError, TypeError, ValueError):  # the law's own call will say what is wrong
            if event == "open":
                watch.note(os.fsdecode(arguments[0]), arguments[2], sys._getframe(1))
            elif event == "exec":  # a module, even if it is read from its cached bytecode
                watch.note(getattr(arguments[0], "co_filename", ""), os.O_RDONLY, None)
            elif arguments[1]:  # a compiled extension
                watch.note(arguments[1], os.O_RDONLY, None)
    finally:
        _watch.reset(token)


@cache
def _install_hook() -> None:
    sys.addaudithook(_hook)


def watch_of(law: str) -> LawWatch:
    """Return the watch of a law, named `module:function`. It lasts as long as that module does."""
    name = law.partition(":")[0]
    module = sys.modules.get(name)
    return _watches.setdefault(module, LawWatch(name)) if module else LawWatch(name)


@contextmanager
def watching_import(module: str) -> Iterator[None]:
    """Begin a module's watch with what it reads as it is imported within the block."""
    watch = watch_of(module)
    with watch.running():
        yield
    _watches[sys.modules[module]] = watch
