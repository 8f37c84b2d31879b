"""One frame of a tf tree, followed through its parents to the root."""

from typing import Any

from tadef_ros.simulation.setup import nanoseconds
from tadef_ros.sources.frames import Convention, Reading
from tadef_ros.sources.placement import BODY, WORLD_FRAMES, above, joined
from tadef_ros.sources.rotation import Vector


class FrameReader:
    """Reads one frame from `/tf`. Give the messages of `/tf_static` to `take_static`."""

    def __init__(self, name: str, convention: Convention) -> None:
        self._name, self._convention = name.strip("/"), convention
        self._ends = [frame for frame in WORLD_FRAMES if frame != self._name]
        self._chain: list[Any] = []  # from the frame up, as of the last reading
        self._moving_links = 0  # of those, the one that carries the motion and all below it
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

    def _reading(self, links: list[Any], paced: Any, zero: Vector = (0.0, 0.0, 0.0)) -> Reading:
        (x, y, z), turn = joined(links)
        return self._convention.reading(
            nanoseconds(paced.header.stamp),
            links[-1].header.frame_id.strip("/"),
            (x - zero[0], y - zero[1], z - zero[2]),
            turn or (0.0, 0.0, 0.0, 0.0),
        )

    def in_parent(self) -> Reading:
        """Return the frame's latest pose in its own parent, which need not be the root."""
        return self._reading([self._links[self._name]], self._links[self._name])

    def in_own_frame(self) -> tuple[Reading, list[Any], bool]:
        """Return the last reading in the frame in which the body moves, and the links above that.

        The last value tells whether any of those is on `/tf`, and so may change.
        """
        own, upper = self._chain[: self._moving_links], self._chain[self._moving_links :]
        if upper and upper[0].child_frame_id.strip("/") == BODY:  # which has yet to move
            own, upper = [*own, upper[0]], upper[1:]
        is_live = any(link.child_frame_id.strip("/") not in self._static for link in upper)
        return self._reading(own, own[-1]), upper, is_live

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
        links = list(above(self._links, self._name, self._ends))
        chain = [link.child_frame_id.strip("/") for link in links]
        pacemaker = self._pacemaker(chain)
        if pacemaker is None or pacemaker not in heard:
            return None
        paced, self._chain = self._links[pacemaker], links
        self._moving_links = chain.index(pacemaker) + 1
        if any(self._convention.origin) and paced.header.frame_id.strip("/") not in WORLD_FRAMES:
            # The user has said where the vehicle's zero is, so the tree must not add that again.
            return self._reading(links, paced, joined(links[self._moving_links :])[0])
        return self._reading(links, paced)
