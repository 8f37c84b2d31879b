"""Which files make a bag, and which only lie beside it."""

import re
from pathlib import Path
from typing import NamedTuple

import yaml

from tadef_ros.errors import InputError

_ROS2 = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd")
_ROS1 = ".bag"
_METADATA = "metadata.yaml"


class Layout(NamedTuple):
    """One bag's storage files in order, what it lacks, and the strays."""

    files: list[Path]
    damage: list[str]
    strays: list[str]


def _in_recorded_order(path: Path) -> list[str | int]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", path.name)]


def _storage_in(folder: Path) -> list[Path]:
    found = (file for file in folder.iterdir() if file.name.endswith(_ROS2) and file.is_file())
    return sorted(found, key=_in_recorded_order)


def _is_hidden(path: Path) -> bool:
    return path.name.startswith(".")  # as macOS leaves a ._ file beside each copied one


def may_be_a_bag(path: Path) -> bool:
    """Tell whether a path is anything but a file of another kind."""
    return not path.is_file() or path.name == _METADATA or path.name.endswith((*_ROS2, _ROS1))


def bags_at(path: Path) -> list[Path]:
    """Return the bag that a path means, or the bags in a folder of them."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if path.name == _METADATA:
        return [path.parent]
    if (path / "bag").is_dir():
        return [path / "bag"]
    if not path.is_dir() or not all(map(_is_hidden, _storage_in(path))):
        return [path]
    within = sorted((one for one in path.iterdir() if not _is_hidden(one)), key=_in_recorded_order)
    bags = [one for one in within if (_storage_in(one) if one.is_dir() else one.suffix == _ROS1)]
    return bags or [path]


def _listed(folder: Path) -> list[str] | None:
    try:
        metadata = yaml.safe_load((folder / _METADATA).read_bytes())
        return [
            Path(f).name for f in metadata["rosbag2_bagfile_information"]["relative_file_paths"]
        ]
    except (OSError, yaml.YAMLError, KeyError, TypeError, ValueError, RecursionError):
        return None


def _series(name: str) -> str:
    """Return what the parts of a split bag have in common."""
    return re.sub(r"_\d+(?=\.\w+$)", "_", name.removesuffix(".zstd"))


def layout_of(bag: Path) -> Layout:
    """Return the files of a bag's folder, or the one file that is given."""
    present = _storage_in(bag) if bag.is_dir() else [bag] * bag.name.endswith((*_ROS2, _ROS1))
    if not bag.is_dir() and present:
        return Layout(present, [], [])
    files = [file for file in present if not _is_hidden(file)]
    if not files:
        raise InputError(f"{bag}: not a bag; expected .mcap, .db3 or ROS 1 .bag storage")
    listed = _listed(bag)
    if listed is None:
        damage = [f"{_METADATA} is missing or unreadable"]
    else:
        damage = [f"{name} is missing" for name in listed if bag / name not in files]
        series = set(map(_series, listed))
        files = [file for file in files if _series(file.name) in series] or files
    strays = [file.name for file in present if file not in files]
    # A recorder killed while compressing leaves a file both ways.
    return Layout([file for file in files if file.with_suffix("") not in files], damage, strays)
