"""Shares the cases of a slow test between `make test` and `make test-all`."""

import pytest


def quickly(cases, *kept):
    """Return the cases, all marked `thorough` but those at the `kept` places."""
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else (case,)),
            marks=() if place in kept else pytest.mark.thorough,
        )
        for place, case in enumerate(cases)
    ]
