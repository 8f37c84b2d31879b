import math
from types import SimpleNamespace as Message

import numpy as np
import pytest
from support.bags import header, link, make, odometry, pose
from transforms3d.quaternions import quat2mat

from tadef_ros.sources.frames import WORLDS, Convention
from tadef_ros.sources.readers import ODOMETRY, Source, names_in, reader_for

AT, TF, PLAIN = (1.0, 2.0, 3.0), "tf2_msgs/msg/TFMessage", Convention()


def tf(*links):
    return make("tf2_msgs/TFMessage", list(links))


@pytest.mark.parametrize(
    ("kind", "name", "message"),
    [
        ("geometry_msgs/msg/PoseStamped", "", Message(header=header(7), pose=pose(AT))),
        (
            "geometry_msgs/msg/PoseWithCovarianceStamped",
            "",
            Message(header=header(7), pose=Message(pose=pose(AT))),
        ),
        ("geometry_msgs/msg/TransformStamped", "", link(7, "map", "a", AT)),
        (TF, "a", tf(link(7, "map", "b", (0, 0, 0)), link(7, "/map", "/a", AT))),
        ("x/msg/Poses", "a", Message(header=header(7), poses=[Message(name="a", pose=pose(AT))])),
        (
            "x/msg/RigidBodies",
            "a",
            Message(header=header(7), rigidbodies=[Message(rigid_body_name="a", pose=pose(AT))]),
        ),
    ],
)
def test_each_kind_of_pose(kind, name, message):
    reading = reader_for(kind, name, Convention("y_up", origin=(10, 0, 0)))(message)
    assert (reading.stamp, reading.position) == (7, (11, -3, 2))
    assert np.isnan(reading.velocity).all()
    assert reading.motion.attitude == pytest.approx(WORLDS["y_up"])
    if name:
        assert name in names_in(kind, message)
        assert reader_for(kind, "absent", PLAIN)(message) is None


@pytest.mark.parametrize("world", WORLDS)
def test_a_body_twist_turns_with_the_attitude(world):
    message, turn = odometry(0, AT, (3, 1, 2)), np.array([0.5, -0.1, 0.7, 0.4])
    message.pose.pose.orientation = make("geometry_msgs/Quaternion", *turn[1:], turn[0])
    reading = reader_for(ODOMETRY, "", Convention(world))(message)
    assert reading.velocity == pytest.approx(WORLDS[world] @ quat2mat(turn) @ (3, 1, 2))


def test_a_body_twist_without_an_orientation_is_unknown():
    reading = reader_for(ODOMETRY, "", PLAIN)(odometry(0, AT, (3, 1, 0), yaw=None))
    assert (reading.position, reading.attitude) == (AT, None)
    assert np.isnan(reading.velocity).all()


def test_a_frame_is_followed_through_its_parents():
    read = reader_for(TF, "marker", PLAIN)
    read.take_static(tf(link(0, "map", "odom", (10, 0, 0), math.pi / 2)))
    read.take_static(tf(link(0, "base", "marker", (0, 0, 1))))
    reading = read(tf(link(5, "odom", "base", AT)))
    assert (reading.stamp, reading.frame) == (5, "map")
    assert reading.position == pytest.approx((8, 1, 4))
    assert read(tf(link(6, "map", "other", AT))) is None


def test_a_fixed_link_on_tf_and_a_loop_do_no_harm():
    read = reader_for(TF, "marker", PLAIN)
    for stamp in (1, 2):
        read(tf(link(99, "base", "marker", AT), link(stamp, "map", "base", (stamp, 0, 0))))
    assert read(tf(link(100, "base", "marker", AT))) is None
    assert read(tf(link(3, "marker", "base", AT))).stamp == 3


@pytest.mark.parametrize(
    ("frame", "given", "expected"),
    [(1, (1, 2, 3), (2, 1, -3)), (3, (1, 2, 3), (1, -2, -3)), (2, (1, 2, 3), [math.nan] * 3)],
)
def test_px4_names_its_own_frames(frame, given, expected):
    """The nose points east."""
    message = Message(
        timestamp=12,
        timestamp_sample=11,
        pose_frame=1,
        position=np.float32([1, 2, math.nan]),
        q=np.float32([0.5**0.5, 0, 0, 0.5**0.5]),
        velocity_frame=frame,
        velocity=np.float32(given),
        reset_counter=4,
    )
    reading = reader_for("px4_msgs/msg/VehicleOdometry", "", PLAIN)(message)
    assert (reading.stamp, reading.resets, reading.position[:2]) == (11_000, 4, (2, 1))
    assert reading.velocity == pytest.approx(expected, nan_ok=True)


def test_a_source_names_a_body_only_among_many():
    assert Source.parse("/poses:model::link") == ("/poses", "model::link")
    with pytest.raises(ValueError, match="TOPIC:NAME"):
        reader_for(TF, "", PLAIN)
    with pytest.raises(ValueError, match="leave out ':a'"):
        reader_for(ODOMETRY, "a", PLAIN)
