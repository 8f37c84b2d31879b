"""`fit`: from an engagement and a lab's room to a scenario that `tadef check` passes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from tadef_ros.errors import InputError, TadefError, option
from tadef_ros.fitting.fitted_file import fitted_text
from tadef_ros.fitting.outline import Shape
from tadef_ros.fitting.room import Lab
from tadef_ros.fitting.scaling import Scales, scaled_keys
from tadef_ros.fitting.search import Candidate, Search
from tadef_ros.flight.preflight.check import PreflightReport, conditions_for
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.folder import write_text
from tadef_ros.results.in_process import run_scenario
from tadef_ros.scenario.loading import law_folder_of, load_scenario, locate, with_changes
from tadef_ros.scenario.model import Scenario

GROWTH = 1.15  # from one room that is tried to the next
_MOST_ROOMS = 3
_UNITS = {"max_speed": "m/s", "max_accel": "m/s^2"}
_NOT_SCALED = {
    "capture_radius": "it must be wider than a vehicle's miss, and yet not make a capture early",
    "link.fresh_for": "it must outlast a few lost poses",
}


class DoesNotFitError(TadefError):
    """Nothing fits. `binds` is `floor`, `height`, `max_speed`, `max_accel` or `flight`."""

    def __init__(
        self, message: str, binds: str, smallest_room: Sequence[float] | None = None
    ) -> None:
        if smallest_room:
            size = " by ".join(f"{side:g}" for side in smallest_room)
            message += f". The smallest room that would do is about {size} m"
        super().__init__(f"nothing fits: {message}")
        self.binds, self.smallest_room = binds, smallest_room


@dataclass(frozen=True)
class Fit:
    """What `fit` returns.

    Attributes:
        scenario: The fitted one.
        length_scale: What multiplies each length.
        time_scale: What multiplies each time.
        turn_deg: By how much the engagement is turned, anticlockwise.
        binds: What keeps it from being larger: `floor`, `max_speed` or `max_accel`.
        notes: What was not simply scaled.
        check: What `tadef check --json` gives for it, as attributes, in metres and seconds.

    """

    scenario: Scenario
    length_scale: float
    time_scale: float
    turn_deg: float
    binds: str
    notes: list[str]
    check: PreflightReport

    @property
    def scales(self) -> str:
        """The scales in a sentence, for a paper."""
        pace = self.length_scale / self.time_scale
        return (
            f"Lengths are multiplied by {self.length_scale:g} and times by {self.time_scale:g}, so "
            f"speeds by {pace:.3g} and accelerations by {pace / self.time_scale:.3g}. The "
            f"engagement is turned by {self.turn_deg:g} degrees."
        )

    def summary(self) -> dict[str, Any]:
        """Return what `tadef fit --json` prints."""
        own = {name: one for name, one in vars(self).items() if name not in ("scenario", "check")}
        return asdict(self.check) | own


def _notes(original: Scenario, found: Candidate) -> Iterator[str]:
    exact = scaled_keys(original, found.scales)
    for key, why in _NOT_SCALED.items():
        if key in exact and not math.isclose(exact[key], found.keys[key], rel_tol=1e-3):
            yield f"{key} is {found.keys[key]:g}, and not the scaled {exact[key]:.3g}: {why}"
    for role, law in original.users_laws().items():
        gains = ", ".join(original.agent(role).own_gains)
        yield (
            f"the units of the {role}'s law '{law}' are not known, so it is left alone"
            + f", with its gains {gains}" * bool(gains)
            + "; scale whatever has a unit there yourself, and run tadef check again"
        )


def _smallest_floor(search: Search) -> tuple[float, float]:
    """Return the floor for the least engagement, with the room's own longer side if that helps."""
    lab, time = search.lab, search.times[1]
    outline = search.shape.outline(Scales(search.least_length(time), time), search.flight)
    low, high = outline.box(np.arange(0.0, 180.0, 3.0))
    floors = np.maximum(GROWTH * (high - low) + 2 * lab.gap, lab.size[:2])
    east, north = np.ceil(10 * floors[floors.prod(axis=1).argmin()] - 1e-6) / 10
    return float(east), float(north)


def _larger(floor: tuple[float, float]) -> tuple[float, float]:
    """Lengthen the shorter side, and the other as far as need be to match."""
    least = round(GROWTH * min(floor) + 0.05, 1)
    return max(floor[0], least), max(floor[1], least)


def _why_not(search: Search, vehicle: str | None, law_folder: Path) -> DoesNotFitError:
    """Name what binds. A larger room is tried before it is named, if there is time left."""
    lab, real = search.lab, len(search.original.real_roles())
    if not any(min(search.limits(t).values()) >= search.least_length(t) for t in search.times):
        slowest = search.times[-1]
        needs = {
            name: getattr(lab, name) * search.least_length(slowest) / most
            for name, most in search.limits(slowest).items()
        }
        name = max(needs, key=lambda name: needs[name] / getattr(lab, name))
        least = f"{GROWTH * needs[name]:.2g} {_UNITS[name]}"
        return DoesNotFitError(f"in any room, {option(name)} must be at least {least}", name)
    height = max(lab.size[2], lab.least_height(real))
    if search.failures:
        tried, report = search.failures[-1]
        hint = "" if vehicle else f"; {option('vehicle')} tries your own kind of vehicle alone"
        message = f"at each pace that was tried, a check failed: {report.problems[0]}{hint}"
        if tried.binds != "floor":
            return DoesNotFitError(message, "flight")
        return DoesNotFitError(message, "floor", [*_larger(_larger(lab.size[:2])), height])
    floor = _smallest_floor(search)
    is_low, is_small = height > lab.size[2], floor != lab.size[:2]
    for _ in range(_MOST_ROOMS - 1):
        larger = replace(lab, size=(*floor, height))
        if next(Search(search.original, search.shape, larger, vehicle, law_folder).passing(), None):
            break
        floor = _larger(floor)
    causes = [f"the ceiling is too low for {real} vehicles at separate heights"] * is_low
    causes += ["the floor is too small for the run-ups, the engagement and the room to stop"] * (
        is_small or not is_low
    )
    return DoesNotFitError(", and ".join(causes), "height" if is_low else "floor", [*floor, height])


def _shape_of(scenario: Scenario, law_folder: Path) -> Shape:
    for role in ROLES:
        if not scenario.agent(role).accel_limit:
            raise InputError(f"{role}.max_accel: it is zero, so no vehicle could make the run-up")
    run = run_scenario(scenario, law_folder)
    if run.result.outcome != "intercepted" or not run.result.time:
        ending = (
            run.result.reason
            or f"{run.result.outcome.replace('_', ' ')} at {run.result.time:.1f} s"
        )
        raise DoesNotFitError(f"the engagement is not won even in simulation ({ending})", "flight")
    return Shape(run)


def fit(
    scenario: Scenario | str | Path,
    room: Sequence[float],
    max_speed: float,
    max_accel: float,
    *,
    vehicle: str | None = None,
    wall_gap: float | None = None,
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
) -> Fit:
    """Scale, turn and place an engagement so that `tadef check` passes it in a lab's room.

    Args:
        scenario: A shipped name, a file or a `Scenario`.
        room: Its sides to the east and the north, and its height, in m. It is centred on the
            origin, and its floor is at zero.
        max_speed: Of the vehicles, in m/s.
        max_accel: Of the vehicles, in m/s^2.
        vehicle: The one model to check with, such as `crazyflie`. By default, each of them.
        wall_gap: From the geofence to the walls and the ceiling, in m. By default it is 4% of the
            shorter side, from 0.15 to 1 m.
        changes: Scenario keys to change first, as `--set` does.
        out: The scenario file to write.

    Returns:
        A `Fit`. If nothing fits, a `TadefError` says what binds, and the least room for it.

    Example:
        fit("default", room=(8, 6, 3), max_speed=1.5, max_accel=2, out="mine.yaml").length_scale

    """
    lab, path = Lab.checked(room, max_speed, max_accel, wall_gap), out and Path(out).expanduser()
    conditions_for(vehicle, 0)  # which refuses an unknown model
    if path and path.exists():
        raise InputError(f"{path}: exists already; choose another name")
    if isinstance(scenario, Scenario):
        original, name, law_folder = with_changes(scenario, changes or {}), "a scenario", Path()
    else:
        original, name = load_scenario(scenario, changes), str(scenario)
        law_folder = law_folder_of(scenario, original)
    search = Search(original, _shape_of(original, law_folder), lab, vehicle, law_folder)
    is_high_enough = lab.size[2] >= lab.least_height(len(original.real_roles()))
    if not (passed := next(search.passing(), None) if is_high_enough else None):
        raise _why_not(search, vehicle, law_folder)
    found, report = passed
    result = Fit(found.scenario, *found.scales[:3], found.binds, [*_notes(original, found)], report)
    if path:
        size = " by ".join(f"{side:g}" for side in lab.size)
        comments = [
            f"{name}, fitted by tadef fit to a room of {size} m, {lab.max_speed:g} m/s and "
            f"{lab.max_accel:g} m/s^2{f', on the model {vehicle}' * bool(vehicle)}. The geofence "
            f"is {lab.gap:g} m inside the walls.",
            result.scales,
            *(f"Note: {note}." for note in result.notes),
        ]
        # A user's law is looked for beside the file that names it.
        folders = {getattr(law, "folder", None) for law in original.users_laws().values()}
        is_elsewhere = not isinstance(scenario, Scenario) and folders - {path.resolve().parent}
        base = locate(name, "scenarios") if is_elsewhere else None
        write_text(path, fitted_text(found.scenario, comments, base, path.parent))
    return result
