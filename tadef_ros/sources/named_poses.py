"""Arrays of named poses. Each tracker's driver has a type of its own, so they go by their shape."""

from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any

from tadef_ros.simulation.setup import nanoseconds
from tadef_ros.sources.frames import Convention, Reading, quaternion_of, vector_of

_ARRAYS = ("poses", "rigidbodies", "rigid_bodies", "bodies")
_NAMES = ("name", "rigid_body_name", "id")
_POSES = ("pose", "pose_stamped")

_Bodies = Callable[[Any], Iterable[tuple[Any, Any]]]


def _field_among(message: Any, names: tuple[str, ...]) -> str | None:
    return next((name for name in names if hasattr(message, name)), None)


def _shape(message: Any) -> _Bodies | None:
    """Return what lists the names and poses in such messages, if this one shows how."""
    if all(isinstance(getattr(message, field, None), list) for field in ("name", "pose")):
        return lambda one: zip(one.name, one.pose, strict=False)  # as in gazebo_msgs/ModelStates
    array = _field_among(message, _ARRAYS)
    if array and isinstance(bodies := getattr(message, array), list) and bodies:
        name, pose = _field_among(bodies[0], _NAMES), _field_among(bodies[0], _POSES)
        if name and pose:
            pick = attrgetter(name, pose)
            return lambda one: map(pick, getattr(one, array))
    return None


def body_names(message: Any) -> list[str]:
    """Return the names in an array of named poses; none for a message of another shape."""
    bodies = _shape(message)
    return [str(name) for name, _ in bodies(message)] if bodies else []


class NamedPoseReader:
    """Reads one body, from the messages in which the tracker saw it."""

    def __init__(self, name: str, convention: Convention) -> None:
        self._name, self._convention = name, convention
        self._bodies: _Bodies | None = None

    def __call__(self, message: Any) -> Reading | None:
        """Return the body's pose. Its own header, if it has one, goes before the array's."""
        self._bodies = self._bodies or _shape(message)
        for name, pose in self._bodies(message) if self._bodies else ():
            if str(name) == self._name:
                header = getattr(pose, "header", None) or getattr(message, "header", None)
                stamp, frame = (nanoseconds(header.stamp), header.frame_id) if header else (0, "")
                pose = pose.pose if hasattr(pose, "pose") else pose
                point, turn = vector_of(pose.position), quaternion_of(pose.orientation)
                return self._convention.reading(stamp, frame, point, turn)
        return None
