"""Arrays of named poses. Each tracker's driver has a type of its own, so they go by their shape."""

from collections.abc import Iterator
from typing import Any

from tadef_ros.simulation.setup import nanoseconds
from tadef_ros.sources.frames import Convention, Reading, quaternion_of, vector_of

ARRAYS = ("poses", "rigidbodies", "rigid_bodies", "bodies")
_NAMES = ("name", "rigid_body_name", "id")


def _first_field(message: Any, names: tuple[str, ...]) -> Any:
    for name in names:
        if hasattr(message, name):
            return getattr(message, name)
    return None


def named_poses(message: Any) -> Iterator[tuple[str, Any]]:
    """Yield each body's name, and its `Pose` or `PoseStamped`; nothing for another shape."""
    names, poses = getattr(message, "name", None), getattr(message, "pose", None)
    if isinstance(names, list) and isinstance(poses, list):  # as in gazebo_msgs/ModelStates
        yield from zip(names, poses, strict=False)
    elif isinstance(bodies := _first_field(message, ARRAYS), list):
        for body in bodies:
            name, pose = _first_field(body, _NAMES), _first_field(body, ("pose", "pose_stamped"))
            if name is not None and pose is not None:
                yield str(name), pose


def read_named_pose(name: str, convention: Convention, message: Any) -> Reading | None:
    """Return the body called `name`, if the tracker saw it."""
    for found, pose in named_poses(message):
        if found == name:
            header = getattr(pose, "header", None) or getattr(message, "header", None)
            stamp, frame = (nanoseconds(header.stamp), header.frame_id) if header else (0, "")
            pose = getattr(pose, "pose", pose)
            point, turn = vector_of(pose.position), quaternion_of(pose.orientation)
            return convention.reading(stamp, frame, point, turn)
    return None
