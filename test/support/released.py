"""Prints each released name that is gone, or that no longer takes the calls that it took.

A line of the list is a module and its names. In a signature, `=` marks an argument that may be
left out, and `*` one that is given only by keyword.
"""

import importlib
import inspect
import sys
from functools import reduce
from pathlib import Path


def refusal(function, arguments):
    """Return why a call that the released signature allowed would now fail, or nothing."""
    signature = inspect.signature(function)
    for given in (arguments, [one for one in arguments if not one.endswith("=")]):
        in_order = [one.strip("=") for one in given if not one.startswith("*")]
        keywords = dict.fromkeys(one.strip("*=") for one in given if one.startswith("*"))
        try:
            bound = signature.bind(*in_order, **keywords)
        except TypeError as error:
            return str(error)
        for now, released in bound.arguments.items():
            if isinstance(released, str) and released != now:
                return f"'{released}' is now '{now}'"
    return ""


def fault(module, entry):
    name, is_signature, arguments = entry.rstrip(")").partition("(")
    try:
        found = reduce(getattr, name.split("."), module)
    except AttributeError:
        return "is gone"
    if is_signature and callable(found):
        return refusal(found, arguments.split(",") if arguments else [])
    return ""


def faults(lines):
    for place, *entries in map(str.split, lines):
        try:
            module = importlib.import_module("tadef_ros." + place)
        except ModuleNotFoundError as error:
            if error.name.startswith("tadef_ros"):
                yield f"{place} is gone"
            continue
        for entry in entries:
            if why := fault(module, entry):
                yield f"{place}:{entry} {why}"


if __name__ == "__main__":
    print(*faults(Path(sys.argv[1]).read_text().splitlines()), sep="\n")
