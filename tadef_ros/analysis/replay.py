"""Feeds recorded states to the laws again, and compares their commands with the recorded ones."""

import csv
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from tadef_ros.analysis.analyze import judged, read_bag
from tadef_ros.analysis.recorded import Recorded
from tadef_ros.analysis.selection import Selection
from tadef_ros.bags.bag import Paths, listed
from tadef_ros.errors import InputError, TadefError
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.folder import SCENARIO, read_json
from tadef_ros.results.trajectory import Array, agents_of, rows_of
from tadef_ros.scenario import keys
from tadef_ros.scenario.loading import load_scenario
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import guarded_law, prepare
from tadef_ros.simulation.pilot import Pilot, Transmitter
from tadef_ros.simulation.randomness import seeded
from tadef_ros.simulation.sensing import Sensor


@dataclass(frozen=True, eq=False)
class Replay:
    """Recorded and replayed commands, with a column for each agent."""

    scenario: Scenario
    time: Array
    recorded: Array
    replayed: Array
    doubts: Sequence[str] = ()  # of the recording, as in a `Result`
    mended: Sequence[str] = ()

    def write_csv(self, file: TextIO) -> None:
        """Write a row for each step."""
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["t", *(f"{r}_{kind}" for kind in ("recorded", "replayed") for r in ROLES)])
        writer.writerows(rows_of(np.column_stack([self.time, self.recorded, self.replayed])))

    def summary(self) -> dict[str, Any]:
        """Return where and by how much each agent would have steered differently."""
        agents = {}
        for role, difference in zip(ROLES, np.abs(self.replayed - self.recorded).T, strict=True):
            times = self.time[difference > 0.0].tolist()
            agents[role] = {
                "differing_steps": len(times),
                "first_difference_time": times[0] if times else math.nan,
                "max_difference": float(difference.max()),
                "max_difference_time": float(self.time[difference.argmax()]) if times else math.nan,
                "rms_difference": float(np.sqrt(np.mean(difference**2))),
            }
        largest = max(agent["max_difference"] for agent in agents.values())
        whole = {"identical": largest == 0.0, "steps": len(self.time), "max_difference": largest}
        return whole | agents | {"doubts": list(self.doubts), "mended": list(self.mended)}


def load_replay(folder: Path) -> Replay:
    """Read a replay back from its results folder."""
    path, summary = folder / "replay.csv", read_json(folder)
    try:
        table = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2, usecols=range(7))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: is damaged, or was not written by tadef") from error
    notes = summary.get("doubts", ()), summary.get("mended", ())
    return Replay(
        load_scenario(folder / SCENARIO), table[:, 0], table[:, 1:4], table[:, 4:], *notes
    )


def read_for_replay(
    path: Paths,
    namespace: str | Selection | None,
    changes: Mapping[str, Any],
    *,
    trust: bool = False,
    scenario: Scenario | str | None = None,
) -> tuple[Recorded, Scenario]:
    """Read a bag, refusing a law of its own that the user has not asked to import.

    In place of the namespace, a `Selection` may name the vehicles' topics.
    """
    selection = namespace if isinstance(namespace, Selection) else Selection(namespace)
    trust = trust or scenario is not None
    recorded, chosen = read_bag(path, selection, scenario, changes, as_guided=True)
    path = ", ".join(map(str, listed(path)))
    for role, law in chosen.users_laws().items():
        if not trust and f"{role}.law" not in keys.flatten(changes):
            raise InputError(
                f"{path}: {role}.law: the bag names the Python code '{law}', which is run only if "
                "you ask: add --trust (trust:=true in a launch), or set another law"
            )
    if len(recorded.samples.time) < 2:
        raise InputError(f"{path}: holds no whole step to replay")
    if chosen.has_own_sensing() and not recorded.is_simulated:
        recorded.notes.append(
            "each agent's own sensing is left out, since no simulator recorded this"
        )
        for role in ROLES:
            chosen = keys.replaced(chosen, (role, "sensing"), None)
    return recorded, chosen


def replay(recorded: Recorded, scenario: Scenario, law_folder: Path = Path()) -> Replay:
    """Ask each law again at every recorded step.

    The others hear the evader's recorded command, so a change to one agent shows in it alone.
    """
    setup, link = prepare(scenario), Transmitter()
    pilots = [Pilot(role, guarded_law(scenario, role, law_folder), setup) for role in ROLES]
    sensors = [Sensor(role) for role in ROLES if setup.has_own_sensing]
    _, defender, pursuer = pilots
    result = judged(scenario, recorded).result
    # Vehicles fly on after the engagement, under no law.
    last = -1 if recorded.has_commands else result.steps
    time, states, commands, _ = (column[:last] for column in recorded.samples)
    replayed = np.empty_like(commands)
    steps = zip(time.tolist(), agents_of(states), commands[:, 0].tolist(), strict=True)
    with seeded(scenario.seed):
        for row, (now, agents, evader_accel) in enumerate(steps):
            pursuer.hear(now, evader_accel)
            if delivery := link.send(setup, now, evader_accel):
                defender.hear(now, delivery.accel)
            views = [sensor.see(setup, now, agents) for sensor in sensors] or [agents] * len(ROLES)
            replayed[row] = [
                one.steer(now, seen)[0] for one, seen in zip(pilots, views, strict=True)
            ]
            for pilot in pilots:
                if pilot.law.fault:
                    raise TadefError(pilot.law.fault)
    return Replay(scenario, time, commands, replayed, result.doubts, result.mended)
