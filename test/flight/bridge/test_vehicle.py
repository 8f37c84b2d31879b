"""A bridge with no referee to watch over it."""

import math

import numpy as np
import pytest
from support.bridge import LoneBridge
from support.flights import LAB, ROOM

from tadef_ros.faults import Fault, FaultKind
from tadef_ros.flight.bridge.setpoint import Command
from tadef_ros.flight.bridge.virtual import VirtualVehicle
from tadef_ros.flight.safety.checks import Setpoint
from tadef_ros.flight.safety.gate import Gate
from tadef_ros.scenario.loading import with_changes

LONG_ROOM = with_changes(ROOM, {"flight.geofence_max": [30, 3, 2.5]})


def test_a_law_that_heads_for_the_fence_is_stopped_before_it():
    lone = LoneBridge().engage(east=-3, seconds=8)
    assert lone.fault.kind.word == "leaving_geofence"
    assert (lone.position[0] > LAB.flight.geofence_min[0] + 4, lone.velocity.any()) == (True, False)


def taking(form, scenario=LAB, **interface):
    """Return a bridge whose stack takes a `velocity`, an `acceleration` too, or a `position`."""
    if form == "position":
        interface["setpoint_type"] = "full_state"
    lone = LoneBridge(scenario, **interface)
    lone.bridge.dispatcher.learn(offers_position=form == "acceleration")
    return lone


@pytest.mark.parametrize("form", ["acceleration", "position"])
def test_a_gap_in_the_odometry_takes_no_setpoint_past_the_speed_limit(form):
    lone = taking(form, LONG_ROOM).engage(east=0.4, seconds=2.6)
    lone.command = Command(1.5, 1.5, 0)
    lone.run(0.02).run(0.28, lambda reading: None)
    assert np.linalg.norm(lone.velocity) == pytest.approx(ROOM.flight.max_speed)
    assert not lone.fault


@pytest.mark.parametrize(("height", "climb"), [(0.6, 0.5), (3.6, 0.4), (9, -0.5)])
def test_it_goes_to_its_height_within_the_limit_of_climb(height, climb):
    lone = LoneBridge()
    lone.position[2] = height
    lone.run(1).engage(seconds=0.02)
    assert (lone.velocity[2], lone.fault) == (pytest.approx(climb, abs=0.01), "")


def test_a_command_that_is_not_finite_is_not_flown_and_then_counts_as_silence():
    lone = LoneBridge().engage()
    lone.command = Command(math.nan, math.nan, 0)
    assert lone.run(0.44).velocity[0] > 0.5
    assert lone.run(0.02).fault == "the defender's guidance node is lost"


def test_a_second_publisher_or_an_obstacle_stops_it():
    fault = Fault(FaultKind.SECOND_PUBLISHER, topic="/a", nodes="/b and /c")
    rivalled, hindered = LoneBridge().engage(), LoneBridge().engage()
    rivalled.bridge.take_graph(fault, "")
    hindered.bridge.obstacle = fault
    for lone in (rivalled, hindered):
        assert (lone.run(0.02).fault, lone.velocity.any()) == (fault, False)


@pytest.mark.parametrize("form", ["velocity", "acceleration", "position"])
def test_each_form_of_setpoint_is_what_the_gate_gave(monkeypatch, form):
    lone, given = taking(form, world="ned").engage(), Setpoint((1, 2, 3), (4, 5, 6), (7, 8, 9))
    monkeypatch.setattr(Gate, "admit", lambda *asked: given)
    assert lone.sent() == ([2, 1, -3], [5, 4, -6], [8, 7, -9])


def test_a_virtual_agent_keeps_to_the_phases_too():
    point = VirtualVehicle(with_changes(LAB, {"flight.evader.virtual": True}), "evader")
    for now, phase, flies in (
        (0, "engaged", False),
        (1, "positioning", True),
        (1, "holding", False),
    ):
        point.take_status(now, phase, 0)
        assert point.is_flying(now) == flies
