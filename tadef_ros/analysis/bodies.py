"""Which of the bodies in some tables is which vehicle."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tadef_ros.analysis.candidates import naming, printable
from tadef_ros.analysis.selection import Selection
from tadef_ros.errors import CurableError, Cure, option
from tadef_ros.guidance.state import ROLES
from tadef_ros.tables.formats import BodyAxes
from tadef_ros.tables.labels import words_of
from tadef_ros.tables.table import PositionTable

_MOST_LISTED = 40
_ANSWERS = "\nRun the one that has the measured positions"


class Body(NamedTuple):
    """One of a table's `names`."""

    table: PositionTable
    name: str

    @property
    def labels(self) -> list[str]:
        """Those of its x, y and perhaps z."""
        return [*map(self.table.label, self.table.layout.bodies[self.table.key(self.name)])]

    @property
    def axes(self) -> BodyAxes:
        """What its own labels say."""
        return self.table.layout.axes[self.table.key(self.name)]

    def answers_to(self, asked: str) -> bool:
        """Tell whether some words stand in its name, its label, or the name of its own file."""
        texts = [self.name, *self.labels[: self.table.layout.name is None]]
        texts += [self.table.path.stem] * (len(self.table.names) == 1)
        return any(f" {' '.join(words_of(asked))} " in f" {' '.join(words_of(t))} " for t in texts)


def _files(tables: Sequence[PositionTable]) -> str:
    return ", ".join(str(table.path) for table in tables)


def _guess(names: Sequence[str]) -> Iterator[Cure]:
    """Prefer bodies that are called after the roles, and then those that differ in a number."""
    families: dict[str, list[str]] = {}
    for name in names:
        families.setdefault(re.sub(r"\d+", "", name), []).append(name)
    family = next((one for one in families.values() if len(one) >= len(ROLES)), names)
    called = [next((name for name in names if role in name.lower()), None) for role in ROLES]
    rest = iter(name for name in family if name not in called)
    yield naming([name or next(rest, "") for name in called])


def _refusal(tables: Sequence[PositionTable], problem: str) -> CurableError:
    """Return an error that lists the bodies, with a guess to try."""
    names = list(dict.fromkeys(name for table in tables for name in table.names))
    listed = ", ".join(names[:_MOST_LISTED]) + ", and more" * (len(names) > _MOST_LISTED)
    advice = f"Name the vehicles with {', '.join(map(option, ROLES))}."
    if len(names) < len(ROLES):
        advice = (
            f"Give a table with all three vehicles, or a table for each: {', '.join(ROLES)}. A "
            "body that is called like a quantity, such as delta, is found only if you name it."
        )
    message = f"{_files(tables)}: {problem}. The bodies are: {listed}\n{advice}"
    return CurableError(printable(message), [*_guess(names)] * (len(names) >= len(ROLES)))


def _which_columns(tables: Sequence[PositionTable]) -> CurableError:
    """Ask which of a vehicle's positions is meant."""
    table = max(tables, key=lambda table: len(table.layout.bodies))
    options = [[*map(table.label, own)] for own in table.layout.bodies.values()]
    listed = " or ".join(", ".join(labels) for labels in options)
    return CurableError(
        printable(
            f"{table.path}: the position could be {listed}; say which with {option('columns')}"
        ),
        [Cure({"columns": dict(zip("xyz", labels, strict=False))}, _ANSWERS) for labels in options],
        is_question=True,
    )


def _which_body(tables: Sequence[PositionTable], found: Sequence[Sequence[Body]]) -> CurableError:
    """Ask which of the bodies that fit a role is meant."""
    role, bodies = max(zip(ROLES, found, strict=True), key=lambda pair: len(pair[1]))
    if (
        len(tables) == len(ROLES)
        and len({(*table.layout.bodies,) for table in tables}) == 1
        and all(one.table is table for table, own in zip(tables, found, strict=True) for one in own)
    ):
        return _which_columns(tables)
    answers = [[own[min(n, len(own) - 1)].name for own in found] for n in range(len(bodies))]
    names = " or ".join(
        f"{one.name} in {one.table.path}" if len(tables) > 1 else one.name for one in bodies
    )
    return CurableError(
        printable(f"{_files(tables)}: the {role} could be {names}; say which with {option(role)}"),
        [naming(names)._replace(words=_ANSWERS) for names in answers],
        is_question=True,
    )


def _named(bodies: Sequence[Body], asked: str, own: PositionTable | None) -> list[Body]:
    """Return the bodies of just that name, or else with those words; from its own table first."""
    exact = [body for body in bodies if body.name.casefold() == asked.strip().casefold()]
    found = exact or [body for body in bodies if body.answers_to(asked)]
    return [body for body in found if body.table is own] or found


def choose_bodies(tables: Sequence[PositionTable], selection: Selection) -> list[Body]:
    """Return each role's body: the one named, or else its namesake, or else its own file's."""
    for table in tables:
        if table.layout.name is not None and len(table.layout.bodies) > 1:
            raise _which_columns([table])
    bodies = [Body(table, name) for table in tables for name in table.names]
    namesakes = [[body for body in bodies if body.answers_to(role)] for role in ROLES]
    are_called_so = all(namesakes) and len({one[0] for one in namesakes}) == len(ROLES)
    owns = tables if len(tables) == len(ROLES) else [None] * len(ROLES)
    if len(tables) == len(ROLES) and not are_called_so:  # a file's name may say whose it is
        stems = [[t for t in tables if role in words_of(t.path.stem)] for role in ROLES]
        owns = [one[0] for one in stems] if all(len(one) == 1 for one in stems) else owns
    found = []
    for role, own, namesake in zip(ROLES, owns, namesakes, strict=True):
        if asked := selection.odometry.get(role):
            found.append(_named(bodies, asked, own))
        elif own and not are_called_so:
            found.append([body for body in bodies if body.table is own])
        else:
            found.append([body for body in namesake if body.table is own] or namesake)
        if not found[-1]:
            problem = f"{option(role)}: there is no '{asked}'" if asked else ""
            raise _refusal(tables, problem or f"it does not say which body is the {role}")
    if any(len(own) > 1 for own in found):
        raise _which_body(tables, found)
    if len({own[0] for own in found}) < len(ROLES):
        raise _refusal(tables, "each agent needs a body of its own")
    return [own[0] for own in found]
