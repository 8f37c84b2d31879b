"""Bags of flights in one process, as a release without `ROLE/tracking` recorded them."""

from pathlib import Path
from tempfile import mkdtemp

import numpy as np

from support.bags import header, make, odometry, write_bag
from support.recordings import serialised
from tadef_ros.bags.typestore import learn_type
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.loading import to_text

ODOMETRY = {role: f"/{role}/odom" for role in ROLES}

for _name in ("AgentState", "AccelerationCommand", "VehicleStatus", "FaultReport"):
    learn_type(f"tadef_ros/msg/{_name}")


def unwatched_bag(flight, scenario, fault=None, role="defender", engaged_for=1.0, stopped_by=""):
    """Fly with nothing comparing motion and setpoints, and bring a fault on in the engagement."""
    experiment, rows, commands = flight.experiment, [], {}
    monitor, take_command = experiment.monitor, experiment.monitor.take_command
    monitor.following.add = lambda *report: None

    def note(whose, now, accel, *more):
        commands[whose] = accel
        take_command(whose, now, accel, *more)

    monitor.take_command, last = note, 0
    for stamp in flight.steps(120):
        if experiment.phase not in (Phase.ENGAGED, Phase.STOPPING) or monitor.stamp == last:
            continue
        if fault and stamp > experiment.start + engaged_for * 1e9:
            fault = fault(flight, role)
        last, start = monitor.stamp, header(experiment.start).stamp
        for whose, state in zip(ROLES, monitor.agents(), strict=True):
            place = (*state[:2], scenario.vehicle(whose).height)
            topics = {
                "state": make("tadef_ros/AgentState", header(last), start, False, *state),
                "command": make(
                    "tadef_ros/AccelerationCommand", header(last), commands[whose], 0, 0, True, ""
                ),
                "vehicle": make("tadef_ros/VehicleStatus", header(last), place[2], "", ""),
                "odom": odometry(last, place, (*state[2:], 0)),
            }
            rows += [(f"/{whose}/{name}", last, message) for name, message in topics.items()]
    rows.append(("/engagement/scenario", last, make("std_msgs/String", to_text(scenario))))
    if stopped_by:
        said = stopped_by.kind.word, stopped_by.vehicle, str(stopped_by), [], np.empty(0)
        rows.append(("/engagement/fault", last, make("tadef_ros/FaultReport", header(last), *said)))
    return write_bag(Path(mkdtemp(dir="."), "flight"), serialised(rows))
