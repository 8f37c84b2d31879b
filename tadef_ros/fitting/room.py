"""A lab's room and vehicles, and the flight settings that follow from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tadef_ros.errors import InputError, option

WALL_SHARE, LEAST_GAP, LARGEST_GAP = 0.04, 0.15, 1.0  # of the shorter side, and in m
FLOOR_SHARE, LOWEST_FENCE, HIGHEST_FENCE = 0.08, 0.2, 0.5  # of the height, and in m
LEAST_SPACING, LARGEST_SPACING = 0.45, 2.0  # m between two heights
TALLEST = 150.0  # m; no drone may fly so high, and no room is so few centimetres high
HEADROOM = 0.7  # of that spacing, below the lowest vehicle and above the highest


@dataclass(frozen=True)
class Lab:
    """The room is centred on the origin, and its floor is at zero."""

    size: tuple[float, float, float]
    max_speed: float
    max_accel: float
    wall_gap: float | None = None

    @classmethod
    def checked(
        cls, room: Sequence[float], max_speed: float, max_accel: float, wall_gap: float | None
    ) -> "Lab":
        """Refuse what is not a size or a limit."""
        for name, values, count, least in (
            ("room", room, 3, 0.01),
            ("max_speed", [max_speed], 1, 0.01),
            ("max_accel", [max_accel], 1, 0.01),
            ("wall_gap", [wall_gap or 0.0], 1, 0.0),
        ):
            try:
                is_sound = len(values) == count and all(least <= one <= 1e5 for one in values)
            except TypeError:
                is_sound = False
            if not is_sound:
                what = "east, north and height, each" if count > 1 else "a number"
                raise InputError(
                    f"{option(name)}: give {what} from {least:g} to 100,000, in SI units"
                )
        east, north, height = map(float, room)
        if height > TALLEST:
            in_metres = " ".join(f"{side / 100:g}" for side in room)
            raise InputError(
                f"{option('room')}: it is {height:g} m high. Is that in centimetres? Then give "
                f"{in_metres}. For an open field, give a height of at most {TALLEST:g}"
            )
        return cls((east, north, height), float(max_speed), float(max_accel), wall_gap)

    @property
    def gap(self) -> float:
        """The metres between the geofence and the walls, for a vehicle's own width."""
        usual = min(max(WALL_SHARE * min(self.size[:2]), LEAST_GAP), LARGEST_GAP)
        return round(usual, 2) if self.wall_gap is None else self.wall_gap

    @property
    def fence(self) -> tuple[float, float]:
        """The geofence's sides."""
        return self.size[0] - 2 * self.gap, self.size[1] - 2 * self.gap

    def _levels(self, vehicles: int) -> tuple[float, float, float]:
        """Return the fence's bottom and top, and the spacing of the vehicles between them."""
        bottom = min(max(FLOOR_SHARE * self.size[2], LOWEST_FENCE), HIGHEST_FENCE)
        top = self.size[2] - self.gap
        return (
            bottom,
            top,
            min((top - bottom) / (max(vehicles, 1) - 1 + 2 * HEADROOM), LARGEST_SPACING),
        )

    def least_height(self, vehicles: int) -> float:
        """Return the lowest ceiling under which so many vehicles fly apart."""
        stack = LEAST_SPACING * (max(vehicles, 1) - 1 + 2 * HEADROOM)
        return (
            math.ceil(
                10 * max(stack + LOWEST_FENCE + self.gap, (stack + self.gap) / (1 - FLOOR_SHARE))
            )
            / 10
        )

    def flight_keys(self, roles: Sequence[str]) -> dict[str, Any]:
        """Return the fence, and a height for each of the real vehicles."""
        (east, north), (bottom, top, spacing) = self.fence, self._levels(len(roles))
        return {
            "flight.geofence_min": [-east / 2, -north / 2, bottom],
            "flight.geofence_max": [east / 2, north / 2, top],
            "flight.separation": round(spacing / 2, 2),
            **{
                f"flight.{role}.height": round(bottom + (HEADROOM + number) * spacing, 2)
                for number, role in enumerate(roles)
            },
        }
