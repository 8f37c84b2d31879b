"""Bags of flights in one process."""

import math
from pathlib import Path
from tempfile import mkdtemp

import numpy as np

from support.bags import header, make, odometry, write_bag
from support.recordings import serialised
from tadef_ros.bags.typestore import learn_type
from tadef_ros.faults import Fault, FaultKind
from tadef_ros.flight.preflight.dry_run import EPOCH_NS
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.guidance.state import ROLES, coast
from tadef_ros.results.result import Circumstances, assess
from tadef_ros.results.trajectory import Samples
from tadef_ros.scenario.loading import to_text

ODOMETRY = {role: f"/{role}/odom" for role in ROLES}

for _name in (
    "AgentState",
    "AccelerationCommand",
    "VehicleStatus",
    "FaultReport",
    "VehicleTracking",
):
    learn_type(f"tadef_ros/msg/{_name}")


def _state(stamp, start, state):
    return make("tadef_ros/AgentState", header(stamp), header(start).stamp, False, *state)


def _command(stamp, accel):
    return make("tadef_ros/AccelerationCommand", header(stamp), accel, 0, 0, True, "")


def _stop(stamp, fault):
    said = fault.kind.word, fault.vehicle, str(fault), [], np.empty(0)
    return "/engagement/fault", stamp, make("tadef_ros/FaultReport", header(stamp), *said)


def recorded_flight(flight, scenario, stop_at=math.inf):
    """Fly, and return the messages that the analysis reads, and the result of the true motion."""
    experiment, monitor, rows, truth = flight.experiment, flight.experiment.monitor, [], []
    take_state, take_command, tick = monitor.take_state, monitor.take_command, experiment.tick

    def note_state(role, now, stamp, state):
        rows.append((f"/{role}/state", arrival, _state(stamp, min(experiment.start, stamp), state)))
        take_state(role, now, stamp, state)

    def note_command(role, now, accel, *more):
        rows.append((f"/{role}/command", arrival, _command(flight.bridges[role].stamp, accel)))
        take_command(role, now, accel, *more)

    def note_judged(*when):
        for role, state in zip(ROLES, tick(*when) or (), strict=False):
            judged = _state(monitor.stamp, experiment.start, state)
            rows.append((f"/{role}/judged_state", arrival, judged))

    monitor.take_state, monitor.take_command = note_state, note_command
    experiment.tick, arrival = note_judged, EPOCH_NS
    for arrival in flight.steps(120):
        if experiment.start and (time := (arrival - experiment.start) / 1e9) >= 0:
            agents = flight.truth()
            for role in {*ROLES} - {*flight.models}:  # a virtual agent keeps the trackers' time
                ahead = coast(getattr(agents, role), (arrival - monitor.stamp) / 1e9)
                agents = agents._replace(**{role: ahead})
            truth.append((time, *np.ravel(agents)))
            if time > stop_at:
                experiment.stop(Fault(FaultKind.ABORT_REQUESTED))

    tracking = make("tadef_ros/VehicleTracking", header(arrival), *np.zeros((6, 3)))
    status = make("tadef_ros/VehicleStatus", header(arrival), 0.0, "", "")
    rows += [("/defender/tracking", arrival, tracking), ("/defender/vehicle", arrival, status)]
    rows.append(("/engagement/scenario", arrival, make("std_msgs/String", to_text(scenario))))
    rows.append(_stop(arrival, experiment.stop_reason))
    table = np.reshape(truth, (-1, 13))
    samples = Samples(table[:, 0], table[:, 1:], np.zeros((len(table), 3)), np.zeros(len(table)))
    return rows, assess(scenario, samples, Circumstances()).result


def folder_of(rows):
    """Return a new results folder that holds only a bag of these messages."""
    return write_bag(Path(mkdtemp(dir="."), "bag"), serialised(rows)).parent


def unwatched_bag(flight, scenario, fault=None, role="defender", engaged_for=1.0, stopped_by=""):
    """Fly as a release without `ROLE/tracking` did, and bring a fault on in the engagement."""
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
        last = monitor.stamp
        for whose, state in zip(ROLES, monitor.agents(), strict=True):
            place = (*state[:2], scenario.vehicle(whose).height)
            topics = {
                "state": _state(last, experiment.start, state),
                "command": _command(last, commands[whose]),
                "vehicle": make("tadef_ros/VehicleStatus", header(last), place[2], "", ""),
                "odom": odometry(last, place, (*state[2:], 0), frame="field"),
            }
            rows += [(f"/{whose}/{name}", last, message) for name, message in topics.items()]
    rows.append(("/engagement/scenario", last, make("std_msgs/String", to_text(scenario))))
    if stopped_by:
        rows.append(_stop(last, stopped_by))
    return write_bag(Path(mkdtemp(dir="."), "flight"), serialised(rows))
