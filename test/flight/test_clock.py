import pytest

from tadef_ros.api import InputError, load_scenario
from tadef_ros.flight.clock import SimulatedClock, Throttle
from tadef_ros.launcher.engagement import prepare_engagement
from tadef_ros.launcher.roster import Request


def run(clock, wall, seconds, speed):
    """Tick every 4 ms of the wall, and return the wall's time afterwards."""
    for _ in range(round(seconds / 0.004)):
        wall += 0.004
        clock.take(wall, (clock.stamp or 0) + round(4e6 * speed))
    return wall


@pytest.mark.parametrize(("speed", "passed"), [(0.05, 0.5), (1, 10), (20, 10)])
def test_silence_is_simulated_time_but_never_outruns_the_heartbeats(speed, passed):
    clock = SimulatedClock()
    run(clock, 100, 10, speed)
    assert clock.now == pytest.approx(passed, abs=0.11)


def test_a_pause_takes_no_time_and_is_named():
    clock = SimulatedClock()
    assert "nothing has come on /clock" in clock.standstill(0)
    wall = run(clock, 0, 1, 1)
    before = clock.now
    assert not clock.standstill(wall)
    wall = run(clock, wall, 60, 0)
    assert "stands still" in clock.standstill(wall)
    wall = run(clock, wall, 0.004, 1)
    assert not clock.standstill(wall)
    assert clock.now == pytest.approx(before + 0.004)


def test_neither_a_reset_nor_the_nodes_own_stall_looks_like_silence():
    clock = SimulatedClock()
    wall = run(clock, 0, 1, 1)
    before = clock.now
    clock.take(wall + 5, clock.stamp + 5_000_000_000)
    clock.take(wall + 5.1, 0)
    assert clock.now == pytest.approx(before + 0.1)


@pytest.mark.ros
@pytest.mark.thorough
def test_only_our_own_simulators_choose_the_simulated_clock(tmp_path):
    (tmp_path / "mine.yaml").write_text("rate_hz: 50\nflight: {clock: Wall}")
    slow = {f"{role}.{key}": 1 for role in ("evader", "defender") for key in ("speed", "max_accel")}
    slow |= {"pursuer.speed": 2, "pursuer.range": 20, "defender.range": 3, "time_limit": 1}

    def clock(scenario, **asked):
        engagement = prepare_engagement(Request(scenario, slow, **asked), "test")
        engagement.lock.close()
        return engagement.scenario.flight.clock

    assert clock("lab", plant="gazebo", owns_plant=True) == "simulated"
    assert clock("mine.yaml", plant="gazebo", owns_plant=True) == "wall"
    assert clock("lab", plant="gazebo") == clock("lab", plant="mavros") == "wall"
    with pytest.raises(InputError, match=r"flight\.clock: unknown value 'simulate'; did you mean"):
        load_scenario("lab", {"flight.clock": "simulate"})


@pytest.mark.parametrize(("offered", "spoken"), [(30, 30), (60, 60), (100, 50), (240, 60)])
def test_in_flight_a_quick_stream_is_thinned_to_about_the_rate(offered, spoken):
    throttle = Throttle(timeout=0.3, rate=50)
    assert sum(throttle.is_due(n / offered, is_holding=False) for n in range(offered)) == spoken


def test_no_rate_is_so_low_that_a_node_would_be_missed():
    throttle = Throttle(timeout=0.125, rate=1)
    assert sum(throttle.is_due(n / 64, is_holding=False) for n in range(64)) == 32
