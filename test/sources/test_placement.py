import math

import numpy as np
import pytest
from support.bags import link, make, odometry

from tadef_ros.sources.frames import Convention
from tadef_ros.sources.placement import FrameTree, unjoined, world_frames
from tadef_ros.sources.readers import ODOMETRY, reader_for
from tadef_ros.sources.rotation import heading_of

ABOVE = [link(0, "map", "hall", (10, 0, 0)), link(0, "hall", "a/odom", (0, 5, 1), math.pi / 2)]
HALF = math.sqrt(0.5)


def placed(links, frame="a/odom", topic="/a/pose", **convention):
    """Return the root, and where (1, 2, 3) is put, which flies along its x axis."""
    convention = Convention(**convention)
    tree = FrameTree(topic, convention, world_frames([convention.origin]))
    tree.take(links)
    placement = tree.placement(frame)
    message = odometry(0, (1, 2, 3), (1, 0, 0))
    return placement.root, placement.carry(reader_for(ODOMETRY, "", convention)(message))


def test_a_pose_its_twist_and_its_heading_are_carried_to_the_root():
    root, reading = placed(ABOVE, "/a/odom")
    assert root == "map"
    assert (*reading.position, *reading.velocity) == pytest.approx((8, 6, 4, 0, 1, 0))
    assert heading_of(reading.attitude) == pytest.approx(math.pi / 2)


def test_an_origin_replaces_the_shift_and_not_the_turn():
    root, reading = placed(ABOVE, origin=(20, 0, 0))
    assert (root, reading.position) == ("", pytest.approx((18, 1, 3)))


def test_an_origin_is_not_added_twice_to_a_frame_of_tf():
    read = reader_for("tf2_msgs/msg/TFMessage", "a", Convention(origin=(20, 0, 0)))
    read.take_static(make("tf2_msgs/TFMessage", ABOVE))
    reading = read(make("tf2_msgs/TFMessage", [link(1, "a/odom", "a", (1, 2, 3))]))
    assert reading.position == pytest.approx((18, 1, 3))


@pytest.mark.parametrize("is_static", [True, False])
def test_a_frame_of_tf_is_followed_up_to_the_map_and_knows_the_links_above_its_own(is_static):
    read = reader_for("tf2_msgs/msg/TFMessage", "a", Convention())
    upper = make("tf2_msgs/TFMessage", [*ABOVE, link(0, "utm", "map", (5e5, 4e6, 0))])
    read.take_static(upper) if is_static else read(upper)
    reading = read(make("tf2_msgs/TFMessage", [link(1, "a/odom", "a", (1, 2, 3))]))
    assert (reading.frame, reading.position) == ("map", pytest.approx((8, 6, 4)))
    own, links, is_live = read.in_own_frame()
    assert (own.frame, own.position, is_live) == ("a/odom", (1, 2, 3), not is_static)
    assert [one.child_frame_id for one in links] == ["a/odom", "hall"]


def test_a_marker_on_a_body_that_has_not_moved_yet_is_in_the_bodys_world():
    read = reader_for("tf2_msgs/msg/TFMessage", "marker", Convention())
    links = [link(1, "odom", "base_link", (1, 2, 3)), link(1, "base_link", "marker", (0, 0, 1))]
    read(make("tf2_msgs/TFMessage", links))
    own, upper, _ = read.in_own_frame()
    assert (own.frame, own.position, upper) == ("odom", (1, 2, 4), [])


@pytest.mark.parametrize(
    ("frame", "topic", "parent", "root"),
    [
        ("map", "/a/mavros/local_position/odom", "world", "map"),
        ("a/odom", "/model/a/odometry", "world", ""),
        ("a/map", "/a/pose", "earth", "a/map"),
        ("base_link", "/ap/pose/filtered", "base_footprint", ""),
    ],
)
def test_frames_that_mean_otherwise_are_left_alone(frame, topic, parent, root):
    found, reading = placed([link(0, parent, frame, (7, 7, 7), 1.0)], frame, topic)
    assert (found, reading.position) == (root, (1, 2, 3))


@pytest.mark.parametrize("frame", ["base_link", "a", "ned"])
def test_a_body_that_is_named_for_its_world_is_no_frame(frame):
    assert placed([], frame)[0] == ""


@pytest.mark.parametrize("world", ["enu", "y_up"])
def test_an_axis_is_turned_up_once_by_the_tree_or_by_the_user(world):
    tilted = link(0, "map", "a/odom", (0, 0, 0))
    tilted.transform.rotation = make("geometry_msgs/Quaternion", HALF, 0, 0, HALF)
    assert placed([tilted], world=world)[1].position == pytest.approx((1, -3, 2))


def test_a_transform_is_in_the_axes_of_its_world():
    reading = placed([link(0, "map", "a/odom", (5, 0, -1), math.pi / 2)], world="ned")[1]
    assert reading.position == pytest.approx((1, 3, -2))


def test_a_loop_or_a_transform_with_no_rotation_does_no_harm():
    assert np.isfinite(placed([*ABOVE[1:], link(0, "a/odom", "hall", (0, 0, 0))])[1].position).all()
    root, reading = placed([link(0, "map", "a/odom", (1, 0, 0), yaw=None)])
    assert (root, reading.position) == ("a/odom", (1, 2, 3))


def test_roots_that_differ_are_named():
    assert not unjoined({"evader": "map", "defender": "", "pursuer": "map"})
    assert "(the evader's in a, the pursuer's in b)" in unjoined({"evader": "a", "pursuer": "b"})
