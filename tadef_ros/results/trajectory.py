"""An engagement's samples, and the table made from them."""

import csv
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np
from numpy.typing import NDArray

from tadef_ros.guidance.arithmetic import TINY
from tadef_ros.guidance.geometry import geometry
from tadef_ros.guidance.state import ROLES, Agents, State, heading, speed
from tadef_ros.results.columns import unknown_column
from tadef_ros.simulation.gauges import Gauges, read_gauges

Array = NDArray[np.float64]

COLUMNS = (
    "t",
    *(f"{role}_{name}" for role in ROLES for name in ("x", "y", "heading", "speed", "accel")),
    *Gauges._fields[:4],
    "shared",
    *(f"{role}_{name}" for role in ROLES for name in ("vx", "vy")),
)
# Worked out when they are asked for, and so not in `trajectory.csv`.
SIGHT_COLUMNS = tuple(
    f"{name}_{pair}" for pair in ("ep", "dp") for name in ("range", "range_rate", "los_rate")
)
_BLOCK = 4096  # rows turned into Python floats at a time, which bounds the memory


def rows_of(table: Array) -> Iterator[list[float]]:
    """Yield an array's rows as Python floats, which the laws handle faster than NumPy's."""
    for start in range(0, len(table), _BLOCK):
        yield from table[start : start + _BLOCK].tolist()


def agents_of(states: Array) -> Iterator[Agents]:
    """Yield each row of twelve numbers as the three agents."""
    for row in rows_of(states):
        yield Agents(State(*row[:4]), State(*row[4:8]), State(*row[8:]))


def command_axes(states: Array) -> Array:
    """Return the unit vector along which each agent's command acts, by row, role and axis.

    It is to the left of the velocity; the defender's, of its line of sight.
    """
    agents = states.reshape(-1, len(ROLES), 4)
    ahead = agents[..., 2:].copy()
    ahead[:, 1] = agents[:, 2, :2] - agents[:, 1, :2]
    size = np.maximum(np.linalg.norm(ahead, axis=2, keepdims=True), TINY)
    return np.asarray(ahead[..., ::-1] * (-1.0, 1.0) / size)


class Samples(NamedTuple):
    """What was seen at each time, with the commands applied from then."""

    time: Array
    states: Array  # x, y, vx, vy of each agent
    commands: Array  # a column for each agent
    shared: Array  # 1 or 0

    def until(self, count: int) -> "Samples":
        """Return the first `count` samples. Nothing is applied from the last, so it repeats."""
        time, states, commands, shared = (column[:count].copy() for column in self)
        for held in (commands, shared):
            held[-1:] = held[-2] if count > 1 else 0.0
        return Samples(time, states, commands, shared)


NO_SAMPLES = Samples(np.empty(0), np.empty((0, 12)), np.empty((0, 3)), np.empty(0))


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A row for each step; `trajectory["defender_speed"]` is a column."""

    table: Array

    def __getitem__(self, column: str) -> Array:
        if column in COLUMNS:
            return self.table[:, COLUMNS.index(column)]
        if column in SIGHT_COLUMNS:
            return self._sights[:, SIGHT_COLUMNS.index(column)]
        raise unknown_column(column, self.columns())

    def columns(self) -> list[str]:
        """Return the names of the columns."""
        return [*COLUMNS, *SIGHT_COLUMNS]

    def samples(self) -> Samples:
        """Return the samples from which it was made."""
        states = np.column_stack([self[f"{r}_{name}"] for r in ROLES for name in State._fields])
        commands = np.column_stack([self[f"{role}_accel"] for role in ROLES])
        return Samples(self["t"], states, commands, self["shared"])

    @cached_property
    def _sights(self) -> Array:
        values = array("d")
        for evader, defender, pursuer in agents_of(self.samples().states):
            values.extend((*geometry(evader, pursuer)[:3], *geometry(defender, pursuer)[:3]))
        return np.reshape(values, (-1, len(SIGHT_COLUMNS)))

    def __len__(self) -> int:
        return len(self.table)

    @classmethod
    def from_samples(cls, samples: Samples, c: float, margin: float) -> "Trajectory":
        """Add the headings, speeds, times-to-go and manifolds."""
        derived = array("d")
        for agents in agents_of(samples.states):
            for state in agents:
                derived.extend((heading(state), speed(state)))
            derived.extend(read_gauges(agents, c, margin)[:4])
        names = [f"{role}_{name}" for role in ROLES for name in ("heading", "speed")]
        names += Gauges._fields[:4]
        columns = {"t": samples.time, "shared": samples.shared}
        for keys, values in (
            (names, np.reshape(derived, (-1, len(names)))),
            ([f"{role}_{name}" for role in ROLES for name in State._fields], samples.states),
            ([f"{role}_accel" for role in ROLES], samples.commands),
        ):
            columns |= zip(keys, values.T, strict=True)
        return cls(np.column_stack([columns[name] for name in COLUMNS]))

    def write_csv(self, file: TextIO) -> None:
        """Write every number at full precision."""
        line = ",".join("%d" if name == "shared" else "%r" for name in COLUMNS) + "\n"
        file.write(",".join(COLUMNS) + "\n")
        file.writelines(line % tuple(row) for row in rows_of(self.table))

    @classmethod
    def read_csv(cls, path: Path) -> "Trajectory":
        """Read what `write_csv` wrote."""
        values = array("d")
        with path.open(newline="", encoding="utf-8-sig") as file:
            for row in csv.DictReader(file):
                values.extend(float(row[name]) for name in COLUMNS)
        return cls(np.reshape(values, (-1, len(COLUMNS))))
