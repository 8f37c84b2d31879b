"""`tadef check`."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from itertools import combinations
from pathlib import Path
from typing import Any

import click

from tadef_ros.cli import common
from tadef_ros.flight.preflight.check import CALM, PreflightReport, fly_preflight
from tadef_ros.flight.preflight.fleet import VEHICLES
from tadef_ros.results.folder import to_json
from tadef_ros.results.wording import Summary, timing
from tadef_ros.scenario.advice import warnings_for
from tadef_ros.scenario.loading import law_folder_of, load_scenario
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import guarded_laws

SIDE_BY_SIDE = 0.5  # m; nearer than this, two vehicles should not take off

vehicle_option = click.option(
    "--vehicle",
    type=click.Choice(VEHICLES, case_sensitive=False),
    help="Fly only this model of a vehicle. [default: each of them]",
)


def verdict_of(found: PreflightReport) -> str:
    """Return the first line of a check's summary."""
    if not found.fits:
        return "It does not fit."
    flights, lost, on_time = found.flights, found.flights - found.flights_won, found.flights_on_time
    if lost:
        said = f"It fits, but it is lost in {lost} of {flights} flights, and on time in {on_time}."
    elif on_time < flights:
        said = f"It fits, and is won in all {flights} flights, but on time in {on_time}."
    else:
        said = f"It fits, and is won on time in all {flights} flights."
    return f"{said} The defender's command swings." if found.swing > CALM else said


def facts_of(found: PreflightReport, scenario: Scenario) -> Iterator[tuple[str, str]]:
    """Yield the lines of a check's summary."""
    yield from (("Problem", problem) for problem in found.problems)
    won = f"{found.flights_won} won, {found.flights_on_time} on time"
    yield "Flights", f"{found.flights_fit} of {found.flights} fit; {won}"
    if found.not_on_time and found.flights_fit:
        yield "Not on time", ", ".join(found.not_on_time)
    if found.outcome == "intercepted":
        when = f"intercepted at {found.time:.2f} s"
        if math.isfinite(found.margin):
            on_time = timing(found.margin, scenario.margin)
            when += f", with a margin of {found.margin:.2f} s ({on_time})"
        yield "With exact odometry", when
    if math.isfinite(found.swing + found.noisy_swing):
        yield (
            "Swing",
            f"the defender's effort is {found.swing:.1f} times the simulation's with exact "
            f"odometry, and {found.noisy_swing:.1f} times with a tracker's noise",
        )
    if not found.top_speed:
        return
    flight, bounds = scenario.flight, list(zip(found.field_min, found.field_max, strict=True))
    yield (
        "Least to spare",
        f"{found.spare:.2f} m, for the {found.spare_agent} at the {found.spare_wall}",
    )
    for role, (east, north, up) in found.hover.items():
        yield f"Hover the {role}", f"at {east:.2f} m east, {north:.2f} m north and {up:.2f} m up"
    apart = (math.dist(one[:2], other[:2]) for one, other in combinations(found.hover.values(), 2))
    if (least := min(apart, default=math.inf)) < SIDE_BY_SIDE:
        advice = "take off from farther apart, and fly there once each is at its own height"
        yield "Take care", f"two of those places are {least:.2f} m apart on the floor, so {advice}"
    yield "Room needed", " by ".join(f"{high - low:.1f}" for low, high in bounds[:2]) + " m"
    fences = zip(("East", "North", "Up"), flight.geofence_min, flight.geofence_max, strict=True)
    for (low, high), (axis, *fence) in zip(bounds, fences, strict=True):
        yield axis, f"{low:.1f} to {high:.1f} m; the geofence is {fence[0]:g} to {fence[1]:g}"
    speeds = ", ".join(f"{role} {speed:.2f}" for role, speed in found.top_speed.items())
    yield "Top speed", f"{speeds} m/s; the limit is {flight.max_speed:g}"


@click.command()
@click.argument("scenario", default="lab")
@vehicle_option
@click.option("--plot", type=common.PATH, metavar="FILE", help="Draw the room from above.")
@common.width_option
@common.set_option
@common.json_option
def command(
    scenario: str, vehicle: str | None, plot: Path | None, changes: dict[str, Any], as_json: bool
) -> None:
    """Check that flights of SCENARIO would fit its geofence and limits, and be won.

    SCENARIO is lab unless you name one. The exit status is 1 if there is a problem.
    """
    loaded = load_scenario(scenario, changes)
    law_folder = law_folder_of(scenario, loaded)
    if plot:
        from tadef_ros.report import room_plan

        room_plan.refuse_other_formats(plot)
    with common.users_code():
        guarded_laws(loaded, law_folder)
        preflight = fly_preflight(loaded, law_folder, vehicle=vehicle)
    found = preflight.report
    common.warn(warnings_for(loaded, on_time=found.flights_on_time > 0))
    summary = Summary(verdict_of(found), list(facts_of(found, loaded)))
    click.echo(to_json(asdict(found)) if as_json else f"{summary}\n", nl=False)
    if plot:
        room_plan.save_room(loaded, preflight, plot.expanduser())
    click.get_current_context().exit(0 if found.fits else 1)
