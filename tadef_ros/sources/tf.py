"""One frame of a tf tree, followed through its parents to the root."""

from typing import Any

from tadef_ros.simulation.setup import nanoseconds
from tadef_ros.sources.frames import Convention, Reading, quaternion_of, vector_of
from tadef_ros.sources.rotation import UNKNOWN, compose, rotate, unit


class FrameReader:
    """Reads one frame from `/tf`. Give the messages of `/tf_static` to `take_static`."""

    def __init__(self, name: str, convention: Convention) -> None:
        self._name, self._convention = name.strip("/"), convention
        self._links: dict[str, Any] = {}  # the latest transform of each child
        self._first: dict[str, Any] = {}
        self._static: set[str] = set()
        self._moving: set[str] = set()

    def take_static(self, message: Any) -> None:
        """Remember links that hold for all time."""
        for link in message.transforms:
            child = link.child_frame_id.strip("/")
            self._links[child] = link
            self._static.add(child)

    def rewind(self) -> None:
        """Prepare to read the same messages again, with every link known from the start."""
        self._links |= self._first

    def in_parent(self) -> Reading:
        """Return the frame's latest pose in its own parent, which need not be the root."""
        link = self._links[self._name]
        point, turn = vector_of(link.transform.translation), quaternion_of(link.transform.rotation)
        stamp = nanoseconds(link.header.stamp)
        return self._convention.reading(stamp, link.header.frame_id.strip("/"), point, turn)

    def _chain(self) -> list[str]:
        """Return the frame and its ancestors, but for the root."""
        chain, frame = [], self._name
        while frame in self._links and frame not in chain:
            chain.append(frame)
            frame = self._links[frame].header.frame_id.strip("/")
        return chain

    def _pacemaker(self, chain: list[str]) -> str | None:
        """Return the link that carries the body's motion: a fixed one may be sent on /tf too."""
        for frame in chain:
            if frame in self._moving:
                return frame
        return next((frame for frame in chain if frame not in self._static), None)

    def __call__(self, message: Any) -> Reading | None:
        """Return the frame's pose if this message moves it. Its parents stay as last given."""
        heard = []
        for link in message.transforms:
            child = link.child_frame_id.strip("/")
            if (
                child not in self._moving
                and self._first.setdefault(child, link).transform != link.transform
            ):
                self._moving.add(child)
            self._links[child] = link
            heard.append(child)
        chain = self._chain()
        pacemaker = self._pacemaker(chain)
        if pacemaker is None or pacemaker not in heard:
            return None
        link = self._links[self._name]
        point, turn = vector_of(link.transform.translation), quaternion_of(link.transform.rotation)
        for frame in chain[1:]:
            link = self._links[frame]
            shift, parent = link.transform.translation, unit(quaternion_of(link.transform.rotation))
            if parent:
                (x, y, z), turn = rotate(parent, point), compose(parent, turn)
            else:
                x, y, z = UNKNOWN if any(point) else point
                turn = (0.0, 0.0, 0.0, 0.0)
            point = x + shift.x, y + shift.y, z + shift.z
        stamp = nanoseconds(self._links[pacemaker].header.stamp)
        return self._convention.reading(stamp, link.header.frame_id.strip("/"), point, turn)
