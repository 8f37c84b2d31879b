"""The base of every checked file section, and the wording of its errors."""

import math
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from tadef_ros.errors import InputError, suggest

# Ubuntu 24.04 ships pydantic 1, and pydantic 2 carries the same interface.
try:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of Python 3.14, which `_SectionType` cures
        from pydantic.v1 import BaseModel, Field, ValidationError, root_validator, validator
        from pydantic.v1.main import ModelMetaclass
except ImportError:
    if not TYPE_CHECKING:
        from pydantic import BaseModel, Field, ValidationError, root_validator, validator
        from pydantic.main import ModelMetaclass

__all__ = ["Count", "Field", "KeyProblemError", "Number", "Section", "root_validator", "validator"]

LARGEST = 1e9
HOLDS_KEYS = "this holds further keys, so it cannot take a single value or a list"
SectionT = TypeVar("SectionT", bound="Section")


class KeyProblemError(ValueError):
    """A problem with a key below the one being checked."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


def to_number(value: Any, largest: float = LARGEST) -> float:
    """Convert a typed value to a finite float, or say why it is not one."""
    text = str(value).strip().replace("\N{MINUS SIGN}", "-")
    if re.fullmatch(r"[-+]?[\d.]*,[\d,.]+([eE][-+]?\d+)?", text):
        raise ValueError(f"'{text}' has a comma; write a decimal point, and no thousands separator")
    try:
        number = float(re.sub(r"(?i)\.(?=nan|inf)", "", text))
    except ValueError:
        raise ValueError(f"expected a number, not '{text[:60]}'") from None
    if not math.isfinite(number):
        raise ValueError(f"must be a finite number, not {text} (NaN and infinity are refused)")
    if abs(number) > largest:
        raise ValueError(f"{text} is beyond the limit of {largest:g}")
    return number


def to_count(value: Any) -> int:
    """Convert a typed value to a whole number, or say why it is not one."""
    number = to_number(value, largest=2.0**53)
    if not number.is_integer():
        raise ValueError(f"expected a whole number, not {value}")
    return int(number)


def check_range(number: float, low: float, high: float) -> None:
    """Raise `ValueError` unless `number` is within the inclusive range."""
    if number < low:
        bound = "not be negative" if low == 0 else f"be at least {low:g}"
        raise ValueError(f"must {bound}, but is {number:g}")
    if number > high:
        raise ValueError(f"must be at most {high:,.10g}, but is {number:,.10g}")


class _Typed:
    """A pydantic type that converts as people type, and applies the field's `low` and `high`."""

    convert: Callable[[Any], float]

    @classmethod
    def __get_validators__(cls) -> Iterator[Callable[..., float]]:
        yield cls._validate

    @classmethod
    def _validate(cls, value: Any, field: Any) -> float:
        number, bounds = cls.convert(value), field.field_info.extra
        check_range(number, bounds.get("low", -math.inf), bounds.get("high", math.inf))
        return number


if TYPE_CHECKING:
    Number = float
    Count = int
else:
    Number = type("Number", (_Typed,), {"convert": staticmethod(to_number)})
    Count = type("Count", (_Typed,), {"convert": staticmethod(to_count)})


class _SectionType(ModelMetaclass):
    """Python 3.14 works out annotations only when asked, and pydantic before 2.13 does not ask."""

    def __new__(cls, name: str, bases: tuple[type, ...], body: dict[str, Any]) -> Any:
        if sys.version_info >= (3, 14):
            from annotationlib import Format, get_annotate_from_class_namespace

            if annotate := get_annotate_from_class_namespace(body):
                body["__annotations__"] = annotate(Format.VALUE)
        return super().__new__(cls, name, bases, body)


class Section(BaseModel, metaclass=_SectionType):
    """A mapping in a user's file. It is immutable, and takes no unknown keys."""

    class Config:
        """Pydantic's settings."""

        allow_mutation = False
        anystr_strip_whitespace = True

    @root_validator(pre=True)
    def _known_keys(cls, values: dict[str, Any]) -> dict[str, Any]:
        for key, value in values.items():
            if key not in cls.__fields__:
                raise KeyProblemError(key, f"unknown key; {suggest(key, cls.__fields__)}")
            if value is None:
                raise KeyProblemError(key, "has no value")
            below = getattr(cls.__fields__[key].type_, "__fields__", ())
            if below and not isinstance(value, Mapping | Section):
                raise KeyProblemError(key, f"{HOLDS_KEYS}; they are {', '.join(below)}")
        return values

    def with_field(self: SectionT, name: str, value: Any) -> SectionT:
        """Return an unchecked copy with one field changed, several times faster than `copy`."""
        twin = object.__new__(type(self))
        object.__setattr__(twin, "__dict__", self.__dict__ | {name: value})
        object.__setattr__(twin, "__fields_set__", self.__fields_set__)
        return twin

    @classmethod
    def checked(cls: type[SectionT], content: Mapping[str, Any], source: str) -> SectionT:
        """Build the section, or raise an error that names `source`, the key and the cause."""
        try:
            return cls(**content)
        except ValidationError as error:
            problems = (f"{source}: {problem}" for problem in _describe(error))
            raise InputError("\n".join(problems)) from None


_PLAINER = {
    "value_error.missing": "this key is required",
    "type_error.dict": HOLDS_KEYS,
    "type_error.bool": "expected true or false",
    "type_error.tuple": "expected a list in square brackets",
    "type_error.str": "expected a word",
    "type_error.none.not_allowed": "has no value",
    "value_error.tuple.length": "expected {expected_length} numbers, not {actual_length} "
    "(a decimal comma splits a number in two)",
}


def _describe(error: ValidationError) -> Iterator[str]:
    for problem in error.errors():
        context = problem.get("ctx", {})
        path = [str(part) for part in problem["loc"] if part != "__root__"]
        path += [context["key"]] if "key" in context else []
        plainer = _PLAINER.get(problem["type"])
        yield f"{'.'.join(path)}: {plainer.format(**context) if plainer else problem['msg']}"
