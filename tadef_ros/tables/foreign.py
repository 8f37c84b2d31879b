"""Recognises the files that hold a flight but are no table, and says how to make one of them."""

import csv
import mmap
import re
import shlex
import statistics
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from tadef_ros.errors import InputError

_THEN = "Do so for each vehicle, and analyse the three tables. The command is"
_LOCAL, _GPS = "vehicle_local_position", ("vehicle_gps_position", "sensor_gps")
_ESTIMATORS = (b"XKF1", b"NKF1", b"EKF1")  # ArduPilot's third, second and first Kalman filter
_MARK = b"\xa3\x95"  # begins each message of its binary logs
_C3D = (
    "it is a C3D file. Export the rigid bodies from the tracker's own program as CSV, or write "
    "its points to a table with ezc3d, with the columns time, NAME_x, NAME_y and NAME_z"
)


def _ulog(path: Path) -> str:
    command = shlex.join(["ulog2csv", "-m", ",".join([_LOCAL, *_GPS]), str(path)])
    then = f"Do so for each vehicle, and analyse the three tables of {_LOCAL}. The command is"
    return f"it is a PX4 ULog. Make tables of it with pyulog. {then}:\n  {command}"


def boot_time(table: Path) -> float | None:
    """Return the UTC at which a ULog's clock began, if `ulog2csv` left its GPS beside the table."""
    log = table.name.rpartition(_LOCAL)[0]
    for topic in _GPS if log else ():
        path = table.with_name(f"{log}{topic}_0.csv")
        with (
            suppress(OSError, ValueError, csv.Error),
            path.open(encoding="utf-8") as file,
        ):
            offsets = [
                float(row["time_utc_usec"]) - float(row["timestamp"])
                for row in csv.DictReader(file, restval="0")
                if float(row.get("time_utc_usec", 0)) > 0
            ]
            return 1e-6 * statistics.median(offsets)
    return None


def _mavlogdump(path: Path, kind: str, *options: str) -> str:
    command = shlex.join(["mavlogdump.py", "--format", "csv", "--types", kind, *options, str(path)])
    table = shlex.quote(str(path.with_suffix(".csv")))
    advice = f"it is an ArduPilot log. Make a table of it with pymavlink. {_THEN}"
    return f"{advice}:\n  {command} > {table}"


def _columns_in(log: mmap.mmap, kind: bytes) -> list[bytes]:
    """Return the columns of a message, if the log has some of it: it declares many more."""
    if found := re.search(rb"FMT, ?\d+, ?\d+, ?%b, ?\w+, ?(.*)" % kind, log):
        return found[1].split(b",") * (log.find(b"\n%b," % kind) >= 0)
    if not (found := re.search(rb"(?s)%b\x80(.)(.)%b.{16}(.{64})" % (_MARK, kind), log)):
        return []
    message = rb"(?s)%b.{%d}%b" % (re.escape(_MARK + found[1]), max(found[2][0] - 3, 0), _MARK)
    return found[3].split(b",") * bool(re.search(message, log))


def _ardupilot(path: Path) -> str:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as log:
        for kind in _ESTIMATORS:
            if columns := _columns_in(log, kind):  # `C` counts the filter's copies
                first_copy = ["--condition", f"{kind.decode()}.C==0"] * (b"C" in columns)
                return _mavlogdump(path, kind.decode(), *first_copy)
    return "it is an ArduPilot log, and one that holds no positions: no XKF1, NKF1 or EKF1"


def _telemetry(path: Path) -> str:
    return _mavlogdump(path, "LOCAL_POSITION_NED")


_Advice = str | Callable[[Path], str]
_SIGNATURES: dict[bytes, _Advice] = {
    b"ULog\x01\x12\x35": _ulog,
    _MARK + b"\x80": _ardupilot,
    b"FMT, 128,": _ardupilot,
    b"FMT,128,": _ardupilot,
    b"PK\x03\x04": "it is a workbook or a ZIP archive. Save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "it is a workbook or a tracker's own format. Save or export it as CSV",
    b"\x1f\x8b": "it is compressed. Unpack it with gunzip",
    b"version https://git-lfs": "it is only a Git LFS pointer. Fetch the file with git lfs pull",
}
_SUFFIXES: dict[str, _Advice] = {".ulg": _ulog, ".tlog": _telemetry, ".c3d": _C3D}


def refuse_if_foreign(path: Path, start: bytes) -> None:
    """Raise an `InputError` if a file's first bytes, or its name, are those of another format."""
    known = [advice for signature, advice in _SIGNATURES.items() if start.startswith(signature)]
    if start[1:2] == b"\x50" and start[0] < 9:  # the block of its parameters, and a key
        known.append(_C3D)
    if advice := next(iter(known), _SUFFIXES.get(path.suffix.lower())):
        raise InputError(
            f"{path}: cannot be read, since {advice(path) if callable(advice) else advice}"
        )
