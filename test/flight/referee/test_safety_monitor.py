import pytest

from tadef_ros.api import load_scenario
from tadef_ros.flight.plan import Phase
from tadef_ros.flight.referee.experiment import SETTLING, Experiment
from tadef_ros.guidance.state import ROLES, State

LAB = load_scenario("lab")


def pass_time(experiment, start, end, *, silent=(), fault=""):
    """Every node speaks at 50 Hz, but for the defender's `silent` topics."""
    for step in range(round(50 * start), round(50 * end)):
        now, monitor = step / 50, experiment.monitor
        for role in ROLES:
            lost = silent if role == "defender" else ()
            if "state" not in lost:
                monitor.take_state(role, now, round(1e9 * (now + 7)), State(0, 0, 0, 0))
            if "heartbeat" not in lost:
                monitor.take_heartbeat(role, now, LAB.vehicle(role).height, fault if lost else "")
            if "command" not in lost:
                monitor.take_command(role, now, 0.0, "")
        experiment.tick(now)


def test_a_start_waits_for_every_node_and_then_for_steadiness():
    experiment = Experiment(LAB)
    assert experiment.begin(0) == "not ready yet: waiting for the evader's bridge"
    pass_time(experiment, 0, 2, silent=["command"])
    assert experiment.begin(2) == "not ready yet: waiting for the defender's guidance node"
    pass_time(experiment, 2, 2.9)
    assert experiment.begin(2.9) == SETTLING
    pass_time(experiment, 2.9, 3.1)
    assert experiment.begin(3.1, "it is paused") == "not ready yet: it is paused"
    pass_time(experiment, 3.1, 4.2)
    assert (experiment.begin(4.2), experiment.phase) == ("", Phase.POSITIONING)


@pytest.mark.parametrize(
    ("before", "after", "fault", "reason"),
    [
        (["state", "command"], ["state", "command", "heartbeat"], "", "defender's bridge is lost"),
        (["state", "command"], ["state", "command"], "it is stale", "it is stale"),
        (["command"], ["command"], "", "defender's guidance node is lost"),
    ],
)
def test_a_stop_names_the_node_that_failed_first(before, after, fault, reason):
    experiment = Experiment(LAB)
    pass_time(experiment, 0, 2)
    experiment.begin(2)
    pass_time(experiment, 2, 2.06, silent=before)
    pass_time(experiment, 2.06, 2.3, silent=after)
    assert experiment.phase == Phase.POSITIONING
    pass_time(experiment, 2.3, 2.4, silent=after, fault=fault)
    assert experiment.phase == Phase.FINISHED
    assert experiment.reason.endswith(reason)


@pytest.mark.parametrize(
    ("miss", "jitter", "offset", "doubt"),
    [
        (0.45, 0, 0, ""),
        (0.45, 0.015, 0, "the pursuer's poses scatter by 0.09 m, which is enough to change"),
        (0.45, 0, -0.05, "the pursuer's clock is 0.05 s behind"),
        (0.1, 0.015, -0.05, ""),
    ],
)
def test_only_an_outcome_that_the_tracker_could_have_decided_is_doubted(
    miss, jitter, offset, doubt
):
    experiment = Experiment(LAB)
    monitor = experiment.monitor
    experiment.phase, experiment.start = Phase.RUN_UP, 7 * 10**9
    for step in range(75):
        now = step / 25
        states = State(0, 20, 0, 0), State(0, 0, 0, 0), State(3 * (now - 2), miss, 3, 0)
        errors = 0, 0, offset + jitter * (-1) ** step
        for role, state, error in zip(ROLES, states, errors, strict=True):
            monitor.take_state(role, now, round(1e9 * (now + 7 + error)), state)
            monitor.take_heartbeat(role, now, LAB.vehicle(role).height, "")
            monitor.take_command(role, now, 0.0, "")
        experiment.tick(now)
    assert experiment.verdict.outcome.name == "INTERCEPTED"
    assert experiment.reason.startswith(doubt)
    assert bool(experiment.reason) == bool(doubt)
