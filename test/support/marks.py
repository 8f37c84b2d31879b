"""Marks for the tests that are slow, or that need more of a system than Windows has."""

import sys

import pytest

from tadef_ros.cores import CAN_FORK

needs_forks = pytest.mark.skipif(not CAN_FORK, reason="this system does not fork")
needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send one")


def quickly(cases, *kept):
    """Return the cases, all marked `thorough` but those at the `kept` places."""
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else (case,)),
            marks=() if place in kept else pytest.mark.thorough,
        )
        for place, case in enumerate(cases)
    ]
