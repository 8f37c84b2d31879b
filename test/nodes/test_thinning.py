"""Poses that come too quickly are left out by their stamps, before they are decoded."""

import pytest
from geometry_msgs.msg import PoseStamped
from rclpy.serialization import serialize_message

from tadef_ros.nodes.inputs.thinning import Thinner
from tadef_ros.nodes.runtime.publishers import set_time

MILLISECONDS = [0, 0, 1000, 1014, 1016, 1016, 1020, 900, 910]


@pytest.fixture(params=["a header", "PX4"])
def kept(request, stacks):
    is_px4 = request.param == "PX4"
    kind = stacks("px4_msgs/msg/VehicleOdometry") if is_px4 else PoseStamped

    def is_kept(thinner, milliseconds):
        message = kind(timestamp=1000 * milliseconds) if is_px4 else kind()
        if not is_px4:
            set_time(message.header.stamp, 1_000_000 * milliseconds)
        return thinner.take(serialize_message(message)) == message

    def run(*, keeps_all):
        thinner = Thinner(kind, 50)
        thinner.keeps_all = keeps_all
        return [one for one in MILLISECONDS if is_kept(thinner, one)]

    return run


def test_a_stamp_that_stands_still_or_runs_back_still_reaches_the_checks(kept):
    assert kept(keeps_all=False) == [0, 0, 1000, 1016, 1016, 900]
    assert kept(keeps_all=True) == MILLISECONDS
