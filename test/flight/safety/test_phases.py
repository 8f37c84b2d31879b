from itertools import product

import pytest

from tadef_ros.flight.safety.phases import MOVING, Phase, step_fault

ORDER = ["holding", "positioning", "run_up", "engaged", "stopping", "finished"]


def test_a_vehicle_moves_in_all_but_the_first_and_the_last():
    assert (list(Phase), list(MOVING)) == (ORDER, ORDER[1:-1])


@pytest.mark.parametrize(("phase", "wanted"), list(product(ORDER, ORDER)))
def test_steps_only_go_forward_and_no_flight_skips_its_positioning(phase, wanted):
    goes_back = ORDER.index(wanted) < ORDER.index(phase)
    skips_positioning = phase == "holding" and wanted in ORDER[2:-1]
    assert bool(step_fault("evader", Phase(phase), wanted)) == (goes_back or skips_positioning)


def test_a_word_that_is_no_phase_is_named():
    fault = step_fault("evader", Phase.RUN_UP, "ENGAGED")
    assert (fault.kind.word, fault.vehicle) == ("phase_out_of_order", "evader")
    assert "told 'ENGAGED', which may not follow 'run_up'" in fault
