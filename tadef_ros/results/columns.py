"""What the tables of a run and of a study have in common."""

from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any

from tadef_ros.errors import InputError, TadefError


class UnknownColumnError(InputError, KeyError, ValueError):
    """A table was asked for a column that it does not have."""

    __str__ = InputError.__str__  # a `KeyError` would put the message in quotes


def unknown_column(name: object, known: Iterable[str]) -> UnknownColumnError:
    """Return an error that lists the columns."""
    return UnknownColumnError(f"no column '{name}'; choose from {', '.join(known)}")


def dataframe(columns: Mapping[str, Any]) -> Any:
    """Return a pandas table."""
    try:
        pandas = import_module("pandas")
    except ImportError as error:
        raise TadefError("this table needs pandas; run: pip install pandas") from error
    return pandas.DataFrame(columns)
