import itertools
import math
from types import SimpleNamespace

import pytest

from tadef_ros.guidance import reaching
from tadef_ros.guidance.conditions import broken_reaching_conditions
from tadef_ros.guidance.reaching import reaching_rate, sampled_reaching_rate, settling_bound


def gains(**changes):
    usual = {"alpha": 0.25, "beta": 3.0, "kappa": 2.0, "zeta": 0.5, "xi": 0.25}
    return SimpleNamespace(**usual | {"epsilon": 0.125, "horizon": 0.5} | changes)


def test_the_reaching_rate():
    assert reaching_rate(0.0, gains()) == 0
    assert reaching_rate(16.0, gains()) == reaching_rate(-16.0, gains()) == (1 + 1024) ** 2
    linear = gains(zeta=0, xi=1, beta=1, kappa=1)
    assert [reaching_rate(s, linear) for s in (1e9 - 1, 1e9 + 1, -math.inf)] == [1e9 - 1, 1e9, 1e9]


def test_the_sampled_rate_is_capped_by_the_horizon_or_two_steps():
    errors, periods = (0.0, -1e-3, 0.07, -0.3, 0.9, 1.5, -30.0), (0.01, 0.4)
    for s, period, alpha, kappa in itertools.product(errors, periods, (0.2, 0.5, 0.9), (1, 2)):
        rate = (0.5 * abs(s) ** alpha + 0.25 * abs(s) ** 3) ** kappa
        expected = math.copysign(min(rate + 0.125, abs(s) / max(0.5, 2 * period)), s)
        found = sampled_reaching_rate(s, gains(alpha=alpha, kappa=kappa), period)
        assert found == pytest.approx(expected, rel=1e-12)


def test_no_power_is_taken_where_the_cap_is_known_to_be_lower(monkeypatch):
    def takes_powers(error, cap, **changes):
        calls = []
        monkeypatch.setattr(reaching, "reaching_rate", lambda *_: calls.append(1) or 0.0)
        chosen = gains(**{"alpha": 0.5, "kappa": 1.0, "horizon": abs(error) / cap} | changes)
        sampled_reaching_rate(error, chosen, 1e-3)
        return bool(calls)

    # For kappa = 1, alpha <= 1/2 and |s| <= 1, R + epsilon is at least zeta sqrt|s| + epsilon.
    for error, epsilon in ((-1.0, 0.5), (0.25, 0.75)):
        assert not takes_powers(error, 1.0, epsilon=epsilon)
        assert takes_powers(error, 1.001, epsilon=epsilon)
    # Otherwise it is only known to be at least epsilon.
    for error, changes in ((1.001, {}), (1.0, {"alpha": 0.501}), (1.0, {"kappa": 1.001})):
        assert not takes_powers(error, 0.125, **changes)
        assert takes_powers(error, 0.126, **changes)


def test_the_settling_bound_of_lemma_3():
    assert settling_bound(gains()) == pytest.approx(1 / (0.25 * 0.5) + 1 / (0.0625 * 5))
    for changes in ({"alpha": 0.5}, {"alpha": 0.6}, {"beta": 0.5}, {"zeta": 0}, {"xi": 0}):
        assert settling_bound(gains(**changes)) == math.inf


def test_each_condition_of_fixed_time_convergence_at_its_boundary():
    def broken(**changes):
        return broken_reaching_conditions(gains(**changes))

    assert broken(alpha=0.499, beta=0.501, zeta=1e-9, xi=1e-9) == []
    assert broken(alpha=0.5) == ["alpha * kappa < 1 (it is 1)"]
    assert broken(beta=0.5) == ["beta * kappa > 1 (it is 1)"]
    assert broken(alpha=0, zeta=0, xi=0) == ["alpha > 0", "zeta > 0", "xi > 0"]
    assert broken(beta=0, kappa=0) == ["beta > 0", "kappa > 0", "beta * kappa > 1 (it is 0)"]
