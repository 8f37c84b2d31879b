import math

import pytest
from support.flights import LAB

from tadef_ros.flight.diagnosis.origins import offset_between, origin_warnings
from tadef_ros.scenario.loading import with_changes

HOME = (45.0, 179.9999, 400.0)
AWAY = (45.0001, -179.9999, 401.0)  # at 45 degrees, one of them is 111,132 m north and 78,847 east


def test_the_offset_is_that_of_the_ellipsoid_even_across_the_date_line():
    assert offset_between(HOME, AWAY) == pytest.approx((15.769, 11.113, 1), abs=0.001)


def warnings(origin, away=AWAY):
    origins = {"flight.evader.origin": [1, 2, 0], "flight.pursuer.origin": origin}
    return list(origin_warnings(with_changes(LAB, origins), {"pursuer": away, "evader": HOME}))


def test_the_warning_gives_values_that_end_it():
    assert warnings([0, 0, 0]) == [
        "flight.pursuer.origin is [0, 0, 0], but by the vehicles' own origins it should be "
        "[16.77, 13.11, 1], if the evader's is right"
    ]
    assert not warnings([16.77, 13.11, 1])


@pytest.mark.parametrize(("error", "count"), [(0.49, 0), (0.51, 1)])
def test_an_error_is_minded_if_it_could_make_a_capture_or_close_the_separation(error, count):
    assert len(warnings([16.77 + error, 13.11, 1])) == count
    assert len(warnings([16.77, 13.11, 1 - error])) == count


def test_an_unknown_altitude_leaves_the_plane_to_compare():
    assert "[16.77, 13.11, 3]" in warnings([0, 0, 3], (*AWAY[:2], math.nan))[0]
