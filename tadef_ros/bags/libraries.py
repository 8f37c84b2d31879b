"""Checks for the libraries that bags need, since rosdep installs them without our bounds."""

import re
import sys
from importlib import import_module, metadata
from typing import Any

from tadef_ros.errors import TadefError

OLDEST_ROSBAGS = (0, 11, 0)
_CURE = "pip install 'rosbags>=0.11,<0.12'"


def check_rosbags() -> None:
    """Refuse a rosbags that is too old, or that lacks a name that we use."""
    try:
        version = metadata.version("rosbags")
    except metadata.PackageNotFoundError:
        raise TadefError(f"bags need the rosbags package: {_CURE}") from None
    try:
        from rosbags.interfaces import Qos  # noqa: F401
        from rosbags.rosbag2 import Reader, StoragePlugin, Writer  # noqa: F401
        from rosbags.typesys import Stores, get_types_from_msg, get_typestore  # noqa: F401
    except ImportError as error:
        raise TadefError(f"rosbags {version} cannot be used ({error}): {_CURE}") from error
    if tuple(map(int, re.findall(r"\d+", version)[:3])) < OLDEST_ROSBAGS:
        raise TadefError(f"rosbags {version} is too old: {_CURE}")


def zstd() -> Any:
    """Return Python's Zstandard module, or its backport."""
    try:
        return import_module(
            "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
        )
    except ImportError as error:
        raise TadefError("a compressed bag needs: pip install backports.zstd") from error
