"""Keeps a checksum of each piece of compiled code on disk, since damaged code may still load."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numba


def files_of(name: str) -> list[Path]:
    """Return the files in which Numba keeps the function of this name."""
    return sorted(Path(numba.config.CACHE_DIR).glob(f"*/*.{name}-*.nb[ic]"))


def _checksum(name: str) -> bytes:
    return hashlib.sha256(b"".join(path.read_bytes() for path in files_of(name))).digest()


def _seal(name: str) -> Path:
    return Path(numba.config.CACHE_DIR, "checksums", name)


def is_sound(name: str) -> bool:
    """Tell whether a function is in the cache, just as it was written."""
    try:
        return _seal(name).read_bytes() == _checksum(name)
    except OSError:
        return False


@contextmanager
def cached_soundly(name: str) -> Iterator[None]:
    """Compile or load a function within this block. A damaged copy is removed first."""
    if not is_sound(name):
        for path in files_of(name):
            path.unlink(missing_ok=True)
    yield
    with suppress(OSError):  # it is then compiled again next time
        if files_of(name) and not is_sound(name):
            _seal(name).parent.mkdir(exist_ok=True)
            _seal(name).write_bytes(_checksum(name))
