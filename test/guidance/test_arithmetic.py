import math

import pytest

from tadef_ros.guidance.arithmetic import clip, divide, power, sign, unvectorised


def test_a_denominator_stays_1e_12_away_from_zero_and_keeps_its_sign():
    for numerator in (n / 7 for n in range(-50, 50)):
        for denominator in (-7.0, -1e-12, 1e-12, 2e-12, 0.5):
            assert divide(numerator, denominator) == numerator / denominator
    for small in (0.0, 5e-324, 0.99e-12):
        assert (divide(3.0, small), divide(3.0, -small)) == pytest.approx((3e12, -3e12))


def test_sign():
    assert list(map(sign, [-3.0, -5e-324, -0.0, 0.0, 5e-324, 1.0])) == [-1, -1, 0, 0, 1, 1]


def test_clip_changes_only_what_is_beyond_the_limit():
    values = [-math.inf, -2.001, -2, -1.999, 0.5, 1.999, 2, 2.001, math.inf]
    assert [clip(value, 2.0) for value in values] == [-2, -2, -2, -1.999, 0.5, 1.999, 2, 2, 2]
    assert [str(clip(zero, 0.0)) for zero in (0.0, -0.0)] == ["0.0", "-0.0"]
    assert math.isnan(clip(math.nan, 2.0))  # so that a failed law is noticed


def test_power():
    assert [power(4.0, exponent) for exponent in (0, 0.5, 1, 2, 3)] == [1, 2, 4, 16, 64]
    assert power(1e200, 2.0) == math.inf  # where pow would raise


def test_unvectorised_only_marks_a_function():
    def function(): ...

    assert unvectorised(function) is function
    assert function.unvectorised is True
