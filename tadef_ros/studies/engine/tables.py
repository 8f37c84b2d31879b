"""The setups of many runs as one table of records, which compiled code reads."""

from collections import namedtuple
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tadef_ros.guidance.catalogue import SHIPPED
from tadef_ros.guidance.state import ROLES
from tadef_ros.simulation.setup import Setup


class Batch(NamedTuple):
    """Several runs in one setup. A number that differs among them is an array."""

    setup: Setup
    runs: int


def layout_of(value: Any) -> Any:
    """Return the NumPy record type that mirrors nested named tuples."""
    if getattr(value, "_fields", ()):  # Numba refuses an empty record
        return [(name, layout_of(field)) for name, field in zip(value._fields, value, strict=True)]
    if isinstance(value, tuple):
        return np.float64, (len(value),)
    found = np.asarray(value).dtype
    # NumPy 1 on Windows takes an int to have 32 bits, which hold no seed or address.
    return np.dtype(np.int64) if found.kind == "i" else found


def _fill(columns: NDArray[Any], value: Any) -> None:
    if names := columns.dtype.names:
        for name, field in zip(names, value, strict=True):
            _fill(columns[name], field)
    elif isinstance(value, tuple):
        for number, item in enumerate(value):
            columns[:, number] = item
    else:
        columns[:] = value


def records_of(values: Sequence[Any], counts: Sequence[int]) -> NDArray[Any]:
    """Return so many records of each of some named tuples, which have one shape."""
    table = np.empty(sum(counts), np.dtype(layout_of(values[0]), align=True))
    for value, part in zip(values, np.split(table, np.cumsum(counts)), strict=False):
        _fill(part, value)
    return table


def _fields_of(role: str) -> list[str]:
    return sorted(
        {"record", *(name for _, gains in SHIPPED[role].values() for name in gains._fields)}
    )


_ALL_GAINS: dict[str, Any] = {role: namedtuple("AllGains", _fields_of(role)) for role in ROLES}


def in_common_form(setup: Setup) -> Setup:
    """Return the same engagement in the one form that the kernels know.

    Each agent has its own sensing, and room for the gains of every shipped law and for the
    `record` of a user's. So what does not depend on the laws is compiled once for all of them.
    """
    agents = {}
    for role, kind in _ALL_GAINS.items():
        agent = getattr(setup, role)
        given = agent.gains._asdict() | {"record": 0.0}
        agents[role] = agent._replace(
            gains=kind(*(1.0 * given.get(name, 0.0) for name in kind._fields)),
            sensing=agent.sensing if setup.has_own_sensing else setup.sensing,
        )
    return setup._replace(has_own_sensing=True, **agents)
