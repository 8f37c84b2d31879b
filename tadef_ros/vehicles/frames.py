"""The frames live in `sources`; these names stay importable from here."""

from tadef_ros.sources.frames import TWIST_FRAMES, WORLDS, Array, Convention, Motion

__all__ = ["TWIST_FRAMES", "WORLDS", "Array", "Convention", "Motion"]
