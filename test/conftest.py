import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings
from support.processes import Tadef

from tadef_ros.launcher.discovery import on_this_machine
from tadef_ros.launcher.isolation import reserve_domain

settings.register_profile("quick", derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

os.environ.update(on_this_machine(os.environ), ROS_PYTHON_CHECK_FIELDS="1")  # as Humble does


@pytest.fixture(autouse=True)
def own_folder_and_domain(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if sys.platform != "linux":  # there is no ROS to keep apart
        yield
        return
    domain, lock = reserve_domain()
    with lock:
        monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
        yield


@pytest.fixture
def tadef():
    with Tadef() as runner:
        yield runner


@pytest.fixture
def graph():
    from support.graph import Graph

    with Graph() as graph:
        yield graph


@pytest.fixture(scope="session")
def recorded(tmp_path_factory) -> Path:
    """The results of one lockstep run on real nodes, with a link that comes and goes."""
    out = tmp_path_factory.mktemp("recorded") / "run"
    domain, lock = reserve_domain()
    with lock, Tadef(ROS_DOMAIN_ID=str(domain)) as tadef:
        link = ["link.loss=0.8", "link.delay=0.1", "link.outages=[[2, 3]]"]
        sets = [word for setting in link for word in ("--set", setting)]
        tadef("run", "lab", "--ros", "--no-report", "--namespace", "team/a", "--out", out, *sets)
    return out


@pytest.fixture
def stacks(monkeypatch):
    """Gives the stacks' messages to the processes that the test starts, and returns a finder."""
    from support import stack_messages

    monkeypatch.setenv("PYTHONPATH", stack_messages.search_path(), prepend=os.pathsep)
    return stack_messages.message


@pytest.fixture
def users_laws(monkeypatch):
    """Makes `support.laws` importable in the processes that the test starts."""
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=os.pathsep)
