"""Flights on simulators, through the nodes: `python flights.py KIND [COUNT [FIRST]]`.

rotorpy      `lab` from starts of `lab_starts`, each preset and link setting in turn
gazebo       those starts on Gazebo's rotors; every second one has a busy loop on each core
crazyswarm2  `room` from varied starts
starts       those starts of `room` on RotorPy by the wall clock, until a second into the engagement

`crazyswarm2` needs `ros2 launch`. A miss is from the simulator's own poses. The results of a
flight that is stopped are kept.
"""

import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import combinations, cycle, islice, product
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from measure import as_options, own_domain

from tadef_ros.analysis.recorded import decode
from tadef_ros.api import load_run, load_study
from tadef_ros.bags.bag import open_bag
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.guidance.state import ROLES
from tadef_ros.simulation.referee import MARGIN_TOLERANCE
from tadef_ros.sources.frames import Convention
from tadef_ros.sources.readers import Source, reader_for

COUNTS = {"rotorpy": 50, "gazebo": 20, "crazyswarm2": 5, "starts": 50}
SHORT = {"flight.clock": "wall", "time_limit": 1}
BUSY = "cores busy"
Flight = tuple[str, str, list[str]]  # its name, its preset, and its command


def true_approach(folder: Path, preset: str) -> tuple[float, float]:
    """Return the defender's least distance from the pursuer, and the least difference in height."""
    tracks = []
    with open_bag(folder) as bag:
        for role in ROLES:
            source = Source.parse(PRESETS[preset].topics(role)[0])
            topic = "/" + source.topic.lstrip("/")
            read = reader_for(bag.topics[topic], source.name, Convention())
            readings = (read(decode(bag, topic, data)) for _, _, data in bag.messages({topic}))
            tracks.append(np.array([(r.stamp / 1e9, *r.position) for r in readings if r]))
    time = np.arange(max(t[0, 0] for t in tracks), min(t[-1, 0] for t in tracks), 0.001)
    places = [np.array([np.interp(time, t[:, 0], column) for column in t.T[1:]]) for t in tracks]
    airborne = places[0][2] > 0.5
    gaps = (np.abs(one[2] - other[2])[airborne].min() for one, other in combinations(places, 2))
    return float(np.hypot(*(places[1] - places[2])[:2]).min()), float(min(gaps))


def _starts() -> Iterator[dict[str, Any]]:
    study = load_study("lab_starts")
    for *values, _ in study.draws(0, study.runs):
        yield dict(zip(study.vary, values, strict=True))


def _room_starts() -> Iterator[dict[str, Any]]:
    chance = random.Random(1)
    spans = {"defender.range": (0.2, 1), "defender.heading_deg": (-60, -10)}
    spans |= {"pursuer.range": (4.5, 5.2), "pursuer.heading_deg": (135, 175)}
    while True:
        yield {key: round(chance.uniform(*span), 2) for key, span in spans.items()}


def _launch(file: str, settings: dict[str, Any], *arguments: str) -> list[str]:
    changes = " ".join(f"{key}={value}" for key, value in settings.items())
    launch = ["ros2", "launch", "tadef_ros", f"{file}.launch.py", "autostart:=true"]
    return [*launch, *arguments, f"set:={changes}", "out:=out"]


def flights(kind: str) -> Iterator[Flight]:
    """Yield the flights of one kind."""
    scenario = "lab" if kind in ("rotorpy", "gazebo") else "room"
    starts = _starts() if scenario == "lab" else _room_starts()
    variants = ("alone", BUSY) if kind == "gazebo" else ("mavros", "gazebo")
    turns = cycle(product((True, False), variants))
    for start, (shared, variant) in zip(starts, turns, strict=False):
        name, settings = f"{variant}, shared {shared}", start | {"link.enabled": shared}
        tadef, ending = [sys.executable, "-m", "tadef_ros"], ["--no-report", "--out", "out"]
        if kind == "gazebo":
            yield name, kind, [*tadef, "gazebo", "--no-gui", *as_options(settings), *ending]
        elif kind == "crazyswarm2":
            yield str(start), kind, _launch(kind, start, "viewer:=false")
        else:
            options = as_options(settings | (SHORT if kind == "starts" else {}))
            plant = ["--plant", "rotorpy", "--preset", variant]
            yield name, variant, [*tadef, "run", scenario, "--ros", *plant, *options, *ending]


@contextmanager
def busy_loops(count: int) -> Iterator[None]:
    """Keep cores busy, each from a session of its own, as another program would."""
    with ExitStack() as stack:
        for _ in range(count):
            loop = [sys.executable, "-c", "while True: pass"]
            stack.callback(stack.enter_context(subprocess.Popen(loop, start_new_session=True)).kill)
        yield


def fly(flight: Flight) -> tuple[bool, bool]:
    """Print a flight. Tell whether it was a true interception on time, and if it stopped."""
    name, preset, command = flight
    scratch = tempfile.mkdtemp(prefix="tadef_flight_")
    with own_domain() as environment, busy_loops(psutil.cpu_count() * name.startswith(BUSY)):
        stolen = psutil.cpu_times().steal
        subprocess.run(command, cwd=scratch, env=environment, capture_output=True, check=False)
        stolen = psutil.cpu_times().steal - stolen
    run = load_run(Path(scratch, "out"))
    result = run.result
    miss, gap = true_approach(Path(scratch, "out"), preset) if result.steps else (np.nan,) * 2
    print(
        f"{name}: {result.outcome}, margin {result.margin:.2f} s, true miss {miss:.3f} m, "
        f"separation {gap:.2f} m, load {os.getloadavg()[0]:.0f}, "
        f"{stolen:.1f} s withheld by the host {result.reason}",
        *result.doubts,
        flush=True,
    )
    is_on_time = abs(result.margin - result.margin_asked) <= MARGIN_TOLERANCE
    if result.reason:
        print(f"  kept in {scratch}", flush=True)
    else:
        shutil.rmtree(scratch)
    return is_on_time and miss < run.scenario.capture_radius, bool(result.reason)


def main(kind: str = "rotorpy", count: str = "", first: str = "0") -> None:
    """Print each flight, and the totals."""
    chosen = islice(flights(kind), int(first), int(first) + int(count or COUNTS[kind]))
    good, stopped = zip(*map(fly, chosen), strict=True)
    if kind != "starts":
        print(f"{sum(good)} of {len(good)} were true interceptions on time")
    print(f"{sum(stopped)} of {len(stopped)} stopped")


if __name__ == "__main__":
    main(*sys.argv[1:])
