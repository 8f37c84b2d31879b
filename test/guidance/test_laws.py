import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tadef_ros.api import load_scenario, run_scenario
from tadef_ros.guidance.catalogue import SHIPPED
from tadef_ros.guidance.reaching import settling_bound
from tadef_ros.guidance.state import Agents, State
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.command import command, view_of
from tadef_ros.simulation.setup import starting_agents
from tadef_ros.studies.reproduction import CASES, LAWS

UNLIMITED = {"evader.max_accel": 1e9, "defender.max_accel": 1e9, "pursuer.max_accel": 1e9}
EVERY_LAW = [(role, name) for role, laws in SHIPPED.items() for name in laws]


def ask(role, name, agents=None, evader_accel=0.0, shared=True, changes=None):
    setup = prepare(load_scenario(changes={f"{role}.law": name} | UNLIMITED | (changes or {})))
    view = view_of(agents or starting_agents(setup), 0.0)
    return command(SHIPPED[role][name][0], setup, getattr(setup, role), view, evader_accel, shared)


@pytest.mark.parametrize("case", CASES)
def test_the_six_cases_end_on_margin_and_sampled_is_smooth(case):
    paper, sampled = (
        run_scenario(load_scenario(case, LAWS[law])).result for law in ("paper", "sampled")
    )
    for result in (paper, sampled):
        assert result.outcome == "intercepted"
        assert result.margin == pytest.approx(5.0, abs=0.25)
    assert sampled.total_variation["defender"] < paper.total_variation["defender"] / 100


@pytest.mark.parametrize("shared", [True, False])
def test_paper_laws_are_as_printed(shared):
    """The paper's own polar form, typed again from its equations, at the default start."""
    rad, sign = math.radians, np.sign
    x, y = 15000 * math.cos(rad(-45)) - 1000, 15000 * math.sin(rad(-45))
    r_ep, r_dp, los, c, a_e = 15000, math.hypot(x, y), math.atan2(y, x), 600, 20.0
    d_ep, d_pe, d_dp, d_pd = rad(-5 + 45), rad(165 + 45), rad(-30) - los, rad(165) - los
    v_ep = 375 * math.cos(d_pe) - 100 * math.cos(d_ep)
    v_dp = 375 * math.cos(d_pd) - 400 * math.cos(d_dp)
    w_ep = (375 * math.sin(d_pe) - 100 * math.sin(d_ep)) / r_ep
    w_dp = (375 * math.sin(d_pd) - 400 * math.sin(d_dp)) / r_dp

    reach = 0.05 * abs(w_ep) ** 0.3 + 0.005 * w_ep**2 + 0.001 / math.cos(d_ep)
    evader = (-2 * v_ep * w_ep + r_ep * reach * sign(w_ep)) / math.cos(d_ep)
    assert ask("evader", "paper") == pytest.approx(evader)

    inner = v_dp**2 + r_dp**2 * w_dp**2 + 2 * c * v_dp
    s2 = -r_dp * (v_dp + 2 * c) / inner - (-r_ep / v_ep - 5)
    factor = inner**2 / (2 * r_dp**2 * w_dp * (v_dp + 2 * c))
    reach = 0.05 * abs(s2) ** 0.3 + 1.2 * s2**2 + (0.1 if shared else 0.3) / math.cos(d_dp)
    defender = c * w_dp - factor * r_ep**2 * w_ep**2 / v_ep**2 + factor * reach * sign(s2)
    defender -= shared * factor * r_ep * math.sin(d_ep) * a_e / v_ep**2
    tripled = {"defender.gains.paper.unshared_factor": 3}
    assert ask("defender", "paper", None, a_e, shared, tripled) == pytest.approx(defender)

    assert ask("pursuer", "pure_pn") == pytest.approx(5 * 375 * w_ep)
    assert ask("pursuer", "true_pn") == pytest.approx(-5 * v_ep * w_ep)
    assert ask("pursuer", "augmented_pn", None, a_e) == pytest.approx(5 * 375 * w_ep + a_e)


AWKWARD = st.sampled_from([0.0, -0.0, 5e-324, 1e-160, 1e-12, 1.0, -1.0, 375.0, -1200.0, 1e9])
STATES = st.builds(State, *[AWKWARD | st.floats(-1e5, 1e5)] * 4)
SETUPS = {
    (role, name): prepare(load_scenario(changes={f"{role}.law": name})) for role, name in EVERY_LAW
}


@settings(max_examples=400)
@given(st.lists(STATES, min_size=1, max_size=3), st.booleans())
def test_no_state_gives_a_command_that_is_not_finite(distinct, shared):
    view = view_of(Agents(*(distinct * 3)[:3]), 1.0)
    for (role, name), setup in SETUPS.items():
        agent = getattr(setup, role)
        accel = command(SHIPPED[role][name][0], setup, agent, view, 49.0, shared)
        assert abs(accel) <= agent.max_accel, (role, name)


@pytest.mark.parametrize("law", ["paper", "sampled"])
@pytest.mark.parametrize(
    "changes",
    [
        {"defender.speed": 0},
        {"evader.speed": 0, "pursuer.speed": 0, "defender.speed": 0},
        {"pursuer.range": 0},
        {"pursuer.heading_deg": -45, "pursuer.law": "straight"},
    ],
)
def test_degenerate_scenarios_run_to_an_end(law, changes):
    run = run_scenario(load_scenario("lab", LAWS[law] | changes | {"time_limit": 3}))
    assert run.result.outcome != "aborted"


def test_sampled_keeps_the_margin_from_a_perfect_head_on_start():
    in_line = {"evader.heading_deg": 0, "defender.heading_deg": 0, "pursuer.bearing_deg": 0}
    assert run_scenario(
        load_scenario("lab", in_line | {"pursuer.heading_deg": 180})
    ).result.on_margin


def test_the_evader_buys_time_only_for_a_late_defender():
    def margin(**changes):
        changes = {"pursuer.law": "augmented_pn", "rate_hz": 25} | changes
        return run_scenario(load_scenario(changes=changes)).result.margin

    late, off = {"defender.heading_deg": -119}, {"evader.gains.sampled.assist": 0}
    assert margin(**late, **off) < 4.5
    assert margin(**late) == pytest.approx(5, abs=0.25)
    assert margin() == margin(**off)


@pytest.mark.parametrize("law", ["pure_pursuit", "weave"])
def test_the_other_pursuers_catch_an_undefended_evader(law):
    changes = {"pursuer.law": law, "evader.law": "straight", "defender.range": 1e4}
    assert run_scenario(load_scenario("lab", changes)).result.outcome == "evader_captured"


def settled_by(run, manifold, band):
    return run.trajectory["t"][np.flatnonzero(np.abs(run.trajectory[manifold]) > band)[-1]]


FAST = {"alpha": 0.5, "beta": 2, "kappa": 1, "zeta": 2, "xi": 2, "epsilon": 0}
CALM = UNLIMITED | {"pursuer.law": "straight", "rate_hz": 2000, "time_limit": 2}


@pytest.mark.parametrize("lead_deg", [0.02, 1, 40])
def test_s1_settles_within_its_bound_from_any_size(lead_deg):
    changes = {"evader.law": "paper", "evader.gains.paper": FAST, "evader.speed": 375}
    changes |= {"evader.heading_deg": -45, "pursuer.heading_deg": 135 + lead_deg}
    scenario = load_scenario(
        changes=CALM | changes | {"pursuer.range": 3000, "defender.range": 1e5}
    )
    run, bound = run_scenario(scenario), settling_bound(prepare(scenario).evader.gains)
    assert bound == 1.5
    assert settled_by(run, "s1", 2e-6) < bound < run.result.time


@pytest.mark.parametrize("error", [-0.05, -2, -30])
def test_s2_settles_within_its_bound_from_any_size(error):
    changes = CALM | {"defender.law": "paper", "defender.gains.paper": FAST | {"c": 900}}
    changes |= {"evader.law": "straight", "pursuer.range": 60000, "margin": 0}
    changes |= {"evader.heading_deg": -45, "pursuer.heading_deg": 135}
    start = run_scenario(load_scenario(changes=changes | {"time_limit": 0.001})).trajectory["s2"][0]
    scenario = load_scenario(changes=changes | {"margin": error - start})
    run = run_scenario(scenario)
    assert run.trajectory["s2"][0] == pytest.approx(error)
    assert settled_by(run, "s2", 1e-3) < settling_bound(prepare(scenario).defender.gains)
