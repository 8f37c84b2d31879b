"""What only released programs call still gives what it gave, under the names that they know."""

import math
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from support.bridge import LoneBridge

from tadef_ros.api import load_scenario, load_study, run_scenario
from tadef_ros.errors import InputError
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.scenario.prepare import guarded_laws, prepare
from tadef_ros.simulation import loop

pytestmark = pytest.mark.filterwarnings("ignore:.* is now :DeprecationWarning")


def test_a_bridge_gives_each_form_of_setpoint_and_only_a_stop_after_a_fault():
    lone = LoneBridge().engage()
    bridge, now = lone.bridge, lone.now
    assert bridge.own_demand(now).position == pytest.approx(lone.position, abs=0.1)
    assert bridge.feed_forward(now).acceleration[0] > 0.3
    assert bridge.setpoint(now) == pytest.approx(lone.velocity, abs=0.02)
    later = now + 1
    stops = (
        bridge.setpoint(later),
        bridge.own_demand(later).velocity,
        *bridge.feed_forward(later)[1:],
    )
    assert not np.any(stops)


def test_how_long_a_pose_is_frozen():
    from tadef_ros.sources.freezes import frozen_for

    time = np.arange(100) / 50
    assert frozen_for(time, np.outer(np.minimum(time, 1), (1, 0, 0))) == pytest.approx(0.98)
    assert frozen_for(time, np.outer(time, (1, 0, 0))) == 0


def test_px4_gets_setpoints_only_in_offboard():
    from tadef_ros.vehicles.offboard import Offboard

    unknown, off = Offboard("evader"), Offboard("evader", is_on=False)
    assert [unknown.takes_setpoints(one) for one in (Phase.HOLDING, Phase.ENGAGED)] == [False, True]
    assert (off.takes_setpoints(Phase.ENGAGED), off.obstacle.kind.word) == (False, "wrong_mode")


def test_a_step_and_a_row_are_those_of_a_run():
    from tadef_ros.studies.rows import ROW, to_row

    scenario = load_scenario("lab", {"time_limit": 0.1, "link.enabled": False})
    setup, laws, run = prepare(scenario), guarded_laws(scenario), run_scenario(scenario)
    now = loop.begin(setup)
    now = loop.take_step(setup, laws, now, now.agents, (False, 0.0))
    assert now.agents.defender.vx == run.trajectory["defender_vx"][1]
    assert to_row(flown=loop.fly_plain(setup, laws))[ROW.index("time")] == run.result.time


def test_a_class_is_said_not_to_compile():
    from tadef_ros.studies.runner import why_not_compiled

    class Law:
        def __call__(self, situation, gains):
            return 0.0

    assert "a class is not compiled" in why_not_compiled(
        load_study("lab_starts", {"defender.law": Law})
    )


def test_a_sluggish_vehicle_takes_a_leash():
    from tadef_ros.flight.referee.sluggish import SluggishVehicle

    from tadef_ros.sources.following import Response

    still, moved = np.zeros(1, complex), np.array([0, 1 + 0j])
    model = SluggishVehicle("px4", 2)
    model.fly(0.02, 0j, 0j)
    fields = dict.fromkeys(Response._fields, still.repeat(2))
    assert model.explains(Response(**fields), 0.5, leash=1.0)
    assert not model.explains(Response(**fields | {"position": moved}), 0.5, leash=1.0)


def test_figures_are_saved():
    from tadef_ros.report.style import save_figures

    assert save_figures({"a": Figure((1, 1))}, Path()) == [Path("figures/a.png")]
    assert Path("figures/a.pdf").read_bytes().startswith(b"%PDF")


def test_a_fork_answers_once():
    from tadef_ros.report.cores import forked

    with forked(lambda: 3) as answer:
        assert answer(lambda: 3) == 3


def test_a_bag_and_a_table_are_read():
    from tadef_ros.analysis.recorded import decode
    from tadef_ros.bags.bag import open_bag
    from tadef_ros.tables.table import PositionTable

    with open_bag(Path(__file__).with_name("stored") / "format_1" / "bag") as bag:
        topic, _, data = next(bag.messages({"/evader/state"}))
        assert math.isfinite(decode(bag, topic, data).x)
        with pytest.raises(InputError, match="/evader/state: not a valid"):
            decode(bag, topic, data[:5])
    Path("t.csv").write_text("time,evader_x,evader_y,evader_z\n0,1,2,3\n0.5,4,5,6\n")
    table = PositionTable(Path("t.csv"))
    [(seconds, position)] = table.read(table.names)
    assert (seconds.tolist(), position.tolist()) == ([0, 0.5], [[1, 2, 3], [4, 5, 6]])


def test_smoothing_finds_the_velocity_of_noisy_poses():
    from tadef_ros.recording.tracks.smoothing import smoothed
    from tadef_ros.recording.tracks.track import Log, Track

    time, none = np.arange(200) / 100, np.zeros(200, np.int64)
    noise = np.random.default_rng(1).normal(0, 0.001, (200, 3))
    position, unknown = np.outer(time, (2, 0, 0)) + noise, np.full((200, 3), np.nan)
    track = Track(np.arange(200) * 10**7, none, none, position, unknown)
    velocity = smoothed(track, [], 0.0025, Log("the evader")).velocity
    assert np.std(velocity - (2, 0, 0)) < 0.01  # differences of the poses would scatter by 0.07
