"""The odometry of `room`, as three multirotors flew it in gz-sim 8.14, from its first message."""

from pathlib import Path

import numpy as np
import pytest
from support.flights import ROOM

from tadef_ros.analysis.selection import Selection
from tadef_ros.api import analyze_bag
from tadef_ros.bags.bag import open_bag
from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.guidance.state import ROLES
from tadef_ros.simulation.setup import nanoseconds
from tadef_ros.sources.readers import ODOMETRY, reader_for

BAG = Path(__file__).parents[2] / "stored" / "gazebo_room"
TOPICS = {role: f"/model/{role}/odometry" for role in ROLES}


def test_the_analysis_finds_what_the_referee_did():
    result = analyze_bag(BAG, Selection(odometry=TOPICS), scenario=ROOM).run.result
    assert (result.outcome, result.doubts) == ("intercepted", [])
    assert (result.margin, result.miss_distance) == pytest.approx((2.67, 0.027), abs=0.02)


def test_a_bridge_takes_it_without_the_first_spike_or_a_warning():
    vehicle, reported, used = BridgedVehicle(ROOM, "pursuer", PRESETS["gazebo"]), [], []
    read = reader_for(ODOMETRY, "", vehicle.convention)
    with open_bag(BAG) as bag:
        for topic, _, data in bag.messages({TOPICS["pursuer"]}):
            message = bag.decoder(topic)(data)
            stamp = nanoseconds(message.header.stamp)
            reported.append(abs(message.twist.twist.linear.z))
            if motion := vehicle.take_reading(stamp / 1e9, stamp, read(message)):
                used.append(np.linalg.norm(motion.velocity))
            assert not vehicle.warning
    assert len(used) >= len(reported) - 2
    assert max(used) < 1 < 100 < max(reported)
