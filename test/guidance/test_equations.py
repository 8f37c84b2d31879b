"""Each function against its equation, in ranges and angles where the code works with vectors."""

import math
import random
from math import cos, sin
from types import SimpleNamespace

import pytest

from tadef_ros.guidance import defender, evader, pursuer
from tadef_ros.guidance import geometry as lines
from tadef_ros.guidance import time_to_go as timing
from tadef_ros.guidance.conditions import least_epsilons
from tadef_ros.guidance.geometry import Geometry, geometry
from tadef_ros.guidance.situation import Situation
from tadef_ros.guidance.state import Agents, State, coast, direction, heading, relative, speed

GAINS = {
    **{"alpha": 0.3, "beta": 1.7, "kappa": 1.2, "zeta": 0.05, "xi": 0.02, "epsilon": 0.004},
    **{"horizon": 0.4, "ease": 0.2, "assist": 0.3, "unshared_factor": 3.0, "c": 9.0},
    **{"c_ratio": 1.25, "softness": 0.3, "terminal_time": 1.5, "navigation": 4.0},
    **{"augmentation": 0.7, "turn_gain": 2.5, "amplitude": 0.25, "period": 5.0},
}


def gains(**changes):
    return SimpleNamespace(**GAINS | changes)


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-12)


def polar(r, los, v, gamma, v_p, gamma_p):
    """Eqs. (3) and (4), for an observer at a range `r` from a pursuer at (3, -2)."""
    delta, delta_p = gamma - los, gamma_p - los
    r_dot, w = v_p * cos(delta_p) - v * cos(delta), (v_p * sin(delta_p) - v * sin(delta)) / r
    state = State(3 - r * cos(los), -2 - r * sin(los), v * cos(gamma), v * sin(gamma))
    pair = Geometry(r, r_dot, w, cos(los), sin(los))
    return SimpleNamespace(**locals())


def engagement(seed):
    """Most pursuers approach both agents, and every fourth flies anywhere."""
    draw = random.Random(seed).uniform
    los, v_p = draw(-math.pi, math.pi), draw(2.5, 5)
    gamma_p = los + math.pi + (draw(-0.5, 0.5) if seed % 4 else draw(-3, 3))
    ep = polar(draw(10, 60), los, draw(0.5, 3.5), los + draw(-2.2, 2.2), v_p, gamma_p)
    dp = polar(draw(3, 45), los + draw(-0.4, 0.4), draw(2, 5), los + draw(-1, 1), v_p, gamma_p)
    shared = seed % 3 > 0
    situation = Situation(
        time=draw(0, 10),
        evader=ep.state,
        defender=dp.state,
        pursuer=State(3, -2, v_p * cos(gamma_p), v_p * sin(gamma_p)),
        evader_pursuer=ep.pair,
        defender_pursuer=dp.pair,
        evader_accel=draw(-1, 1) if shared else 0.0,
        shared=shared,
        max_accel=draw(0.3, 3),
        margin=draw(0, 5),
        reference_speed=v_p + dp.v,
        period=draw(0.01, 0.5),
    )
    return situation, ep, dp


ENGAGEMENTS = [engagement(seed) for seed in range(200)]


def reach(s, g):
    return (g.zeta * abs(s) ** g.alpha + g.xi * abs(s) ** g.beta) ** g.kappa


def held_reach(s, g, period):
    return math.copysign(min(reach(s, g) + g.epsilon, abs(s) / max(g.horizon, 2 * period)), s)


def q_of(dp, c):
    return dp.r_dot**2 + dp.r**2 * dp.w**2 + 2 * c * dp.r_dot


def defenders_terms(now, ep, dp, c):
    """Return t_go^DP, s2, w and b."""
    q = q_of(dp, c)
    t_go = -dp.r * (dp.r_dot + 2 * c) / q
    w = ep.r * (ep.r * ep.w**2 + now.evader_accel * sin(ep.delta)) / ep.r_dot**2
    b = 2 * dp.r**2 * dp.w * (dp.r_dot + 2 * c) / q**2
    return t_go, t_go - (-ep.r / ep.r_dot - now.margin), w, b


def test_states():
    state = State(1.0, 2.0, -3.0, 4.0)
    assert (speed(state), heading(state)) == (5, close(math.pi - math.atan(4 / 3)))
    assert coast(state, 0.5) == (-0.5, 4, -3, 4)
    assert relative(state, State(10.0, 30.0, 50.0, 70.0)) == (9, 28, 53, 66)
    for scale in (1e-100, 0.1, 10):
        assert direction(State(1, 2, -3 * scale, 4 * scale)) == close((-0.6, 0.8))
    for crawl in (0.0, 1e-200):  # the square of the second is zero too
        assert direction(State(1, 2, crawl, crawl)) == (0, 0)


def test_the_line_of_sight_and_the_lead_angles():
    for now, *pairs in ENGAGEMENTS[:8]:
        for p in pairs:
            assert geometry(p.state, now.pursuer) == close(p.pair)
            assert lines.lead(p.state, p.pair) == close((cos(p.delta), sin(p.delta)))


@pytest.mark.parametrize("role", Agents._fields)
def test_an_estimate_replaces_one_state_and_its_lines_of_sight_and_nothing_else(role):
    now, estimate = ENGAGEMENTS[1][0], State(1.0, 2.0, -3.0, 4.0)
    moved = now._replace(**{role: estimate})
    assert now.with_states(**{role: estimate}) == moved._replace(
        evader_pursuer=geometry(moved.evader, moved.pursuer),
        defender_pursuer=geometry(moved.defender, moved.pursuer),
    )


def test_agents_nearer_than_1e_12_m_have_a_still_line_of_sight_to_the_east():
    origin = State(0, 0, 0, 0)
    assert geometry(origin, State(0, 0.99e-12, 2, 3)) == (0, 0, 0, 1, 0)
    assert geometry(origin, State(0, 1e-12, 2, 3)) == close((1e-12, 3, -2e12, 0, 1))


def test_lemmas_1_and_2():
    for now, ep, dp in ENGAGEMENTS[:8]:
        assert lines.defender_los_acceleration(dp.pair, now.pursuer) == close(
            (-2 * dp.r_dot * dp.w / dp.r, -1 / dp.r, cos(dp.delta_p) / dp.r)
        )
        assert lines.evader_los_acceleration(ep.pair, ep.state, now.pursuer) == close(
            (-2 * ep.r_dot * ep.w / ep.r, -cos(ep.delta) / ep.r, cos(ep.delta_p) / ep.r)
        )


def test_the_times_to_go_and_their_rates():
    c = 9.0
    for now, ep, dp in ENGAGEMENTS[:8]:
        t_go, _, _, b = defenders_terms(now, ep, dp, c)
        assert timing.straight_time_to_go(ep.pair) == close(-ep.r / ep.r_dot)
        assert timing.defender_time_to_go(dp.pair, c) == close(t_go)
        k = ep.r / ep.r_dot**2
        assert timing.evader_time_to_go_rate(ep.pair, ep.state, now.pursuer) == close(
            (-1 + k * ep.r * ep.w**2, k * sin(ep.delta), -k * sin(ep.delta_p))
        )
        apart = dp.gamma_p - dp.gamma
        p = dp.r * dp.w * (dp.v_p - dp.v * cos(apart)) - 4 * c**2 * sin(dp.delta_p)
        p += (4 * c + dp.r_dot) * dp.v * sin(apart)
        assert timing.defender_time_to_go_rate(dp.pair, dp.state, now.pursuer, c) == close(
            (-1 + b * c * dp.w, -b, dp.r * p / q_of(dp, c) ** 2)
        )
    assert timing.timing_error(7.0, 10.0, 5.0) == 2


def test_where_a_time_to_go_has_a_meaning():
    closing = [timing.is_closing(Geometry(5, rate, 0, 1, 0)) for rate in (-1e-9, 0, 1e-9)]
    assert closing == [True, False, False]
    pair = Geometry(8, -2, 0.5, 1, 0)  # Q = 4 + 16 - 4c
    assert [timing.can_intercept(pair, c) for c in (4.999, 5, 5.001)] == [False, False, True]


def test_theorem_1():
    g = gains()
    for now, ep, _ in ENGAGEMENTS[:12]:
        reaching = (reach(ep.w, g) + g.epsilon / cos(ep.delta)) * math.copysign(1, ep.w)
        expected = (-2 * ep.r_dot * ep.w + ep.r * reaching) / cos(ep.delta)
        assert evader.paper(now, g) == close(expected)


def test_theorem_2_and_corollary_1():
    g = gains()
    for now, ep, dp in ENGAGEMENTS[:12]:
        _, s2, w, b = defenders_terms(now, ep, dp, g.c)
        epsilon = g.epsilon if now.shared else 3 * g.epsilon
        reaching = (reach(s2, g) + epsilon / cos(dp.delta)) * math.copysign(1, s2)
        assert defender.paper(now, g) == close(g.c * dp.w + (reaching - w) / b)


def test_the_least_epsilons():
    c, a_e, a_p = 9.0, 0.7, 3.0
    for now, ep, dp in ENGAGEMENTS[:4]:
        v, r, arrival = dp.v_p + dp.v, dp.r, ep.r / (ep.v_p + ep.v) ** 2
        second = (v**2 + 4 * r * c**2 + r * dp.v * (4 * c + v)) / (2 * v**2 + 2 * c * v) ** 2
        third = (r * v**2 + 4 * c**2 * r + (4 * c + v) * r) / ((1 + r) * v**2 + 2 * c * v) ** 2
        assert least_epsilons(Agents(ep.state, dp.state, now.pursuer), c, a_e, a_p) == close(
            (a_p / ep.r, (second + arrival) * a_p, (third + arrival) * a_p + arrival * a_e)
        )


def sampled_evader(now, ep, dp, g):
    """Return the rule that applies, and its command."""
    lure = (-2 * ep.r_dot * ep.w + ep.r * held_reach(ep.w, g, now.period)) / cos(ep.delta)
    lure = max(-now.max_accel, min(lure, now.max_accel))
    needed = -dp.r / dp.r_dot + now.margin
    lateness = needed + ep.r / ep.r_dot
    if max(ep.r_dot, dp.r_dot) >= 0:
        rule, weight = "opening", 0
    elif lateness <= 0:
        rule, weight = "on time", 0
    elif needed**2 * (ep.v_p**2 - ep.v**2) >= ep.r**2:
        rule, weight = "too late", 0
    elif cos(ep.delta) <= 0:
        rule, weight = "flying away", 0
    elif g.assist * lateness < 1:
        rule, weight = "blend", g.assist * lateness
    else:
        rule, weight = "full turn", 1
    blend = (1 - weight) * lure + weight * math.copysign(now.max_accel, sin(ep.delta))
    return rule, blend / (1 + (g.ease / cos(ep.delta)) ** 2)


def test_the_sampled_evader():
    rules, g = set(), gains()
    for now, ep, dp in ENGAGEMENTS:
        rule, expected = sampled_evader(now, ep, dp, g)
        assert evader.sampled(now, g) == close(expected), rule
        rules.add(rule)
    assert rules == {"opening", "on time", "too late", "flying away", "blend", "full turn"}


def head_on(chase, defence, v_e=3.0, v_p=5.0, **changes):
    """All three on one line, with the evader and the defender flying at the pursuer."""
    return ENGAGEMENTS[0][0]._replace(
        evader=State(0, 0, v_e, 0),
        pursuer=State(chase, 0, -v_p, 0),
        evader_pursuer=Geometry(chase, -v_e - v_p, 0, 1, 0),
        defender_pursuer=defence,
        **{"max_accel": 2.0, "evader_accel": 0.0, "reference_speed": 8.0} | changes,
    )


def test_the_evader_turns_away_only_while_that_can_make_up_the_time():
    def turn(needed, **speeds):
        now = head_on(40, Geometry(8, -8, 0, 1, 0), margin=needed - 1, **speeds)
        return evader.sampled(now, gains(assist=0.125, ease=1)) * 8

    # The pursuer arrives in 40 / 8 = 5 s, and at best in 40 / sqrt(25 - 9) = 10 s.
    assert [turn(needed) for needed in (4.99, 5, 5.01, 9.99, 10)] == close([0, 0, 0.01, 4.99, 0])
    # An evader that is as fast can put it off for ever.
    assert turn(1e3, v_e=4, v_p=4) == turn(1e3, v_e=5, v_p=3) == 8


def test_the_evader_buys_no_time_unless_both_pairs_close_and_it_faces_the_pursuer():
    late = head_on(40, Geometry(8, -8, 0, 1, 0), margin=8)
    assert evader.sampled(late, gains()) > 0
    for changes in (
        {"defender_pursuer": Geometry(8, 8, 0, 1, 0)},
        {"evader_pursuer": Geometry(40, 8, 0, 1, 0)},
        {"evader": State(0, 0, -0.001, 3)},
    ):
        assert evader.sampled(late._replace(**changes), gains()) == 0


def test_on_their_manifolds_the_printed_laws_have_no_reaching_term():
    # Q = 256 + 64 - 384 for c = 12, so t_go^DP = 32 * 8 / 64 = 4 s, and t_go^EP = 5 s.
    now = head_on(40, Geometry(32, -16, 0.25, 1, 0), margin=1)
    assert evader.paper(now, gains()) == 0
    assert defender.paper(now, gains(c=12)) == 12 * 0.25


def test_the_evader_does_not_turn_at_right_angles_to_the_line_of_sight():
    now = head_on(40, Geometry(8, -8, 0, 1, 0), margin=8)
    across = now._replace(evader=State(0, 0, 0, 3), evader_pursuer=Geometry(40, -5, -0.075, 1, 0))
    assert evader.sampled(across, gains()) == 0


def sampled_defender(now, ep, dp, g):
    """Return the rule that applies, and its command."""
    c, d = g.c_ratio * now.reference_speed, g.softness / now.reference_speed
    t_go, s2, w, b = defenders_terms(now, ep, dp, c)
    pn = g.navigation * abs(dp.r_dot) * dp.w
    demand = held_reach(s2, g, now.period) - w
    if q_of(dp, c) >= 0:
        return "no interception", pn
    if ep.r_dot >= 0:
        return "no chase", pn
    if t_go < g.terminal_time:
        return "terminal", pn
    if demand <= 0:
        return "wait", c * dp.w + demand * math.copysign(1, b) / math.hypot(b, d)
    hurry, most = demand * b / (b**2 + d**2), dp.r * dp.w / max(g.horizon, 2 * now.period)
    if abs(hurry) > abs(most):
        return "straighten", c * dp.w + math.copysign(most, b)
    return "hurry", c * dp.w + hurry


def test_the_sampled_defender():
    rules, g = set(), gains()
    for now, ep, dp in ENGAGEMENTS:
        rule, expected = sampled_defender(now, ep, dp, g)
        assert defender.sampled(now, g) == close(expected), rule
        rules.add(rule)
    assert rules == {"no interception", "no chase", "terminal", "wait", "straighten", "hurry"}


def test_the_defender_flies_pn_only_inside_its_terminal_time():
    # With c = 10, Q = 256 - 320, so the time-to-go is 32 * 4 / 64 = 2 s.
    now = head_on(80, Geometry(32, -16, 0, 1, 0), margin=1, period=0.01)
    g = gains(terminal_time=2)
    # It is 10 - 1 - 2 = 7 s early, and b = 0, so it leaves its collision course at R / d.
    assert abs(defender.sampled(now, g)) == close((reach(7, g) + g.epsilon) * 8 / g.softness)
    assert defender.sampled(now, gains(terminal_time=math.nextafter(2, 3))) == 0


def test_the_other_laws():
    g = gains()
    for now, ep, dp in ENGAGEMENTS[:24]:
        pure = 4 * ep.v_p * ep.w
        theta = math.remainder(ep.los + math.pi - ep.gamma_p, math.tau)
        assert defender.pn(now, g) == close(4 * abs(dp.r_dot) * dp.w)
        assert evader.straight(now, g) == 0
        assert pursuer.pure_pn(now, g) == close(pure)
        assert pursuer.true_pn(now, g) == close(-4 * ep.r_dot * ep.w)
        assert pursuer.augmented_pn(now, g) == close(pure + 0.7 * now.evader_accel)
        assert pursuer.pure_pursuit(now, g) == close(ep.v_p * (ep.w + 2.5 * theta))
        weave = 0.25 * now.max_accel * sin(math.tau * now.time / 5)
        assert pursuer.weave(now, g) == close(pure + weave)
