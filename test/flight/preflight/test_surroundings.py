import numpy as np
import pytest
from support.flights import ROOM

from tadef_ros.flight.preflight.multirotor import Multirotor
from tadef_ros.flight.preflight.surroundings import Surroundings
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.guidance.state import State
from tadef_ros.scenario.loading import with_changes

TRUE = tuple(np.ones(size) for size in (3, 4, 3, 3))
ROUGH = {"sensing": {"position_noise": 0.01, "velocity_noise": 0.02}, "flight.wind": 2}


def sampled(changes, role="defender"):
    surroundings, rows = Surroundings(with_changes(ROOM, changes), role), []
    for stamp in range(2000):
        surroundings.measure(stamp, TRUE)
        ((_, (position, _, velocity, _)),) = surroundings.arrived(stamp)
        rows.append([position, velocity, surroundings.wind(1.0)])
    return np.array(rows)


def test_by_default_there_is_neither_noise_nor_wind():
    assert (sampled({"seed": 3}) == [[1], [1], [0]]).all()


def test_the_noise_and_the_wind_are_as_asked_and_follow_the_seed():
    rows = sampled(ROUGH)
    assert rows[..., 0].std(axis=0) == pytest.approx([0.01, 0.02, 0.6], rel=0.1)
    assert np.linalg.norm(rows[:, 2].mean(axis=0)) == pytest.approx(2, rel=0.05)
    assert (rows == sampled(ROUGH)).all()
    assert (rows[..., 0] != sampled(ROUGH | {"seed": 1})[..., 0]).all()
    assert (rows[..., 0] != sampled(ROUGH, "pursuer")[..., 0]).all()


def test_a_late_pose_keeps_its_stamp():
    surroundings = Surroundings(with_changes(ROOM, {"sensing.delay": 0.05}), "evader")
    surroundings.measure(7, TRUE)
    assert not [*surroundings.arrived(50_000_006)]
    assert [stamp for stamp, _ in surroundings.arrived(50_000_007)] == [7]


def test_the_wind_moves_rotorpys_vehicle():
    pytest.importorskip("rotorpy")
    vehicle = Multirotor(State(0, 0, 0, 0), ROOM.flight.evader, PRESETS["mavros"])
    for _ in range(50):
        vehicle.step(0.01, np.array([3.0, 0, 0]))
    assert vehicle.odometry()[0][0] > 0.02


@pytest.mark.ros
@pytest.mark.parametrize(
    ("changes", "plant", "keys"),
    [
        ({"seed": 2}, "rotorpy", ["seed"]),
        (ROUGH | {"seed": 2}, "rotorpy", []),
        (ROUGH | {"seed": 2}, "gazebo", ["flight.wind", "sensing", "seed"]),
        ({"defender.lag": 0.1}, "rotorpy", ["defender.lag"]),
        ({"defender.lag": 0.1, "seed": 2}, "kinematic", []),
    ],
)
def test_a_key_that_the_plant_does_not_model_is_warned_of(changes, plant, keys):
    from tadef_ros.launcher.engagement import unused_on_plant

    warnings = unused_on_plant(with_changes(ROOM, changes), plant)
    assert [warning.partition(":")[0] for warning in warnings] == keys
