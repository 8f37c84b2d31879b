"""The launch file, on Crazyswarm2's real simulator with the firmware's controller."""

import pytest
from support.launching import LAUNCH, needs, needs_launch

from tadef_ros.api import load_run

pytestmark = [needs("crazyflie_sim", "Crazyswarm2's simulator"), needs_launch]


def test_one_crazyflie_meets_a_virtual_pursuer(tadef):
    pytest.importorskip("cffirmware", reason="the Crazyflie firmware's bindings are absent")
    virtual = "set:=flight.evader.virtual=true flight.pursuer.virtual=true"
    arguments = (
        "crazyswarm2.launch.py",
        "defender_name:=cf1",
        "autostart:=true",
        virtual,
        "out:=o",
    )
    job = tadef.start(*arguments, program=LAUNCH)
    job.process.wait(timeout=900)  # the simulator runs at a tenth of real time, or less
    job.finish()
    result = load_run("o").result
    assert (result.outcome, result.reason, result.doubts) == ("intercepted", "", [])
    assert result.margin == pytest.approx(2.5, abs=0.4)
