"""Times as people write them: on a clock, with a date, and across midnight."""

import re
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

HOUR, DAY = 3600.0, 86400.0
FORMS = (
    "write a time as a number of seconds, or as 12:30:05.25, 2025-01-31 12:30:05.25+01:00, "
    "2025/01/31 12:30:05.25 or 31/01/2025 12:30:05.25 PM"
)

_TIME = re.compile(
    r"(?:(?:(?P<date>\d{4}([-/.])\d\d?\2\d\d?)|\d\d?([-/.])\w{1,3}\3\d\d(?:\d\d)?)[T_\s.]+)?"
    r"(?:(?P<hours>\d+):)?(?P<minutes>\d+):(?P<seconds>\d+(?:\.\d*)?)\s*(?P<half>[AP]M)?"
    r"\s*(?:Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<zone>\d\d):?(?P<zone_minutes>\d\d)?)?",
    re.IGNORECASE,
)


def read_clock(cell: str) -> tuple[float, float] | None:
    """Return the seconds of a time that is text, and after how many it starts again, if ever.

    A date that does not begin with its year is left out, so its order need not be guessed.
    """
    if not (time := _TIME.fullmatch(cell.strip().replace(",", "."))):
        return None
    if time["hours"] is None and time.start("minutes"):  # after a date, they would be minutes
        return None
    hours = int(time["hours"] or 0)
    if time["half"]:
        hours = hours % 12 + 12 * (time["half"].upper() == "PM")
    zone = HOUR * int(time["zone"] or 0) + 60.0 * int(time["zone_minutes"] or 0)
    seconds = HOUR * hours + 60.0 * int(time["minutes"]) + float(time["seconds"])
    seconds += zone if time["sign"] == "-" else -zone
    if not time["date"]:
        return seconds, DAY if time["hours"] else HOUR
    with suppress(ValueError):
        date = "-".join(part.zfill(2) for part in re.split("[-/.]", time["date"]))
        return DAY * int(np.datetime64(date, "D").astype(np.int64)) + seconds, 0.0
    return None


def seconds_on_a_clock(cell: str) -> float | None:
    """Return the seconds of `12:30:05.25` or of `2025-01-31 12:30:05.25`; None for other text."""
    found = read_clock(cell)
    return found and found[0]


def unwrapped(seconds: NDArray[np.float64], period: float) -> NDArray[np.float64]:
    """Let a clock run on where it starts again, as it does at midnight."""
    rows = np.flatnonzero(np.isfinite(seconds))
    steps = np.diff(seconds[rows])
    laps = np.sign(steps) * (np.abs(np.abs(steps) - period) < period / 60)
    seconds = seconds.copy()
    seconds[rows[1:]] -= period * np.cumsum(laps)
    return seconds


def lacks_leading_zeros(cells: list[str]) -> bool:
    """Tell whether whole seconds and a count within them were written with a point between."""
    parts = [re.fullmatch(r"(\d+)[.,](\d+)", cell.strip()) for cell in cells]
    pairs = [(int(one[1]), int(one[2])) for one in parts if one]
    as_written = [float(f"{one[1]}.{one[2]}") for one in parts if one]
    return pairs == sorted(pairs) and as_written != sorted(as_written)
