"""Timing and memory helpers for the benchmarks."""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from tadef_ros.launcher.discovery import on_this_machine
from tadef_ros.launcher.isolation import reserve_domain


class Cost(NamedTuple):
    """What one `tadef` command took, and what it printed."""

    seconds: float
    megabytes: float
    result: dict[str, Any]


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the shortest of several timings."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


@contextmanager
def own_domain() -> Iterator[dict[str, str]]:
    """Yield an environment whose ROS processes stay on this machine, in a domain of their own."""
    domain, lock = reserve_domain()
    with lock:
        yield on_this_machine(os.environ) | {"ROS_DOMAIN_ID": str(domain)}


def tadef(*arguments: object, out: Path | None = None) -> Cost:
    """Run a command with `--json`. The memory is the peak of its largest process."""
    with tempfile.TemporaryDirectory() as scratch, own_domain() as environment:
        command = [sys.executable, "-m", "tadef_ros", *map(str, arguments)]
        printed, errors = Path(scratch, "stdout"), Path(scratch, "stderr")
        began = time.perf_counter()
        with printed.open("w") as stdout, errors.open("w") as stderr:
            process = subprocess.Popen(
                [*command, "--json", "--out", str(out or Path(scratch, "out"))],
                stdout=stdout,
                stderr=stderr,
                env=environment,
            )
            _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        if not printed.read_text():
            sys.exit(errors.read_text())
        return Cost(seconds, usage.ru_maxrss / 1024, json.loads(printed.read_text()))


def as_options(settings: Mapping[str, object]) -> list[str]:
    """Return `--set` options."""
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def fingerprint(scenario: str, settings: Mapping[str, object], *options: str) -> tuple[str, Cost]:
    """Run a scenario, and return a hash of its trajectory and result."""
    with tempfile.TemporaryDirectory() as scratch:
        options = ("--no-report", *as_options(settings), *options)
        cost = tadef("run", scenario, *options, out=Path(scratch))
        files = (Path(scratch, name).read_bytes() for name in ("trajectory.csv", "result.json"))
        return hashlib.sha256(b"".join(files)).hexdigest(), cost


def spread(values: Iterable[float], form: str) -> str:
    """Return the median of some rounds, and their range: a shared machine's speed wanders."""
    ordered = sorted(values)
    return f"{median(ordered):{form}} ({ordered[0]:{form}} to {ordered[-1]:{form}})"


def print_ratios(name: str, ours: list[float], baselines: Mapping[str, list[float]]) -> None:
    """Print step rates, and the ratio of ours to each baseline's in the same round."""
    print(f"{name}: {spread(ours, ',.0f')} steps/s")
    for baseline, rates in baselines.items():
        ratios = (one / other for one, other in zip(ours, rates, strict=True))
        print(f"{baseline}: {median(rates):,.0f} steps/s; ratio {spread(ratios, '.3g')}")
