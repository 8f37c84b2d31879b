"""Flies the real firmware: `python autopilots.py WHAT AUTOPILOT [COUNT [SEED]]`.

AUTOPILOT is px4, px4_mavros or arducopter. TADEF_PX4 and TADEF_ARDUCOPTER name your builds, as for
`tadef rehearse`. Every distance is the simulator's own truth. WHAT is one of these:

  flights   `lab`, on three vehicles
  stops     one vehicle meets the geofence as it speeds up, in a turn, or in steady flight
  deaths    in steady flight the bridge of one vehicle is killed, or its agent or MAVROS
"""

import math
import os
import random
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from tadef_ros.api import load_scenario
from tadef_ros.errors import TadefError
from tadef_ros.flight.plan import plan_problems
from tadef_ros.flight.preflight.trial import Conditions, fly_trial
from tadef_ros.flight.safety.checks import clearance
from tadef_ros.launcher.rehearsal.autopilots import ArduCopterBuild, AutopilotBuild, Px4Build
from tadef_ros.launcher.rehearsal.rehearsal import Rehearsal
from tadef_ros.launcher.roster import Request

LAB = Request("lab", viewer=False)
ALONE = {"flight.evader.virtual": True, "flight.defender.virtual": True}
MOMENTS = ("run-up", "turn", "steady")
LINGER, WATCHED = 3.0, 5.0  # s with the bridge after a stop, and then with the autopilot alone
ROOM_TO_HOVER = 3.0  # m; PX4's simulator wanders by two in its test move


def build(name: str) -> AutopilotBuild:
    """Return the user's build."""
    if name == "arducopter":
        return ArduCopterBuild(Path(os.environ["TADEF_ARDUCOPTER"]))
    return Px4Build(Path(os.environ["TADEF_PX4"]), mavros=name == "px4_mavros")


def flights(autopilot: str, folders: Iterator[Path], total: int, seed: int) -> None:
    """Print each flight's result beside its truth."""
    finished = won = on_time = 0
    with Rehearsal(build(autopilot), LAB) as rehearsal:
        rehearsal.take_off()
        for _ in range(total):
            rehearsal.move_to(LAB)
            flight = rehearsal.fly(replace(LAB, out=next(folders)))
            result, (true_miss, true_margin) = flight.run.result, flight.truth
            finished += not result.reason
            won += result.outcome == "intercepted"
            on_time += result.on_margin
            print(
                f"{result.outcome}: margin {result.margin:.2f} s, give or take "
                f"{result.uncertainty.get('margin', math.nan):.2f}, and truly {true_margin:.2f}; "
                f"miss {result.miss_distance:.2f} m, and truly {true_miss:.2f}; "
                f"{len(result.doubts)} doubts {result.reason}",
                flush=True,
            )
    print(f"Of {total}, {finished} ran to their end, {won} were won, and {on_time} on time.")


def fenced_in(moment: str, model: str, chance: random.Random) -> dict[str, Any]:
    """Return settings with which the pursuer, on a model, meets a wall at such a moment."""
    while True:
        changes = ALONE | {"pursuer.speed": chance.uniform(2.0, 4.0)}
        # In a turn it begins across its line of sight, which points to 135 degrees.
        aside = chance.uniform(60, 85) if moment == "turn" else chance.uniform(0, 10)
        changes["pursuer.heading_deg"] = 135 + chance.choice([-1, 1]) * aside
        changes["pursuer.law"] = "pure_pursuit" if moment == "turn" else "pure_pn"
        scenario = load_scenario("lab", changes)
        trial = fly_trial(scenario, Conditions(model, is_fenced=False))
        path, reach, _ = trial.traces["pursuer"]
        start = next(row for row, words in enumerate(trial.moments) if "engagement" in words)
        seconds = {"run-up": (-1.6, -1.0), "turn": (0.2, 1.0), "steady": (3.0, 6.0)}[moment]
        row, wall = start + round(50 * chance.uniform(*seconds)), chance.choice([0, 1, 3, 4])
        corners = [[*scenario.flight.geofence_min], [*scenario.flight.geofence_max]]
        corners[wall // 3][wall % 3] = float(reach[row, wall]) * (1 if wall > 2 else -1)
        changes |= dict(zip(("flight.geofence_min", "flight.geofence_max"), corners, strict=True))
        fenced = load_scenario("lab", changes)
        is_first = reach[row, wall] >= reach[:row, wall].max()
        has_room = clearance(fenced.flight, path[0]) > ROOM_TO_HOVER
        if is_first and has_room and not any(plan_problems(fenced)):
            return changes


def stops(autopilot: str, folders: Iterator[Path], total: int, seed: int) -> None:
    """Print the least room of each stop, and when: early is its braking, and late its wandering."""
    chance, least = random.Random(seed), []
    plans = [fenced_in(MOMENTS[n % 3], autopilot.partition("_")[0], chance) for n in range(total)]
    with Rehearsal(build(autopilot), replace(LAB, changes=ALONE)) as rehearsal:
        rehearsal.take_off()
        for changes in plans:
            request, heard = replace(LAB, changes=changes, out=next(folders)), {}
            rehearsal.move_to(request)

            def note(line: str, heard: dict[str, float] = heard) -> None:
                heard.setdefault(line.split()[0], time.time())

            result = rehearsal.fly(request, note, LINGER).run.result
            time.sleep(WATCHED)
            path = rehearsal.vehicles["pursuer"].true_path(heard.get("positioning", 0.0))
            flight = load_scenario("lab", changes).flight
            inside, nearest_at = min(
                (clearance(flight, place), at) for at, *place in path[:, :3].tolist()
            )
            row = np.searchsorted(path[:, 0], heard["finished"])
            before, velocity = (complex(*path[at, 4:6]) for at in (row - 10, row))
            accel = (
                (velocity - before) / (path[row, 0] - path[row - 10, 0]) / velocity * abs(velocity)
            )
            if result.fault == "leaving_geofence":
                least.append(inside)
            print(
                f"{result.fault} after {[*heard][-2]}, at {abs(velocity):.1f} m/s, with "
                f"{accel.real:.1f} m/s^2 along and {abs(accel.imag):.1f} across: {inside:.2f} m "
                f"inside, {nearest_at - heard['finished']:.1f} s after the stop, "
                f"and at the end {math.hypot(*path[-1, 4:7]):.2f} m/s",
                flush=True,
            )
    outside = sum(one < 0 for one in least)
    print(f"{len(least)} stops at the fence, {outside} outside; the least room {min(least):.2f} m")


def deaths(autopilot: str, folders: Iterator[Path], total: int, seed: int) -> None:
    """Print how far the vehicle flew on. The agent, or MAVROS, is killed in the last flight."""
    request = replace(LAB, changes=ALONE)
    with Rehearsal(build(autopilot), request) as rehearsal:
        rehearsal.take_off()
        for victims in [["__node:=pursuer_bridge"]] * total + [["udp4", "__ns:=/pursuer/mavros"]]:
            killed_at: list[float] = []

            def kill(line: str, victims: list[str] = victims, at: list[float] = killed_at) -> None:
                phase, seconds, *_ = line.split()
                if phase == "engaged" and float(seconds) > 4 and not at:
                    children = psutil.Process().children(recursive=True)
                    [one for one in children if set(victims) & set(one.cmdline())][-1].kill()
                    at.append(time.time())

            rehearsal.move_to(request)
            with suppress(TadefError):
                rehearsal.fly(replace(request, out=next(folders)), kill, 2 * WATCHED)
            time.sleep(2 * WATCHED)
            path = rehearsal.vehicles["pursuer"].true_path(killed_at[0])
            flown = np.hypot(*(path[:, 1:3] - path[0, 1:3]).T).max()
            print(
                f"{' or '.join(victims)}: {flown:.1f} m, from {math.hypot(*path[0, 4:6]):.1f} m/s",
                flush=True,
            )


def main(what: str, autopilot: str, total: str = "10", seed: str = "1") -> None:
    """Run one of the three, with its results in a temporary folder."""
    with tempfile.TemporaryDirectory() as scratch:
        folders = (Path(scratch, str(number)) for number in count())
        run = {"flights": flights, "stops": stops, "deaths": deaths}[what]
        run(autopilot, folders, int(total), int(seed))


if __name__ == "__main__":
    main(*sys.argv[1:])
