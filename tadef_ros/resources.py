"""Where the shipped `config/` and `msg/` folders are, however the package was installed."""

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


def shipped(kind: str) -> dict[str, Path]:
    """Return the shipped `scenarios` or `studies` by name."""
    return {path.stem: path for path in sorted((share_folder() / "config" / kind).glob("*.yaml"))}
