"""From a lab's room to a file that passes the check."""

import json
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from support.flights import flown_through, on_rotorpy

from tadef_ros.api import InputError, fit, load_scenario, run_scenario, warnings_for
from tadef_ros.cli.main import tadef
from tadef_ros.fitting import search
from tadef_ros.fitting.fit import DoesNotFitError, _search_for
from tadef_ros.fitting.room import Lab
from tadef_ros.flight.preflight.check import CALM, Preflight, PreflightReport
from tadef_ros.scenario.prepare import prepare

LAW = """
from tadef_ros.api import laws
def law(situation, gains):
    return gains.share * laws.pursuer.pure_pn(situation)
"""


@pytest.fixture
def quickly(monkeypatch):
    """One pace, and one flight for a check."""
    monkeypatch.setattr(search, "DURATIONS", (7.0,))
    monkeypatch.setattr(search, "FLIGHTS", 1)
    monkeypatch.setattr(search, "STAGES", (1,))


@pytest.mark.thorough
def test_a_narrow_room_gets_a_file_that_passes_and_flies(monkeypatch):
    monkeypatch.setattr(search, "DURATIONS", search.DURATIONS[:2])
    pytest.importorskip("rotorpy")
    words = "fit --room 4 11 2.4 --max-speed 1.2 --max-accel 1.5 --out a/mine.yaml --json"
    found = json.loads(CliRunner().invoke(tadef, words.split(), catch_exceptions=False).stdout)
    scenario, text = load_scenario("a/mine.yaml"), Path("a/mine.yaml").read_text()
    assert (found["fits"], found["flights_fit"]) == (True, found["flights"])
    assert f"by {found['length_scale']:g} and times by {found['time_scale']:g}" in text
    assert len(text.splitlines()) < 80
    assert "Note: rate_hz is 50, and not the scaled" in text
    assert found["swing"] < CALM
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
    assert found.warnings == found.notes[-1:] != found.notes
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
        ({"room": (800, 600, 300)}, r"in centimetres\? Then give 8 6 3"),
        ({"also": ["pnn"]}, "'also': defender.law: unknown law 'pnn'"),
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


def searching(name="default", changes=None, also=(), room=(7, 5, 2.8)):
    return _search_for(load_scenario(name, changes), also, Lab(room, 1.5, 2), None, Path())


def first_of(found, time=0.2):
    return found.candidate(time, np.zeros(4)).scenario


@pytest.mark.parametrize(("response", "horizon"), [(0.1, 0.75), (0.5, 1.5)])
def test_a_law_is_never_quicker_than_its_vehicle(response, horizon):
    scenario = first_of(searching(changes={"flight.response_time": response}))
    assert scenario.defender.own_gains["horizon"] == scenario.evader.own_gains["horizon"] == horizon
    assert scenario.rate_hz == 50


@pytest.mark.parametrize("time", [0.71, 0.94, 1.2, 1.3, 1.7])
def test_rounding_adds_no_step_to_a_delay(time):
    delays = {"link.delay": 0.14, "sensing.delay": 0.06, "defender.sensing.delay": 0.02}
    setup = prepare(first_of(searching("lab", delays, room=(20, 20, 4)), time))
    steps = setup.link.delay_steps, setup.sensing.delay_steps
    assert steps == tuple(round(count * min(time, 1)) for count in (7, 3))


def scripted(monkeypatch, report_of):
    """Replace the flights, and return a list of those that are asked for."""
    asked = []

    def stages(scenario, law_folder, every):
        for flights in accumulate(map(len, every)):
            asked.append((scenario.defender.law, scenario.margin, flights))
            counts = {"flights": flights, "flights_won": flights, "flights_on_time": flights}
            sound = {"fits": True, "problems": [], "field_min": [0, 0, 1], "field_max": [0, 0, 1]}
            yield Preflight(PreflightReport(**sound | counts | report_of(scenario, flights)))

    monkeypatch.setattr(search, "preflight_in_stages", stages)
    return asked


@pytest.mark.parametrize(("fault", "flown"), [({"swing": 1.6}, 1), ({"flights_on_time": 0}, 3)])
def test_a_poor_pace_is_left_after_a_few_flights(monkeypatch, fault, flown):
    asked = scripted(monkeypatch, lambda scenario, _: fault if scenario.margin > 1.3 else {})
    candidate, report = next(searching().passing())
    assert (candidate.scenario.margin < 1.3, report.flights_on_time) == (True, 7)
    assert max(flights for _, margin, flights in asked if margin > 1.3) == flown


def test_the_best_is_taken_if_none_is_good(monkeypatch):
    scripted(monkeypatch, lambda scenario, _: {"swing": 2 + abs(scenario.margin - 1)})
    assert next(searching().passing())[0].scenario.margin == 1


def test_every_law_must_pass(monkeypatch):
    def report_of(scenario, flights):
        is_stopped = scenario.defender.law == "pn" and scenario.margin > 1.3
        return {"fits": False, "problems": ["stopped"]} if is_stopped else {}

    scripted(monkeypatch, report_of)
    found = fit("default", (7, 5, 2.8), 1.5, 2, also=["PN"], out="both.yaml")
    assert (found.scenario.margin < 1.3, found.also["pn"].flights) == (True, 7)
    assert "It also suits --set defender.law=pn" in Path("both.yaml").read_text()


def test_a_room_that_was_not_seen_to_do_is_not_named(monkeypatch):
    scripted(monkeypatch, lambda *_: {"fits": False, "problems": ["stopped"]})
    with pytest.raises(DoesNotFitError, match="Nor does it fit a room of") as error:
        fit("lab", (5, 5, 2.8), 3, 3)
    assert error.value.smallest_room is None
