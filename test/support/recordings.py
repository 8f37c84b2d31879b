"""Recordings as labs make them: a simulated run, as three vehicles' messages of any kind."""

import math
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from support.bags import header, link, make, odometry, pose, write_bag
from tadef_ros.analysis.selection import Selection
from tadef_ros.api import analyze_bag, load_scenario, run_scenario
from tadef_ros.bags.typestore import learn_type, typestore
from tadef_ros.guidance.state import ROLES

EPOCH = 1_800_000_000
AFTERMATH = 2.0  # s for which the vehicles fly straight on
STARTS = {
    "lab": {
        "pursuer.range": (35, 55),
        "pursuer.bearing_deg": (-60, -30),
        "pursuer.heading_deg": (130, 175),
        "defender.range": (1.5, 6),
        "defender.bearing_deg": (-60, 60),
        "defender.heading_deg": (-60, 10),
        "margin": (3, 5),
    },
    "room": {
        "pursuer.range": (4.2, 5.4),
        "pursuer.bearing_deg": (-55, -35),
        "pursuer.heading_deg": (135, 175),
        "defender.range": (0.4, 0.8),
        "defender.bearing_deg": (-40, 40),
        "defender.heading_deg": (-50, 10),
        "margin": (2, 3),
    },
}
SOURCES = {"tf": "/tf:uav{}", "named": "/poses:uav{}"}

learn_type("lab_msgs/msg/Body", "string name\ngeometry_msgs/Pose pose")
learn_type("lab_msgs/msg/Bodies", "std_msgs/Header header\nBody[] poses")
learn_type(  # only the fields that are read
    "px4_msgs/msg/VehicleOdometry",
    "uint64 timestamp\nuint64 timestamp_sample\nuint8 pose_frame\nfloat32[3] position\n"
    "float32[4] q\nuint8 velocity_frame\nfloat32[3] velocity\nuint8 reset_counter",
)


@dataclass
class Vehicle:
    """A row for each message. Times are seconds of the run; a stamp of NaN is written as zero."""

    stamp: np.ndarray
    arrival: np.ndarray
    position: np.ndarray
    velocity: np.ndarray
    yaw: np.ndarray  # NaN is an orientation that was not filled in
    resets: np.ndarray

    def take(self, rows):
        return Vehicle(*(column[rows] for column in vars(self).values()))

    def joined(self, other):
        return Vehicle(
            *map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True))
        )

    def during(self, start, end):
        return (self.arrival >= start) & (self.arrival < end)

    def row_at(self, time):
        return int(np.abs(self.arrival - time).argmin())


@cache
def flown(seed=None, lost=False, name="lab"):
    """Return `lab` or `room`, or a start near it; if `lost`, the defender is too weak."""
    changes = {"defender.max_accel": 0.05 if name == "lab" else 0.02} if lost else {}
    if seed is not None:
        draw = np.random.default_rng(seed).uniform
        changes |= {key: draw(*limits) for key, limits in STARTS[name].items()}
    return run_scenario(load_scenario(name, changes))


def path_of(run, role):
    """Return an agent's true path, as a function of the time and the derivative."""
    table = run.trajectory
    at, speed = (np.column_stack([table[f"{role}_{v}{a}"] for a in "xy"]) for v in ("", "v"))
    return CubicHermiteSpline(
        np.r_[table["t"], table["t"][-1] + AFTERMATH],
        np.vstack([at, at[-1] + AFTERMATH * speed[-1]]),
        np.vstack([speed, speed[-1]]),
    )


def tracked(run, role, noise):
    """Sample an agent as a tracker did. `noise` has the columns of benchmarks/recordings.py."""
    path, time = path_of(run, role), noise["frame_time"] - noise["frame_time"][0]
    noise, time = noise[time < path.x[-1]], time[time < path.x[-1]]
    position = np.column_stack([path(time), np.full(len(time), run.scenario.vehicle(role).height)])
    position += np.column_stack([noise[name] for name in ("dx", "dy", "dz")])
    fresh = np.maximum.accumulate(np.where(noise["repeated"], 0, np.arange(len(time))))
    stamp, still = time + noise["stamp_error"], np.zeros(len(time), dtype=int)
    return Vehicle(
        stamp, stamp + noise["latency"], position[fresh], 0 * position, 0.0 * still, still
    )


def vehicles_of(run, rate=25, noise=0.0, jitter=0.0, loss=0.0, seed=0):
    """Sample a run. The twist's noise is ten times the pose's; `jitter` is the stamps' error."""
    random, vehicles = np.random.default_rng(seed), []
    for role in ROLES:
        path = path_of(run, role)
        time = np.arange(0, path.x[-1], 1 / rate)
        time = time[(random.random(len(time)) >= loss) | (time == 0)]
        ones = np.ones(len(time))
        position = np.column_stack([path(time), run.scenario.vehicle(role).height * ones])
        velocity = np.column_stack([path(time, 1), 0 * ones])
        vehicles.append(
            Vehicle(
                time + random.uniform(-jitter, jitter, len(time)),
                time + 0.003 + random.exponential(3 * jitter, len(time)),
                position + random.normal(0, noise, position.shape),
                velocity + random.normal(0, 10 * noise, velocity.shape),
                np.arctan2(velocity[:, 1], velocity[:, 0]),
                np.zeros(len(time), dtype=int),
            )
        )
    return vehicles


def _nanoseconds(time):
    return 0 if math.isnan(time) else EPOCH * 10**9 + round(time * 1e9)


def _message(kind, name, stamp, at, velocity, yaw, resets):
    (east, north, up), known = velocity, None if math.isnan(yaw) else yaw
    if kind == "odom":
        cos, sin = math.cos(known or 0), math.sin(known or 0)
        return odometry(stamp, at, (east * cos + north * sin, north * cos - east * sin, up), known)
    if kind == "px4":
        place, speed = (np.float32([y, x, -z]) for x, y, z in (at, velocity))
        fields = (stamp // 1000, 0, 1, place, np.float32([math.nan] * 4), 1, speed, resets)
        return make("px4_msgs/VehicleOdometry", *fields)
    if kind == "pose":
        return make("geometry_msgs/PoseStamped", header(stamp), pose(at, known))
    if kind == "named":
        return make(
            "lab_msgs/Bodies", header(stamp), [make("lab_msgs/Body", name, pose(at, known))]
        )
    moved = link(stamp, "odom", name, at, known)
    return moved if kind == "transform" else make("tf2_msgs/TFMessage", [moved])


def sources(kind="odom"):
    return {role: SOURCES.get(kind, "/uav{}/" + kind).format(n) for n, role in enumerate(ROLES, 1)}


def messages(vehicles, kind="odom"):
    """Return the topic, time of recording and message of every row, in the order of recording."""
    found = []
    for number, (one, source) in enumerate(zip(vehicles, sources(kind).values(), strict=True), 1):
        for stamp, arrival, *rest in zip(*(c.tolist() for c in vars(one).values()), strict=True):
            message = _message(kind, f"uav{number}", _nanoseconds(stamp), *rest)
            if hasattr(message, "header"):  # as a tracker's, which is one frame for all
                message.header.frame_id = "world"
            found.append((source.partition(":")[0], _nanoseconds(arrival), message))
    found.sort(key=lambda row: row[1])
    if kind == "named":  # bodies that are seen together share a message
        groups = (list(g) for _, g in groupby(found, key=lambda row: (row[1], row[2].header)))
        found = [(*g[0][:2], replace(g[0][2], poses=[m.poses[0] for *_, m in g])) for g in groups]
    return found


def serialised(rows):
    encode = typestore().serialize_cdr
    return [(topic, m.__msgtype__, time, encode(m, m.__msgtype__)) for topic, time, m in rows]


def record(vehicles, kind="odom", **storage):
    return write_bag(
        Path(mkdtemp(dir="."), "flight"), serialised(messages(vehicles, kind)), **storage
    )


def analysed(bag, run, kind="odom", **options):
    selection = Selection(odometry=sources(kind), **options)
    return analyze_bag(bag, selection, scenario=run.scenario)


def result_of(vehicles, run, kind="odom", **options):
    return analysed(record(vehicles, kind), run, kind, **options).run.result


def errors(result, truth):
    """Return the errors of the time, miss and margin, each as a share of what is allowed."""
    margins = np.nan_to_num([result.margin, truth.margin])
    off = (result.time - truth.time, result.miss_distance - truth.miss_distance, np.ptp(margins))
    return np.abs(off) / (0.06, 0.1, 0.1)


def is_clean(result, truth):
    return (
        result.outcome == truth.outcome and not result.partial and errors(result, truth).max() < 1
    )
