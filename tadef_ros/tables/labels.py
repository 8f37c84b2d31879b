"""Reads one column's label as a body, a quantity, an axis and a unit."""

import re
from typing import NamedTuple

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "days": 86400.0}

_PREFIXES = {"milli": "m", "centi": "c", "micro": "u", "µ": "u", "μ": "u", "nano": "n"}
_ENDINGS = {
    "met(er|re)s?": "m",
    "sec(ond)?s?": "s",
    "minutes?": "min",
    "hours?": "h",
    "day": "days",
}
_APART = r"[\s_./:-]+"
_COMPASS = {"north": "x", "east": "y", "down": "z", "pn": "x", "pe": "y", "pd": "z"}
# Each gives what stands beside the axis, a short word for a position, and the axis.
_AXES = [
    re.compile(pattern)
    for pattern in (
        rf"(?i)(?:(?P<stem>.+?){_APART})?(?P<short>t|p|pos|position)?(?P<axis>[xyzw])",
        rf"(?i)(?:(?P<stem>.+?){_APART})?(?P<axis>{'|'.join(_COMPASS)})",
        rf"(?i)(?P<stem>(?:.+{_APART})?position){_APART}0?(?P<axis>[012])",
        r"(?P<stem>.*[a-z\d])(?P<axis>[XYZW])",
        rf"(?i)(?P<axis>[xyz])(?:{_APART}|(?=\d+$))(?P<stem>.+)",
    )
]
_POSITION = re.compile(
    rf"(?i)(?:(?:^|[./])(?:field|pose|transforms?\d*|point))*"
    rf"(?:(?:^|{_APART})(?:pose_)?(?:pos|position|translation|p_rs_r))?$"
)
_LEADING = re.compile(rf"(?i)^(?:field\.|(?:position|pos){_APART})")
# A label with one of these words holds something else than where a vehicle was.
_OTHER_QUANTITY = re.compile(
    "orientation|rot(ation)?|quat(ernion)?|att(itude)?|euler|angles?|rpy"
    "|twist|linear|angular|vel(ocity)?|speed|rates?|omega|acc(el(eration)?)?|jerk"
    "|gyro?|mag|magnetic|force|torque|thrust|wind|bias"
    "|setpoints?|sp|cmd|command(ed)?|des(ired)?|ref(erence)?|goal|ctrltarget|waypoint"
    "|err(or)?|std(dev)?|sigma|var(iance)?|cov(ariance)?|delta|scale|size|dimensions?"
)
_OTHER_UNIT = re.compile(r"/|\^|rad|deg|°")


def unit_of(word: str) -> str:
    """Return `mm` for `Millimeters`, and `s` for `sec`."""
    word = word.lower()
    for prefix, letter in _PREFIXES.items():
        word = word.replace(prefix, letter)
    for ending, letter in _ENDINGS.items():
        word = re.sub(f"{ending}$", letter, word)
    return word


def words_of(text: str) -> tuple[str, ...]:
    """Return the words of a label or a topic, in lower case."""
    return tuple(re.findall(r"[^\W_]+", text.casefold()))


def is_other_quantity(text: str) -> bool:
    """Tell whether a label or a topic is of an orientation, a twist, a setpoint or the like."""
    return any(map(_OTHER_QUANTITY.fullmatch, words_of(text)))


class Label(NamedTuple):
    """What a label says. `stem` is all of it but for the axis and the unit."""

    stem: str
    unit: str = ""
    axis: str = ""  # x, y, z or w
    short: str = ""  # as the `t` of `tx`
    is_ned: bool = False

    @property
    def words(self) -> tuple[str, ...]:
        """Those of the stem."""
        return words_of(self.stem)

    @property
    def body(self) -> str:
        """The stem without the words that only say that it is a position."""
        return _POSITION.sub("", _LEADING.sub("", self.stem), count=1)

    @property
    def may_be_a_position(self) -> bool:
        """Whether neither its words nor its unit say otherwise."""
        return not (is_other_quantity(self.stem) or _OTHER_UNIT.search(self.unit))


def read_label(cell: str) -> Label:
    """Read a label such as `cf1_x [mm]`, `/cf1/pose/position/x`, `cf1 (x)` or `time_ms`."""
    text, unit = cell.strip("#%_ "), ""
    while bracketed := re.fullmatch(r"(.*?)[\s_]*[\[(]\s*([^\[(]*?)\s*[\])]", text):
        if re.fullmatch(r"(?i)[xyzw]|\d+", bracketed[2]):
            text = f"{bracketed[1]} {bracketed[2]}".strip()
        else:
            text, unit = bracketed[1], unit or unit_of(bracketed[2])
    suffixed = re.fullmatch(r"(.+?)[\s_/.]+([^\s_/.]+)", text)
    if not unit and suffixed and unit_of(suffixed[2]) in {*METRES, *SECONDS} - {"min", "h"}:
        text, unit = suffixed[1], unit_of(suffixed[2])
    if not (match := next(filter(None, (form.fullmatch(text) for form in _AXES)), None)):
        return Label(text, unit)
    axis, stem = match["axis"].lower(), match["stem"] or ""
    is_ned = axis in _COMPASS or "ned" in words_of(stem)
    axis = "xyz"[int(axis)] if axis.isdigit() else _COMPASS.get(axis, axis)
    return Label(stem, unit, axis, (match.groupdict().get("short") or "").lower(), is_ned)
