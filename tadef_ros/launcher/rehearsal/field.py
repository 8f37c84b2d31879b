"""Where the field lies on the simulators' Earth."""

from collections.abc import Sequence

from tadef_ros.flight.diagnosis.origins import offset_between

Point = tuple[float, float, float]

FIELD_ORIGIN = (47.397742, 8.545594, 488.0)  # degrees and m; where PX4's simulators wake by default


def on_field(latitude_e7: int, longitude_e7: int, altitude: float) -> Point:
    """Return the metres east, north and up of a place, whose degrees are in MAVLink's unit."""
    return offset_between(FIELD_ORIGIN, (latitude_e7 / 1e7, longitude_e7 / 1e7, altitude))


def on_earth(point: Sequence[float]) -> Point:
    """Return the latitude, longitude and altitude of a point on the field."""
    latitude, longitude, altitude = FIELD_ORIGIN
    east, north, _ = offset_between(FIELD_ORIGIN, (latitude + 1.0, longitude + 1.0, altitude))
    return latitude + point[1] / north, longitude + point[0] / east, altitude + point[2]
