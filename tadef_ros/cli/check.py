"""`tadef check`."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import click

from tadef_ros.cli import common
from tadef_ros.flight.preflight.check import PreflightReport, preflight_check
from tadef_ros.results.folder import to_json
from tadef_ros.results.wording import Summary, timing
from tadef_ros.scenario.advice import warnings_for
from tadef_ros.scenario.loading import load_scenario, locate
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import guarded_laws


def _facts(found: PreflightReport, scenario: Scenario) -> Iterator[tuple[str, str]]:
    yield from (("Problem", problem) for problem in found.problems)
    if found.outcome == "intercepted":
        when = f"intercepted at {found.time:.2f} s"
        if math.isfinite(found.margin):
            on_time = timing(found.margin, scenario.margin)
            when += f", with a margin of {found.margin:.2f} s ({on_time})"
        yield "Outcome", when
    if not found.top_speed:
        return
    flight, bounds = scenario.flight, list(zip(found.field_min, found.field_max, strict=True))
    yield "Room needed", " by ".join(f"{high - low:.1f}" for low, high in bounds[:2]) + " m"
    fences = zip(("East", "North", "Up"), flight.geofence_min, flight.geofence_max, strict=True)
    for (low, high), (axis, *fence) in zip(bounds, fences, strict=True):
        yield axis, f"{low:.1f} to {high:.1f} m; the geofence is {fence[0]:g} to {fence[1]:g}"
    speeds = ", ".join(f"{role} {speed:.2f}" for role, speed in found.top_speed.items())
    yield "Top speed", f"{speeds} m/s; the limit is {flight.max_speed:g}"


@click.command()
@click.argument("scenario", default="lab")
@common.set_option
@common.json_option
def command(scenario: str, changes: dict[str, Any], as_json: bool) -> None:
    """Check that a flight of SCENARIO would fit its geofence and limits, and be won.

    SCENARIO is lab unless you name one. The exit status is 1 if there is a problem.
    """
    loaded, law_folder = load_scenario(scenario, changes), locate(scenario, "scenarios").parent
    common.warn(warnings_for(loaded))
    with common.users_code():
        guarded_laws(loaded, law_folder)
        found = preflight_check(loaded, law_folder)
    verdict = "It fits, and is won." if found.fits else "It does not fit."
    summary = Summary(verdict, list(_facts(found, loaded)))
    click.echo(to_json(asdict(found)) if as_json else f"{summary}\n", nl=False)
    click.get_current_context().exit(0 if found.fits else 1)
