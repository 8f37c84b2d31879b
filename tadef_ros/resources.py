"""Where the shipped `config/` and `msg/` folders are, however the package was installed."""

import hashlib
import re
from functools import cache
from pathlib import Path


@cache
def share_folder() -> Path:
    """Return the folder that holds `config/` and `msg/`."""
    package = Path(__file__).resolve().parent
    wheel, checkout = package / "share", package.parent
    colcon = [prefix / "share" / "tadef_ros" for prefix in package.parents]
    return next(
        folder for folder in (wheel, checkout, *colcon) if (folder / "package.xml").is_file()
    )


def version() -> str:
    """Return our version. It is read from `package.xml`, since colcon installs no metadata."""
    manifest = (share_folder() / "package.xml").read_text(encoding="utf-8")
    return str(re.findall("<version>(.*)</version>", manifest)[0])


@cache
def package_digest() -> str:
    """Return a digest of our source, which tells apart two checkouts of the same version."""
    package, found = Path(__file__).resolve().parent, hashlib.sha256()
    for path in sorted(package.rglob("*.py"), key=Path.as_posix):
        found.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return found.hexdigest()[:16]


def shipped(kind: str) -> dict[str, Path]:
    """Return the shipped `scenarios` or `studies` by name."""
    return {path.stem: path for path in sorted((share_folder() / "config" / kind).glob("*.yaml"))}
