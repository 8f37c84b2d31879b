"""The viewer node: markers, paths and transforms for RViz and Foxglove, outside the loop."""

import math
from functools import partial
from pathlib import Path
from typing import Any

from geometry_msgs.msg import Point, Pose, PoseStamped, TransformStamped
from nav_msgs.msg import Path as PathMessage
from rclpy.serialization import deserialize_message
from std_msgs.msg import ColorRGBA, Header
from transforms3d.euler import euler2quat
from visualization_msgs.msg import Marker, MarkerArray

from tadef_ros import topics
from tadef_ros.guidance.geometry import geometry
from tadef_ros.guidance.state import ROLES, heading
from tadef_ros.msg import AgentState, EngagementStatus, VehicleStatus
from tadef_ros.nodes.parameters.options import ViewerOptions
from tadef_ros.nodes.runtime.base import TadefNode
from tadef_ros.nodes.runtime.publishers import LATCHED, LATEST, fill, state_of
from tadef_ros.palette import rgb
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.setup import nanoseconds

MOST_POSES = 300
REPEAT_PERIOD = 2.0  # s; a listener that joins in a pause may not ask for what is latched
GREY = (0.7, 0.7, 0.7)


class ViewerNode(TadefNode[ViewerOptions]):
    """Listens best-effort, so that it holds no one up, and decodes only what it draws."""

    executable = "viewer"

    def __init__(self, params_files: list[Path]) -> None:
        super().__init__(params_files)
        setup = prepare(self.scenario)
        self._size = max(geometry(setup.evader.start, setup.pursuer.start).range, 1.0) / 30.0
        self._latest: dict[str, bytes] = {}
        self._drawn, self._has_news = -1, False
        self._paths = {role: PathMessage() for role in ROLES}
        self._unsent: set[str] = set()
        self._path_out = {
            role: self.create_publisher(PathMessage, topics.PATH.format(role), LATCHED)
            for role in ROLES
        }
        self._markers = self.create_publisher(MarkerArray, topics.MARKERS, LATCHED)
        try:
            from tf2_msgs.msg import TFMessage
        except ImportError:
            self._transforms = None
            self.get_logger().info("tf2_msgs is not installed, so there are no transforms")
        else:
            wanted = self.options.transforms
            self._transforms = self.create_publisher(TFMessage, "/tf", 10) if wanted else None
        self._types = {topics.STATUS: EngagementStatus}
        for role in ROLES:
            self._types[topics.STATE.format(role)] = AgentState
            self._types[topics.VEHICLE.format(role)] = VehicleStatus
        for topic, kind in self._types.items():
            self.create_subscription(kind, topic, partial(self._keep, topic), LATEST, raw=True)
        self.spinner.every(1.0 / self.options.refresh_hz, self._refresh)
        self.spinner.every(REPEAT_PERIOD, self._draw)

    def _keep(self, topic: str, data: bytes) -> None:
        self._has_news |= data != self._latest.get(topic)
        self._latest[topic] = data

    def _read(self, topic: str) -> Any:
        data = self._latest.get(topic)
        return deserialize_message(data, self._types[topic]) if data else None

    def _pose(self, role: str, state: Any) -> Any:
        pose, vehicle = Pose(), self._read(topics.VEHICLE.format(role))
        height = vehicle.height if vehicle and math.isfinite(vehicle.height) else 0.0
        fill(pose.position, "xyz", (state.x, state.y, height))
        fill(pose.orientation, "wxyz", euler2quat(0.0, 0.0, heading(state_of(state))))
        return pose

    def _marker(self, header: Any, name: str, shape: int, scale: tuple[float, ...]) -> Any:
        marker = Marker(header=header, ns=name, type=shape, color=ColorRGBA(a=1.0))
        fill(marker.scale, "xyz", (self._size * part for part in scale))
        fill(marker.color, "rgb", rgb(name) if name in ROLES else GREY)
        return marker

    def _draw_markers(self, header: Any, poses: dict[str, Any]) -> None:
        markers = [self._marker(header, role, Marker.ARROW, (1.0, 0.3, 0.3)) for role in ROLES]
        for marker in markers:
            marker.pose = poses[marker.ns]
        sight = self._marker(header, "lines_of_sight", Marker.LINE_STRIP, (0.04, 0.0, 0.0))
        sight.points = [poses[role].position for role in ("evader", "pursuer", "defender")]
        markers.append(sight)
        if status := self._read(topics.STATUS):
            text = self._marker(header, "status", Marker.TEXT_VIEW_FACING, (0.0, 0.0, 0.8))
            text.text = f"{status.outcome or status.phase}\nt={status.time:.1f}s"
            place = poses["evader"].position
            text.pose.position = Point(x=place.x, y=place.y + 2.0 * self._size, z=place.z)
            markers.append(text)
        self._markers.publish(MarkerArray(markers=markers))

    def _draw_transforms(self, header: Any, poses: dict[str, Any]) -> None:
        if self._transforms is None:
            return
        message = self._transforms.msg_type()
        for role, pose in poses.items():
            child = f"{self.get_namespace()}/{role}".strip("/")
            stamped = TransformStamped(header=header, child_frame_id=child)
            point = pose.position
            fill(stamped.transform.translation, "xyz", (point.x, point.y, point.z))
            stamped.transform.rotation = pose.orientation
            message.transforms.append(stamped)
        self._transforms.publish(message)

    def _extend_paths(self, header: Any, poses: dict[str, Any], *, anew: bool) -> None:
        for role, path in self._paths.items():
            kept = [] if anew else path.poses
            path.poses = kept[::2] if len(kept) >= MOST_POSES else kept
            path.poses.append(PoseStamped(header=header, pose=poses[role]))
            path.header = header
        self._unsent = set(ROLES)

    def _send_paths(self) -> None:
        """Encoding a path costs as much as a bridge's whole work, so it waits for a listener."""
        for role, publisher in self._path_out.items():
            if role in self._unsent and publisher.get_subscription_count():
                publisher.publish(self._paths[role])
                self._unsent.remove(role)

    def _refresh(self) -> None:
        if self._has_news:
            self._has_news = False
            self._draw(is_watched=bool(self._markers.get_subscription_count()))
        self._send_paths()

    def _draw(self, *, is_watched: bool = True) -> None:
        states = {role: self._read(topics.STATE.format(role)) for role in ROLES}
        if not all(state and math.isfinite(sum(state_of(state))) for state in states.values()):
            return
        header = Header(stamp=states["evader"].header.stamp, frame_id=topics.FIELD_FRAME)
        previous, self._drawn = self._drawn, nanoseconds(header.stamp)
        poses = {role: self._pose(role, state) for role, state in states.items()}
        if is_watched:
            self._draw_markers(header, poses)
        if self._drawn != previous:
            self._draw_transforms(header, poses)
            self._extend_paths(header, poses, anew=self._drawn < previous)
