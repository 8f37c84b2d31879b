"""Recognises the files that hold a flight but are no table, and says how to make one of them."""

from pathlib import Path

from tadef_ros.errors import InputError

_THEN = "Then give a table for each vehicle, with the columns time, x, y and z"
_ULOG = (
    "it is a PX4 ULog. Make a table of it with pyulog: ulog2csv -m vehicle_local_position FILE. "
    f"{_THEN}, and use --world ned. Call its time column time_us, and make sure that the three "
    "count from the same moment"
)
_ARDUPILOT = (
    "it is an ArduPilot log. Make a table of it with pymavlink: mavlogdump.py --format csv "
    "--types XKF1 FILE, and keep the rows whose C is 0; in a .tlog, the type is "
    f"LOCAL_POSITION_NED. {_THEN} (timestamp, PN, PE and PD), and use --world ned"
)
_C3D = (
    "it is a C3D file. Export the rigid bodies from the tracker's own program as CSV, or write "
    "its points to a table with ezc3d, with the columns time, NAME_x, NAME_y and NAME_z"
)
_SIGNATURES = {
    b"ULog\x01\x12\x35": _ULOG,
    b"\xa3\x95\x80": _ARDUPILOT,
    b"FMT, 128,": _ARDUPILOT,
    b"FMT,128,": _ARDUPILOT,
    b"PK\x03\x04": "it is a workbook or a ZIP archive. Save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "it is a workbook or a tracker's own format. Save or export it as CSV",
    b"\x1f\x8b": "it is compressed. Unpack it with gunzip",
    b"version https://git-lfs": "it is only a Git LFS pointer. Fetch the file with git lfs pull",
}
_SUFFIXES = {".ulg": _ULOG, ".tlog": _ARDUPILOT, ".c3d": _C3D}


def refuse_if_foreign(path: Path, start: bytes) -> None:
    """Raise an `InputError` if a file's first bytes, or its name, are those of another format."""
    known = [advice for signature, advice in _SIGNATURES.items() if start.startswith(signature)]
    if start[1:2] == b"\x50" and start[0] < 9:  # the block of its parameters, and a key
        known.append(_C3D)
    if advice := next(iter(known), _SUFFIXES.get(path.suffix.lower())):
        raise InputError(f"{path}: cannot be read, since {advice}")
