"""Carries a pose from the frame that its header names to the root of the tf tree."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from tadef_ros.sources.frames import WORLDS, Array, Convention, Reading, quaternion_of
from tadef_ros.sources.px4 import PX4_WORLDS
from tadef_ros.sources.rotation import UNKNOWN, Quaternion, Vector, compose, rotate, unit

# A lab's field is laid out in one of these, whatever stands above it. Each MAVROS says `map` of
# its own origin, too, so no one transform of that name could place them all.
WORLD_FRAMES = ("map", "world", "field")
BODY = "base_link"
NO_TURN: Quaternion = (1.0, 0.0, 0.0, 0.0)

_EARTH = "earth"  # its axes go through the centre of the Earth, so it is nowhere level
_GAZEBO = re.compile(r"(^|/)model/[^/]+/(odometry|odometry_with_covariance)$")
_WORLD_LIKE = re.compile("(odom|map|world|origin)(_[a-z]+)?$")
_TRACKER = re.compile("(?i)mocap|vicon|optitrack|motive|qualisys|vrpn")
_UPRIGHT = 0.9  # the cosine of a tilt beyond which another axis points up


class Placement(NamedTuple):
    """Where a frame lies on the field. `root` is empty if it is on the field by other means."""

    root: str = ""
    turn: Quaternion = NO_TURN
    shift: Vector = (0.0, 0.0, 0.0)

    @property
    def moves(self) -> bool:
        """Whether it changes a pose."""
        return self.turn != NO_TURN or any(self.shift)

    def point(self, point: Vector) -> Vector:
        """Return a point of the frame on the field."""
        x, y, z = point if self.turn == NO_TURN else rotate(self.turn, point)
        return x + self.shift[0], y + self.shift[1], z + self.shift[2]

    def carry(self, reading: Reading) -> Reading:
        """Return a reading on the field."""
        if not self.moves:
            return reading
        return reading._replace(
            position=self.point(reading.position),
            velocity=rotate(self.turn, reading.velocity),
            attitude=reading.attitude and compose(self.turn, reading.attitude),
        )

    def back(self, vector: Sequence[float] | Array) -> Array:
        """Return a direction on the field, such as a velocity, in the frame."""
        (w, x, y, z), (east, north, up) = self.turn, vector
        return np.array(rotate((w, -x, -y, -z), (east, north, up)))


def is_a_world(frame: str) -> bool:
    """Tell whether a frame's name is that of a place to fly in, and not of a body."""
    return bool(_WORLD_LIKE.search(frame))


def above(links: Mapping[str, Any], frame: str, ends: Sequence[str] = ()) -> Iterator[Any]:
    """Yield the transforms from a frame up to the root, or to one of `ends`."""
    seen = {*ends}
    while frame in links and frame not in seen:
        seen.add(frame)
        link = links[frame]
        if (frame := link.header.frame_id.strip("/")) != _EARTH:
            yield link


def joined(links: Sequence[Any]) -> tuple[Vector, Quaternion | None]:
    """Return the pose of the first link's child in the last one's parent."""
    point: Vector = (0.0, 0.0, 0.0)
    turn: Quaternion | None = NO_TURN
    for link in links:
        shift, parent = link.transform.translation, unit(quaternion_of(link.transform.rotation))
        x, y, z = rotate(parent, point) if parent else UNKNOWN if any(point) else point
        point, turn = (
            (x + shift.x, y + shift.y, z + shift.z),
            parent and turn and compose(parent, turn),
        )
    return point, turn


class FrameTree:
    """The transforms that place one vehicle's poses, which come on `topic`."""

    def __init__(self, topic: str, convention: Convention, ends: Sequence[str]) -> None:
        self._topic, self._convention, self._ends = topic, convention, ends
        self._links: dict[str, Any] = {}
        self._placements: dict[str, Placement] = {}

    def take(self, links: Sequence[Any]) -> None:
        """Take some `TransformStamped`, each in place of the last of its child."""
        for link in links:
            if self._links.get(child := link.child_frame_id.strip("/")) is not link:
                self._links[child] = link
                self._placements.clear()

    def placement(self, frame: str) -> Placement:
        """Return where a pose's `header.frame_id` lies."""
        if frame not in self._placements:
            self._placements[frame] = self._worked_out(frame.strip("/"))
        return self._placements[frame]

    def _worked_out(self, frame: str) -> Placement:
        # Gazebo gives the pose in its world, and calls that NAME/odom. ArduPilot calls it the body.
        if _GAZEBO.search(self._topic) or frame in (*PX4_WORLDS, BODY):
            return Placement()
        links, origin = list(above(self._links, frame, self._ends)), self._convention.origin
        shift, turn = joined(links)
        axes = WORLDS[self._convention.world]
        if turn:
            east, north, up = (axes @ turn[1:]).tolist()
            turn = turn[0], east, north, up
        is_tilted = turn and rotate(turn, (0.0, 0.0, 1.0))[2] < _UPRIGHT
        if not links or turn is None or (is_tilted and self._convention.world != "enu"):
            is_body = frame in self._topic.split("/")[-2:-1]  # as Crazyswarm2's C++ server has it
            return Placement("" if is_body or any(origin) else frame)
        if any(origin):  # a reading has it already, so it only turns about that point
            x, y, z = origin
            return Placement("", turn, (*(np.array(origin) - rotate(turn, (x, y, z))).tolist(),))
        return Placement(links[-1].header.frame_id.strip("/"), turn, (*(axes @ shift).tolist(),))


def world_frames(origins: Sequence[Sequence[float]]) -> tuple[str, ...]:
    """Return the frames to stop at. Vehicles that have origins may each call theirs `odom`."""
    return (*WORLD_FRAMES, *["odom"] * any(map(any, origins)))


def owned(frame: str, tree: str, topic: str) -> str:
    """Return a root frame's name with whose it is, so that a namesake elsewhere differs from it.

    `tree` is the file or the tf topic that it came from. A field and a tracker's frame are
    everyone's, and by REP 105 each robot has an `odom` of its own.
    """
    if not frame or frame in WORLD_FRAMES or _TRACKER.search(frame):
        return frame
    owner = " ".join(filter(None, (tree, topic if "odom" in frame else "")))
    return f"{frame} of {owner}" if owner else frame


def unjoined(roots: Mapping[str, str]) -> str:
    """Say so if the roles' poses end in different frames."""
    named = {role: root for role, root in roots.items() if root}
    if len({*named.values()}) < 2:
        return ""
    listed = ", ".join(f"the {role}'s in {root}" for role, root in named.items())
    return f"the poses are in frames that are not joined ({listed}), and are taken to be in one"
