"""Reads an engagement from three odometry topics, as Gazebo or a flight leaves them."""

import numpy as np

from tadef_ros.errors import InputError
from tadef_ros.guidance.state import ROLES
from tadef_ros.recording.bag import Bag
from tadef_ros.recording.recorded import (
    Recorded,
    decode,
    estimated_commands,
    jump_notes,
    states_at,
)
from tadef_ros.recording.result import Circumstances
from tadef_ros.recording.selection import Selection, find_odometry
from tadef_ros.recording.series import Series, common_stamps
from tadef_ros.recording.trajectory import Samples
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.setup import NANOSECONDS, nanoseconds
from tadef_ros.vehicles.frames import Convention
from tadef_ros.vehicles.twist_check import TwistCheck


def read_odometry(bag: Bag, selection: Selection, scenario: Scenario) -> Recorded:
    """Read the named topics, with each vehicle's origin from the scenario."""
    names = find_odometry(bag, selection.odometry)
    conventions = {
        name: Convention(selection.world, selection.twist_frame, scenario.vehicle(role).origin)
        for name, role in zip(names, ROLES, strict=True)
    }
    series, checks = {name: Series() for name in names}, {name: TwistCheck() for name in names}
    notes: dict[str, None] = {}
    for topic, received, data in bag.messages(names):
        message = decode(bag, topic, data)
        stamp = received if selection.receive_time else nanoseconds(message.header.stamp)
        try:
            motion = conventions[topic].motion(message)
        except ValueError as problem:
            notes[f"{topic}: odometry that {problem} is left out"] = None
            continue
        series[topic].add(stamp, motion.planar)
        checks[topic].add(stamp / NANOSECONDS, motion)
        if checks[topic].disagrees:
            notes[f"{topic}: the twist disagrees with the pose; check --twist-frame"] = None

    agents = list(series.values())
    stamps = common_stamps(agents)
    stamps = stamps[stamps - stamps[:1] >= selection.skip * NANOSECONDS]
    if len(stamps) < 2:
        raise InputError(
            f"{bag.path}: {', '.join(names)} have no stretch of valid odometry in common; "
            "if the vehicles' clocks differ, use --receive-time"
        )
    time, states = (stamps - stamps[0]) / NANOSECONDS, states_at(agents, stamps)
    circumstances = Circumstances(partial=bool(bag.damage), link_known=False, timed=False)
    samples = Samples(time, states, estimated_commands(time, states), np.zeros(len(time)))
    return Recorded(samples, circumstances, [*notes, *jump_notes(agents)])
