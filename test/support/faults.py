"""The faults of trackers, links and clocks. Each corrupts `vehicles[one]` at the time `at`."""

import math

import numpy as np

MENDABLE, DOUBTFUL = {}, {}


def _among(kinds):
    return lambda fault: kinds.setdefault(fault.__name__, fault)


def _offset(random, least, most):
    angle = random.uniform(0, 2 * math.pi)
    return (
        least * (most / least) ** random.random() * np.array([math.cos(angle), math.sin(angle), 0])
    )


def _seconds(random, least, most):
    return least * (most / least) ** random.random()


def exchange(vehicles, one, other, start, end):
    first, second = vehicles[one], vehicles[other]
    both = [(v, np.flatnonzero(v.during(start, end))) for v in (first, second)]
    for name in ("position", "velocity", "yaw"):
        theirs = [
            getattr(b, name)[[b.row_at(time) for time in a.arrival[rows]]]
            for (a, rows), b in zip(both, (second, first), strict=True)
        ]
        for (vehicle, rows), values in zip(both, theirs, strict=True):
            getattr(vehicle, name)[rows] = values


@_among(MENDABLE)
def wild_sample(vehicles, one, at, random):
    vehicles[one].position[vehicles[one].row_at(at)] += _offset(random, 0.05, 100)


@_among(MENDABLE)
def zero_sample(vehicles, one, at, random):
    vehicle, row = vehicles[one], vehicles[one].row_at(at)
    vehicle.position[row], vehicle.velocity[row], vehicle.yaw[row] = 0, 0, math.nan


@_among(MENDABLE)
def unknown_position(vehicles, one, at, random):
    vehicles[one].position[vehicles[one].row_at(at), random.integers(3)] = math.nan


@_among(MENDABLE)
def swapped_frame(vehicles, one, at, random):
    near, half = (
        vehicles[one].arrival[vehicles[one].row_at(at)],
        np.median(np.diff(vehicles[one].arrival)) / 2,
    )
    exchange(vehicles, one, (one + random.integers(1, 3)) % 3, near - half, near + half)


@_among(MENDABLE)
def stray_stamp(vehicles, one, at, random):
    error = random.choice([math.nan, -1, 1]) * _seconds(random, 0.03, 1000)
    vehicles[one].stamp[vehicles[one].row_at(at)] += error


@_among(MENDABLE)
def stray_time_of_recording(vehicles, one, at, random):
    error = random.choice([math.nan, -1, 1]) * _seconds(random, 0.03, 1000)
    vehicles[one].arrival[vehicles[one].row_at(at)] += error


@_among(MENDABLE)
def duplicates(vehicles, one, at, random):
    again = vehicles[one].take(random.random(len(vehicles[one].stamp)) < random.choice([0.05, 1]))
    delay = _seconds(random, 1e-6, 1e-3)
    again.arrival += delay
    again.stamp += random.choice([0, delay])
    vehicles[one] = vehicles[one].joined(again)


@_among(MENDABLE)
def unfilled_twist(vehicles, one, at, random):
    rows = vehicles[one].row_at(at) if random.random() < 0.5 else slice(None)
    parts = [0, 1, 2, slice(None)][random.integers(4)]
    vehicles[one].velocity[rows, parts] = random.choice([0, math.nan])


@_among(MENDABLE)
def unfilled_orientation(vehicles, one, at, random):
    vehicles[one].yaw[vehicles[one].row_at(at) if random.random() < 0.5 else slice(None)] = math.nan


@_among(MENDABLE)
def no_stamps(vehicles, one, at, random):
    vehicles[one].stamp[:] = math.nan


@_among(DOUBTFUL)
def freeze(vehicles, one, at, random):
    vehicle = vehicles[one]
    rows, held = vehicle.during(at, at + _seconds(random, 0.1, 6)), vehicle.row_at(at)
    vehicle.position[rows] = vehicle.position[held]
    vehicle.velocity[rows] = random.choice([0, 1]) * vehicle.velocity[held]


@_among(DOUBTFUL)
def gap(vehicles, one, at, random):
    vehicles[one] = vehicles[one].take(~vehicles[one].during(at, at + _seconds(random, 0.2, 6)))


@_among(DOUBTFUL)
def blackout(vehicles, one, at, random):
    vehicles[one].position[vehicles[one].during(at, at + _seconds(random, 0.1, 4))] = 0


@_among(DOUBTFUL)
def lasting_swap(vehicles, one, at, random):
    exchange(vehicles, one, (one + random.integers(1, 3)) % 3, at, at + _seconds(random, 0.1, 20))


@_among(DOUBTFUL)
def jump(vehicles, one, at, random):
    vehicles[one].position[vehicles[one].during(at, math.inf)] += _offset(random, 0.1, 10)


@_among(DOUBTFUL)
def early_end(vehicles, one, at, random):
    vehicles[one] = vehicles[one].take(vehicles[one].during(-math.inf, max(at, 1)))


@_among(DOUBTFUL)
def clock_offset(vehicles, one, at, random):
    vehicles[one].stamp += random.choice([-1, 1]) * _seconds(random, 0.02, 5)


@_among(DOUBTFUL)
def clock_step(vehicles, one, at, random):
    step = random.choice([-1, 1]) * _seconds(random, 0.05, 100)
    for vehicle in vehicles if random.random() < 0.5 else [vehicles[one]]:
        vehicle.stamp[vehicle.during(at, math.inf)] += step


@_among(DOUBTFUL)
def own_origins(vehicles, one, at, random):
    for vehicle in vehicles:
        vehicle.position[:, :2] -= vehicle.position[0, :2].copy()


@_among(DOUBTFUL)
def y_up(vehicles, one, at, random):
    for vehicle in vehicles:
        for vectors in (vehicle.position, vehicle.velocity):
            vectors[:] = vectors[:, [0, 2, 1]] * (1, 1, -1)
        vehicle.yaw[:] = 0
