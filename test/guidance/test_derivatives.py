"""The paper's four derivatives against finite differences of the simulated motion."""

import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from tadef_ros.api import load_scenario
from tadef_ros.guidance import geometry as lines
from tadef_ros.guidance import time_to_go as timing
from tadef_ros.guidance.geometry import geometry
from tadef_ros.guidance.state import Agents, State
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.kinematics import Accelerations, advance

C, STEP = 700.0, 1e-4
SETUP = prepare(load_scenario())


def states(x, speed):
    return st.builds(
        lambda x, y, angle: State(x, y, speed * math.cos(angle), speed * math.sin(angle)),
        st.floats(x - 1000, x + 1000),
        st.floats(-4000, 4000),
        st.floats(-math.pi, math.pi),
    )


def quantities(agents):
    chase, defence = (geometry(agent, agents.pursuer) for agent in agents[:2])
    return (
        chase.los_rate,
        defence.los_rate,
        timing.straight_time_to_go(chase),
        timing.defender_time_to_go(defence, C),
    )


@given(
    st.builds(Agents, states(0, 100), states(2000, 400), states(9000, 375)),
    st.builds(Accelerations, st.floats(-50, 50), st.floats(-400, 400), st.floats(-400, 400)),
)
def test_derivatives_match_finite_differences(agents, accel):
    evader, defender, pursuer = agents
    chase, defence = geometry(evader, pursuer), geometry(defender, pursuer)
    relative_speed = math.hypot(defence.range_rate, defence.range * defence.los_rate)
    assume(abs(chase.range_rate) > 50)
    assume(abs(relative_speed**2 + 2 * C * defence.range_rate) > 5e4)
    before, after = (
        quantities(advance(SETUP._replace(period=period), agents, accel, accel)[0])
        for period in (-STEP, STEP)
    )
    rates = (
        (lines.evader_los_acceleration(chase, evader, pursuer), accel.evader),
        (lines.defender_los_acceleration(defence, pursuer), accel.defender),
        (timing.evader_time_to_go_rate(chase, evader, pursuer), accel.evader),
        (timing.defender_time_to_go_rate(defence, defender, pursuer, C), accel.defender),
    )
    for (rate, own), earlier, later in zip(rates, before, after, strict=True):
        predicted = rate.drift + rate.own * own + rate.pursuer * accel.pursuer
        assert predicted == pytest.approx((later - earlier) / (2 * STEP), rel=1e-4, abs=1e-6)
