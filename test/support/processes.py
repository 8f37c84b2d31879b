"""Runs the product as a user does."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

TADEF = (sys.executable, "-m", "tadef_ros")
WITHOUT_ROS = (
    sys.executable,
    "-c",
    "import sys; sys.modules['rclpy'] = None; from tadef_ros.cli.main import main; main()",
)


def wait_until(condition, timeout=60.0, pause=lambda: time.sleep(0.02)):
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {timeout} s"
        pause()
    return value


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Job:
    """A command that is running."""

    def __init__(self, command, stack, environment, **options):
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self._streams = [stack.enter_context((folder / name).open("a+")) for name in "oe"]
        self.process = subprocess.Popen(
            [str(word) for word in command],
            stdout=self._streams[0],
            stderr=self._streams[1],
            env=os.environ | environment,
            start_new_session=True,
            **options,
        )
        self.children = []
        stack.callback(self._kill)

    def __str__(self):
        return f"{self.process.args} has the status {self.process.poll()}: {self.err[-1000:]}"

    def ask_to_stop(self):
        if self.process.poll() is None:
            self.children += psutil.Process(self.process.pid).children(recursive=True)
            self.process.terminate()  # a killed node would leave its shared memory behind

    def _kill(self):
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
        self.process.kill()
        self.process.wait()
        for child in self.children:
            with suppress(psutil.NoSuchProcess):
                child.kill()

    def _read(self, index):
        self._streams[index].seek(0)
        return self._streams[index].read()

    out = property(lambda self: self._read(0))
    err = property(lambda self: self._read(1))
    json = property(lambda self: json.loads(self.out, parse_constant=lambda word: 1 / 0))

    def node(self, name):
        def find():
            self.children = psutil.Process(self.process.pid).children()
            return next((c for c in self.children if f"__node:={name}" in c.cmdline()), None)

        return wait_until(find)

    def wait_for_steps(self, out):
        """Return once the bag holds the first stretch of the run."""
        bag = Path(out, "bag", "bag.mcap")
        wait_until(lambda: bag.exists() and bag.stat().st_size > 60_000)
        self.node("recorder")

    def finish(self, status=0):
        found = self.process.wait(timeout=150)
        assert "Traceback" not in self.out + self.err, self.out + self.err
        assert status is None or found == status, self.out + self.err
        return self

    def assert_no_process_left(self):
        assert self.children
        wait_until(lambda: all(map(is_gone, self.children)), timeout=15)


class Tadef(ExitStack):
    """Starts commands, and ends whatever is left of them."""

    def __init__(self, **environment):
        super().__init__()
        self.environment, self.jobs = environment, []

    def __exit__(self, *exception):
        for job in self.jobs:
            job.ask_to_stop()
        return super().__exit__(*exception)

    def start(self, *arguments, program=TADEF, **options):
        self.jobs.append(Job([*program, *arguments], self, self.environment, **options))
        return self.jobs[-1]

    def __call__(self, *arguments, status=0, **options):
        return self.start(*arguments, **options).finish(status)


def same_results(one, other):
    names = ("trajectory.csv", "result.json", "scenario.yaml")
    return all(Path(one, n).read_bytes() == Path(other, n).read_bytes() for n in names)


def in_process(scenario_file, out="in_process"):
    """Fly a scenario file here, and return its results folder."""
    from tadef_ros.api import load_scenario, run_scenario
    from tadef_ros.results.folder import claim, save_tables

    run = run_scenario(load_scenario(Path(scenario_file)))
    save_tables(run, claim(Path(out), "", run.scenario))
    return out
