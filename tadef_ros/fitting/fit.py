"""`fit`: from an engagement and a lab's room to a scenario that `tadef check` passes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from tadef_ros.errors import InputError, TadefError, option
from tadef_ros.fitting.fitted_file import fitted_text
from tadef_ros.fitting.outline import Shape
from tadef_ros.fitting.room import Lab
from tadef_ros.fitting.scaling import Scales, scaled_keys
from tadef_ros.fitting.search import Candidate, Search
from tadef_ros.fitting.unscaled import unscaled
from tadef_ros.flight.preflight.check import PreflightReport, conditions_for
from tadef_ros.guidance.catalogue import is_users
from tadef_ros.guidance.state import ROLES
from tadef_ros.results.folder import write_text
from tadef_ros.results.in_process import run_scenario
from tadef_ros.scenario.loading import law_folder_of, load_scenario, locate, with_changes
from tadef_ros.scenario.model import Scenario
from tadef_ros.simulation.referee import MARGIN_TOLERANCE

GROWTH = 1.15  # from one room that is tried to the next
AMPLE = 15.0  # an acceleration limit that would give the top speed so many times in the engagement
_MOST_ROOMS = 3
_UNITS = {"max_speed": "m/s", "max_accel": "m/s^2"}


class DoesNotFitError(TadefError):
    """Nothing fits. `binds` is `floor`, `height`, `max_speed`, `max_accel` or `flight`."""

    def __init__(
        self, message: str, binds: str, smallest_room: Sequence[float] | None = None
    ) -> None:
        if smallest_room:
            size = " by ".join(f"{side:g}" for side in smallest_room)
            message += f". The smallest room that would do, of those that were tried, is {size} m"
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
        also: The same with each other law of the defender, by its name.
        warnings: Those of the notes that leave something for you to do.

    """

    scenario: Scenario
    length_scale: float
    time_scale: float
    turn_deg: float
    binds: str
    notes: list[str]
    check: PreflightReport
    also: dict[str, PreflightReport] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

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
        return asdict(self.check) | own | {"also": {k: asdict(v) for k, v in self.also.items()}}


def _unscaled_keys(original: Scenario, search: Search, found: Candidate) -> Iterator[str]:
    """Say which keys are not simply scaled, but for the gains of laws that do not fly."""
    exact = scaled_keys(original, found.scales)
    flying = [f"{role}.gains.{original.agent(role).law}." for role in ROLES]
    flying += [f"defender.gains.{law}." for law in search.also]
    reasons = {one.key: one.why for one in unscaled(original, search.shape, found.scales, exact)}
    reasons |= {
        f"{role}.max_accel": "it wins without more, which noise would use" for role in ROLES
    }
    for key, why in reasons.items():
        is_used = ".gains." not in key or key.startswith(tuple(flying))
        if is_used and not math.isclose(exact[key], found.keys[key], rel_tol=2e-3):
            yield f"{key} is {found.keys[key]:g}, and not the scaled {exact[key]:.3g}: {why}"


def _unscaled_laws(original: Scenario, search: Search) -> Iterator[str]:
    """Warn of each law of a user's, since it is not scaled at all."""
    laws = [
        *original.users_laws().items(),
        *(("defender", law) for law in search.also if is_users(law)),
    ]
    for role, law in laws:
        gains = ", ".join(with_changes(original, {f"{role}.law": law}).agent(role).own_gains)
        yield (
            f"the units of the {role}'s law '{law}' are not known, so it is left alone"
            + (f", with its gains {gains}" if gains else "")
            + "; scale whatever has a unit there yourself, and run tadef check again"
        )


def _smallest_floor(search: Search) -> tuple[float, float]:
    """Return the floor for the least engagement, with the room's own longer side if that helps."""
    lab, time = search.lab, search.times[0]
    outline = search.outline(Scales(search.least_length(time), time))
    low, high = outline.box(np.arange(0.0, 180.0, 3.0))
    floors = np.maximum(GROWTH * (high - low) + 2 * lab.gap, lab.size[:2])
    east, north = np.ceil(10 * floors[floors.prod(axis=1).argmin()] - 1e-6) / 10
    return float(east), float(north)


def _larger(floor: tuple[float, float]) -> tuple[float, float]:
    """Lengthen the shorter side, and the other as far as need be to match."""
    least = round(GROWTH * min(floor) + 0.05, 1)
    return max(floor[0], least), max(floor[1], least)


def _why_not(search: Search, vehicle: str | None, law_folder: Path) -> DoesNotFitError:
    """Name what binds, and a larger room if one was found in which the engagement passes."""
    lab, real = search.lab, len(search.original.real_roles())
    if not any(min(search.limits(t).values()) >= search.least_length(t) for t in search.times):
        slowest = max(search.times)
        needs = {
            name: getattr(lab, name) * search.least_length(slowest) / most
            for name, most in search.limits(slowest).items()
        }
        name = max(needs, key=lambda name: needs[name] / getattr(lab, name))
        least = f"{GROWTH * needs[name]:.2g} {_UNITS[name]}"
        return DoesNotFitError(f"in any room, {option(name)} must be at least {least}", name)
    height = max(lab.size[2], lab.least_height(real))
    floor = _smallest_floor(search)
    is_low, is_small = height > lab.size[2], floor != lab.size[:2]
    causes = [f"the ceiling is too low for {real} vehicles at separate heights"] if is_low else []
    if is_small or not is_low:
        causes.append("the floor is too small for the run-ups, the engagement and the room to stop")
    message = ", and ".join(causes)
    if search.failures:
        tried, report = search.failures[-1]
        hint = "" if vehicle else f"; {option('vehicle')} tries your own kind of vehicle alone"
        message = f"at each pace that was tried, a check failed: {report.problems[0]}{hint}"
        if tried.binds != "floor":
            return DoesNotFitError(message, "flight")
        floor = _larger(_larger(lab.size[:2]))
    binds = "height" if is_low else "floor"
    for _ in range(1 if search.failures else _MOST_ROOMS):
        larger = replace(lab, size=(*floor, height))
        again = Search(search.original, search.shape, larger, vehicle, law_folder, search.also)
        if next(again.passing(), None):
            return DoesNotFitError(message, binds, [*floor, height])
        floor = _larger(floor)
    size = " by ".join(f"{side:g}" for side in larger.size)
    return DoesNotFitError(f"{message}. Nor does it fit a room of {size} m", binds)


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
        said = f"the engagement is not won even in simulation ({ending})"
        raise DoesNotFitError(f"with the law '{scenario.defender.law}', {said}", "flight")
    return Shape(run)


def _shapes(scenario: Scenario, also: Sequence[str], law_folder: Path) -> dict[str, Shape]:
    """Return its shape with its own law of the defender, and then with each other one."""
    others = (with_changes(scenario, {"defender.law": law}, option("also")) for law in also)
    return {one.defender.law: _shape_of(one, law_folder) for one in (scenario, *others)}


def _search_for(
    original: Scenario, also: Sequence[str], lab: Lab, vehicle: str | None, law_folder: Path
) -> Search:
    """Lower any acceleration limit that is more than ample, if each law then ends as it did."""
    shapes, law = _shapes(original, also, law_folder), original.defender.law
    ample = AMPLE * shapes[law].top_speed / shapes[law].duration
    if lower := {f"{r}.max_accel": ample for r in ROLES if original.agent(r).accel_limit > ample}:
        with suppress(DoesNotFitError):
            gentler = _shapes(with_changes(original, lower), also, law_folder)
            if all(abs(gentler[k].margin - shapes[k].margin) < MARGIN_TOLERANCE for k in shapes):
                original, shapes = with_changes(original, lower), gentler
    return Search(original, shapes.pop(law), lab, vehicle, law_folder, shapes)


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
    also: Sequence[str] = (),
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
        also: Other laws of the defender, with each of which the check must pass too.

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
    search = _search_for(
        original, [also] if isinstance(also, str) else also, lab, vehicle, law_folder
    )
    is_high_enough = lab.size[2] >= lab.least_height(len(original.real_roles()))
    if not (passed := next(search.passing(), None) if is_high_enough else None):
        raise _why_not(search, vehicle, law_folder)
    found, report = passed
    warnings = [*_unscaled_laws(original, search)]
    result = Fit(
        found.scenario,
        *found.scales[:3],
        found.binds,
        [*_unscaled_keys(original, search, found), *warnings],
        report,
        search.other_reports,
        warnings,
    )
    if path:
        size = " by ".join(f"{side:g}" for side in lab.size)
        comments = [
            f"{name}, fitted by tadef fit to a room of {size} m, {lab.max_speed:g} m/s and "
            f"{lab.max_accel:g} m/s^2{f', on the model {vehicle}' * bool(vehicle)}. The geofence "
            f"is {lab.gap:g} m inside the walls.",
            result.scales,
            *(f"It also suits --set defender.law={law}" for law in search.also),
            *(f"Note: {note}." for note in result.notes),
        ]
        # A user's law is looked for beside the file that names it.
        folders = {getattr(law, "folder", None) for law in original.users_laws().values()}
        is_elsewhere = not isinstance(scenario, Scenario) and folders - {path.resolve().parent}
        base = locate(name, "scenarios") if is_elsewhere else None
        write_text(path, fitted_text(found.scenario, comments, base, path.parent))
    return result
