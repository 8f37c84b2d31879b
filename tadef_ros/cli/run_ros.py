"""Flies the nodes, for `tadef run --ros` and `tadef gazebo`."""

import importlib
import math
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial

import click
from click.core import ParameterSource
from rich.progress import Progress, TaskID

from tadef_ros.cli import common
from tadef_ros.errors import TadefError
from tadef_ros.launcher.companions import Companion
from tadef_ros.launcher.discovery import on_this_machine
from tadef_ros.launcher.engagement import Engagement, prepare_engagement, settings_of
from tadef_ros.launcher.isolation import reserve_domain
from tadef_ros.launcher.processes import Companions, supervise
from tadef_ros.launcher.roster import Request, engagement_nodes
from tadef_ros.launcher.settings import scenario_in
from tadef_ros.message_build import require_ros
from tadef_ros.nodes.runtime.transport import how_to_start


def with_scenario_of_params_files(request: Request) -> Request:
    """Return the request, with the scenario that its files name if the command line named none."""
    if click.get_current_context().get_parameter_source("scenario") is not ParameterSource.DEFAULT:
        return request
    nodes, namespace = engagement_nodes(request), f"/{request.namespace.strip('/')}"
    named = scenario_in(request.params_file, nodes, namespace)
    return replace(request, scenario=named or request.scenario)


def _environment(request: Request, network: bool, stack: ExitStack) -> dict[str, str]:
    environment = dict(os.environ) if network else on_this_machine(os.environ)
    if not environment.get("ROS_DOMAIN_ID"):
        domain = 0  # where outside vehicles and nodes are, unless told otherwise
        is_alone = request.is_self_contained and not settings_of(request).scenario.external_roles()
        if is_alone and not network:
            domain, lock = reserve_domain()
            stack.enter_context(lock)
        environment["ROS_DOMAIN_ID"] = str(domain)
    return environment


def _show(bar: Progress, task: TaskID, line: str) -> None:
    """Show one of the recorder's progress lines."""
    try:
        phase, elapsed, to_go, reason = line.rstrip("\n").split(" ", 3)
        time, left = float(elapsed), float(to_go)
    except ValueError:
        return
    if phase == "holding":
        bar.update(task, description=f"holding: {reason or 'ready to start'}")
    elif phase in ("engaged", "stopping", "finished"):
        total = time + (left if math.isfinite(left) else time) * (phase == "engaged")
        bar.update(task, completed=time, total=total or None, description=f"{phase}, {time:.1f} s")
    else:
        bar.update(task, description=phase.replace("_", "-"))


@contextmanager
def flight_progress() -> Iterator[Callable[[str], None]]:
    """Show a bar, and yield what moves it with each of the recorder's progress lines."""
    with common.progress_bar() as bar:
        yield partial(_show, bar, bar.add_task("starting the nodes", total=None))


def _fly(engagement: Engagement, environment: dict[str, str], others: list[Companion]) -> str:
    with flight_progress() as on_progress:
        return supervise(engagement, environment, on_progress, others)


def run_nodes(
    request: Request,
    *,
    network: bool,
    report: bool,
    as_json: bool,
    companions: Companions = lambda engagement: (),
) -> None:
    """Fly an engagement on real nodes, and keep what was flown even after Ctrl-C."""
    require_ros()
    importlib.import_module("tadef_ros.msg")  # built now, once, and not by every node
    with ExitStack() as stack:
        environment = _environment(request, network, stack)
        with common.users_code():
            engagement = prepare_engagement(request, environment["ROS_DOMAIN_ID"])
        common.warn(engagement.notes)
        names = ", ".join(node.name for node in engagement.nodes)
        click.echo(f"On ROS domain {environment['ROS_DOMAIN_ID']}: {names}", err=True)
        if any(
            n.executable == "referee" and not n.parameters.get("autostart")
            for n in engagement.nodes
        ):
            common.say(how_to_start(environment, engagement.namespace))
        present = partial(
            common.present_run,
            folder=engagement.folder,
            title=request.scenario,
            notes=engagement.notes,
            as_json=as_json,
        )
        try:
            failure = _fly(engagement, environment, list(companions(engagement)))
        except KeyboardInterrupt:
            present(engagement.gather(), report=False)
            raise
    run = engagement.gather(failure)
    notes = engagement.notes_on(run)
    common.warn(note for note in notes if note not in engagement.notes)
    present(run, report=report, notes=notes)
    common.fail_if_aborted(run)
    if failure:
        raise TadefError(failure)
