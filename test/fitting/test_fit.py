"""From a lab's room to a file that passes the check."""

import json
from itertools import pairwise
from pathlib import Path

import pytest
from click.testing import CliRunner
from support.flights import flown_through, on_rotorpy

from tadef_ros.api import InputError, fit, load_scenario, run_scenario, warnings_for
from tadef_ros.cli.main import tadef
from tadef_ros.fitting import search
from tadef_ros.fitting.fit import DoesNotFitError
from tadef_ros.fitting.room import Lab
from tadef_ros.flight.preflight.check import preflight_check

LAW = """
from tadef_ros.api import laws
def law(situation, gains):
    return gains.share * laws.pursuer.pure_pn(situation)
"""


@pytest.fixture
def quickly(monkeypatch):
    """One pace, and one flight for a check."""
    monkeypatch.setattr(search, "DURATIONS", (7.0, 7.0))
    monkeypatch.setattr(search.Search, "_ranked", lambda self, candidates: candidates[:1])
    monkeypatch.setattr(
        search, "preflight_check", lambda *a, **k: preflight_check(*a, **k, flights=1)
    )


@pytest.mark.thorough
def test_a_narrow_room_gets_a_file_that_passes_and_flies(monkeypatch):
    monkeypatch.setattr(search, "DURATIONS", search.DURATIONS[:2])
    pytest.importorskip("rotorpy")
    words = "fit --room 4 11 2.4 --max-speed 1.2 --max-accel 1.5 --out a/mine.yaml --json"
    found = json.loads(CliRunner().invoke(tadef, words.split(), catch_exceptions=False).stdout)
    scenario, text = load_scenario("a/mine.yaml"), Path("a/mine.yaml").read_text()
    assert (found["fits"], found["flights_fit"]) == (True, found["flights"])
    assert f"by {found['length_scale']:g} and times by {found['time_scale']:g}" in text
    assert len(text.splitlines()) < 50
    assert warnings_for(scenario) == []
    assert scenario.margin == pytest.approx(5 * found["time_scale"])
    assert scenario.flight.geofence_max == (1.84, 5.34, 2.24)
    assert (
        max(
            scenario.flight.max_speed / 1.2,
            scenario.flight.braking / 1.5,
            scenario.pursuer.accel_limit / 1.5,
        )
        <= 1
    )
    flight = flown_through(scenario, on_rotorpy(scenario))
    assert flight.stop_reason == ""
    assert flight.verdict.margin == pytest.approx(scenario.margin, abs=0.25)


def test_a_users_law_is_left_alone_and_found_from_the_new_file(quickly):
    Path("laws").mkdir()
    Path("laws/fitted_law.py").write_text(LAW)
    Path("laws/mine.yaml").write_text(
        "base: lab\npursuer: {law: 'fitted_law:law', gains: {'fitted_law:law': {share: 1}}}"
    )
    found = fit(
        "laws/mine.yaml", (9, 9, 3), 2, 2, vehicle="lag", changes={"margin": 4}, out="new.yaml"
    )
    assert "is left alone, with its gains share" in found.notes[-1]
    assert load_scenario("new.yaml") == found.scenario
    assert found.scenario.pursuer.own_gains == {"share": 1}
    assert run_scenario(load_scenario("new.yaml")).result.on_margin


@pytest.mark.parametrize(("room", "binds"), [((0.8, 9, 3), "floor"), ((6, 6, 1.2), "height")])
@pytest.mark.thorough
def test_the_room_that_is_named_would_do(quickly, room, binds):
    with pytest.raises(DoesNotFitError, match="smallest room that would do") as error:
        fit("lab", room, 2, 2, vehicle="lag", out="no.yaml")
    assert (error.value.binds, error.value.exit_status, Path("no.yaml").exists()) == (
        binds,
        1,
        False,
    )
    assert error.value.smallest_room[1] == room[1]
    assert fit("lab", error.value.smallest_room, 2, 2, vehicle="lag").check.fits


@pytest.mark.parametrize(
    ("limits", "changes", "saying"),
    [
        ((0.05, 2), {}, "'max_speed' must be at least"),
        ((2, 0.02), {}, "'max_accel' must be at least"),
        ((2, 2), {"time_limit": 1}, "not won even in simulation"),
    ],
)
def test_what_no_room_would_mend(limits, changes, saying):
    with pytest.raises(DoesNotFitError, match=saying):
        fit("lab", (9, 9, 3), *limits, changes=changes)


@pytest.mark.parametrize(
    ("options", "saying"),
    [
        ({"room": (4, 4)}, "east, north and height"),
        ({"room": (4, float("nan"), 3)}, "east, north and height"),
        ({"max_speed": 0}, "'max_speed': give a number"),
        ({"vehicle": "px5"}, "did you mean 'px4'"),
        ({"out": "."}, "exists already"),
        ({"changes": {"evader.max_accel": 0}}, "evader.max_accel: it is zero"),
    ],
)
def test_bad_input(options, saying):
    with pytest.raises(InputError, match=saying):
        fit("lab", **{"room": (9, 9, 3), "max_speed": 2, "max_accel": 2} | options)


@pytest.mark.parametrize("vehicles", [1, 2, 3])
def test_the_heights_lie_apart_and_within_the_fence(vehicles):
    for height in (Lab((4, 4, 1), 1, 1).least_height(vehicles), 3, 30):
        low, high, separation, *heights = (
            Lab((4, 4, height), 1, 1).flight_keys("abc"[:vehicles]).values()
        )
        levels = [low[2], *heights, high[2]]
        assert min(b - a for a, b in pairwise(levels)) > 1.3 * separation > 0.28
        assert 0 < low[2] < high[2] < height
