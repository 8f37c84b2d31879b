"""The check lives in `sources`; these names stay importable from here."""

from tadef_ros.sources.twists import LEAST_SPEED, TOLERANCE, WINDOW, TwistCheck

__all__ = ["LEAST_SPEED", "TOLERANCE", "WINDOW", "TwistCheck"]
