import os
import signal
import sys
import threading
import time
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from support.marks import needs_forks
from support.processes import is_gone, wait_until

from tadef_ros import cores
from tadef_ros.cores import Worker, map_over_cores
from tadef_ros.report.runs import report as run_report
from tadef_ros.report.runs.background import run_reporter
from tadef_ros.results.in_process import run_scenario
from tadef_ros.scenario.loading import load_scenario

PARENT = os.getpid()
pytestmark = needs_forks


@pytest.fixture(autouse=True)
def three_cores_and_no_fork_left(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: {0, 1, 2})
    monkeypatch.setattr(threading, "active_count", lambda: 1)
    before = psutil.Process().children()
    yield
    assert set(psutil.Process().children()) <= set(before)


@pytest.mark.parametrize("count", [0, 1, 2, 7])
def test_answers_come_in_order_from_each_core(count):
    answers = map_over_cores(lambda item: (item, os.getpid(), bytes(200_000)), range(count))
    assert [item for item, *_ in answers] == list(range(count))
    assert len({process for _, process, _ in answers}) == min(count, 3)


@pytest.mark.parametrize("can_fork", [True, False])
def test_a_worker_answers_call_after_call_with_or_without_a_fork(monkeypatch, can_fork):
    monkeypatch.setattr(cores, "CAN_FORK", can_fork)
    with closing(Worker(lambda item: (-item, os.getpid() != PARENT))) as worker:
        for item in range(3):
            worker.begin(item)
            assert worker.answer() == (-item, can_fork)


@pytest.mark.parametrize(
    ("ending", "was_killed"),
    [(lambda: 1 / 0, False), (lambda: os._exit(3), True), (lambda: os.kill(os.getpid(), 9), True)],
)
def test_a_worker_tells_a_kill_from_an_error(ending, was_killed):
    with closing(Worker(ending)) as worker:
        worker.begin()
        assert (worker.answer(lambda: "here"), worker.was_killed) == ("here", was_killed)


def test_what_is_printed_before_a_fork_or_in_it_is_printed_once(tadef, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    script = (
        "from tadef_ros.cores import Worker; print('before'); worker = Worker(print);"
        "worker.begin('within'); worker.answer(); worker.close()"
    )
    assert tadef(script, program=(sys.executable, "-c")).out == "before\nwithin\n"


def test_nothing_is_forked_beside_another_thread(monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 2)
    assert map_over_cores(lambda item: os.getpid(), range(3)) == [PARENT] * 3


def test_the_work_of_a_killed_fork_is_done_all_the_same():
    def work(item):
        if os.getpid() != PARENT:
            os.kill(os.getpid(), signal.SIGKILL)
        return -item

    assert map_over_cores(work, [1, 2, 3, 4]) == [-1, -2, -3, -4]


def test_so_is_that_of_a_refused_one(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert map_over_cores(abs, [-1, -2, -3]) == [1, 2, 3]


def test_an_error_in_a_fork_is_raised_here():
    with pytest.raises(ZeroDivisionError):
        map_over_cores(lambda item: 1 / item, [1, 0])


def test_an_interrupt_ends_the_forks():
    def work(item):
        if os.getpid() == PARENT:
            raise KeyboardInterrupt
        time.sleep(3600)

    with pytest.raises(KeyboardInterrupt):
        map_over_cores(work, range(3))


def test_a_fork_ends_with_its_parent():
    def work(item):
        Path(f"{os.getpid()}.began").touch()
        time.sleep(60)

    with closing(Worker(lambda: map_over_cores(work, range(2)))) as worker:
        worker.begin()
        wait_until(lambda: len(list(Path().glob("*.began"))) == 2)
        forks = [psutil.Process(int(path.stem)) for path in Path().glob("*.began")]
    wait_until(lambda: all(map(is_gone, forks)), timeout=15)


@pytest.mark.parametrize("trouble", [None, "one core", "the fork is killed"])
def test_a_report_is_drawn_ahead_or_else_here(monkeypatch, trouble):
    def files(run, title, notes, flight):
        return {"said": f"{run.result.outcome} {title} {notes} {os.getpid() == PARENT}".encode()}

    monkeypatch.setattr(run_report, "run_files", files)
    if trouble == "one core":
        monkeypatch.setattr(os, "sched_getaffinity", lambda process: {0})
    before = set(psutil.Process().children())
    with run_reporter(True) as report:
        if trouble == "the fork is killed":
            (fork,) = set(psutil.Process().children()) - before
            fork.kill()
        report(run_scenario(load_scenario("lab")), Path(), "lab", ["a"])
    assert Path("said").read_text() == f"intercepted lab ['a'] {bool(trouble)}"


@pytest.mark.parametrize("wanted", [True, False])
def test_an_unused_or_unwanted_reporter_leaves_nothing(wanted):
    with run_reporter(wanted) as report:
        if not wanted:
            report(run_scenario(load_scenario("lab")), Path(), "lab", [])
    assert not list(Path().iterdir())
