"""A rehearsal from start to end: the simulators, and any number of flights on them."""

import importlib
import os
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from tadef_ros.errors import InputError, TadefError
from tadef_ros.flight.plan import plan_problems
from tadef_ros.flight.preflight.trial import hover_of
from tadef_ros.guidance.state import ROLES
from tadef_ros.launcher.discovery import on_this_machine
from tadef_ros.launcher.engagement import Engagement, prepare_engagement, settings_of
from tadef_ros.launcher.processes import supervise
from tadef_ros.launcher.rehearsal.autopilots import AutopilotBuild, Berth
from tadef_ros.launcher.rehearsal.field import on_earth
from tadef_ros.launcher.rehearsal.middleware import find_middleware, middleware
from tadef_ros.launcher.rehearsal.ports import reserve_empty_domain
from tadef_ros.launcher.rehearsal.programs import Programs
from tadef_ros.launcher.rehearsal.truth import Truth, judge_truth, save_truth
from tadef_ros.launcher.roster import Request
from tadef_ros.message_build import require_ros
from tadef_ros.nodes.runtime.transport import steady_transport
from tadef_ros.results.result import Run
from tadef_ros.results.trajectory import Array
from tadef_ros.scenario.loading import with_law_folders
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import guarded_law

if TYPE_CHECKING:
    from tadef_ros.launcher.rehearsal.vehicle import SimulatedVehicle

RETRY = 0.5  # s between commands
PATIENCE = 120.0  # s for each step; ArduCopter takes 45 s to trust its GPS
ANSWER_PATIENCE = 10.0  # s for a step that needs no flying
# With these, DDS could reach other machines, and PX4 would not be as it comes.
_LEFT_OUT = ("ROS_DISCOVERY_SERVER", "FASTRTPS_DEFAULT", "FASTDDS_DEFAULT", "CYCLONEDDS", "PX4_")


class RehearsedFlight(NamedTuple):
    """One flight, whose tables and truth are saved in `engagement.folder`."""

    engagement: Engagement
    run: Run
    truth: Truth
    paths: dict[str, Array]  # by role, from the nodes' start to their end, in `PATH_COLUMNS`
    failure: str  # names a process that died


def _environment(domain: int) -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.startswith(_LEFT_OUT)}
    local = on_this_machine(kept) | {"ROS_DOMAIN_ID": str(domain)}
    return local | steady_transport(local)


def _quoting(problem: str, lines: list[str]) -> str:
    """Return a problem, and under it what a program last said, without repeats."""
    return "\n  ".join([problem, *dict.fromkeys(lines)])


class Rehearsal:
    """A simulator for each vehicle of a request. Making one refuses bad input, and starts nothing.

    The simulators run inside a `with` block. Each wakes on the ground where its run-up begins.

    Example:
        with Rehearsal(Px4Build(Path("~/PX4-Autopilot")), request) as rehearsal:
            rehearsal.take_off()
            for _ in range(20):
                rehearsal.move_to(request)
                print(rehearsal.fly(request).truth)
            rehearsal.land()

    """

    def __init__(self, build: AutopilotBuild, request: Request) -> None:
        if sys.platform != "linux":
            raise TadefError("a rehearsal needs Linux")
        if not find_spec("pymavlink"):
            raise TadefError("a rehearsal needs pymavlink: pip install pymavlink")
        require_ros()
        self._build, self._request, self._stack = build, request, ExitStack()
        self.vehicles: dict[str, SimulatedVehicle] = {}
        self.last_flight: RehearsedFlight | None = None  # kept even if it was interrupted
        self._scenario = self._scenario_of(request)
        self._middleware = find_middleware(build)

    def _for_simulators(self, request: Request) -> Request:
        """Return the request with our vehicles' names and origins in the place of a lab's."""
        origins = {
            f"flight.{role}.origin": [round(metres, 3) for metres in vehicle.origin]
            for role, vehicle in self.vehicles.items()
        }
        return replace(
            request,
            plant="mavros" if self._build.uses_mavros else "px4",
            changes=request.changes | origins | {"flight.clock": "wall"},
            vehicle_names={role: role for role in ROLES},
            vehicle=self._build.name.lower(),
            namespace="",
            autostart=True,
        )

    def _scenario_of(self, request: Request) -> Scenario:
        """Refuse now what a launch would refuse only when the vehicles are in the air."""
        scenario = settings_of(self._for_simulators(request)).scenario
        if problems := list(plan_problems(scenario)):
            raise InputError(f"{request.scenario}: cannot be flown: {'; '.join(problems)}")
        if not scenario.real_roles():
            raise InputError(f"{request.scenario}: every agent is virtual, so none needs rehearsal")
        if self.vehicles and scenario.real_roles() != [*self.vehicles]:
            raise InputError(f"{request.scenario}: its vehicles are not those of this rehearsal")
        for role in (role for role in ROLES if role not in scenario.external_roles()):
            guarded_law(with_law_folders(scenario, request.scenario), role)
        return scenario

    def __enter__(self) -> "Rehearsal":
        importlib.import_module("tadef_ros.msg")  # built now, once, and not by every node
        with ExitStack() as stack:
            self._start(stack)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def _start(self, stack: ExitStack) -> None:
        from tadef_ros.launcher.rehearsal.vehicle import SimulatedVehicle  # needs pymavlink

        self.domain, lock = reserve_empty_domain()
        stack.enter_context(lock)
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tadef-rehearsal-")))
        self._environment = _environment(self.domain)
        self._programs = Programs(folder, self._environment)
        leftovers = stack.enter_context(ExitStack())  # removed once the programs have ended
        stack.callback(self._programs.close)
        berths = []
        for system_id, role in enumerate(self._scenario.real_roles(), 1):
            home = on_earth((*hover_of(self._scenario, role)[:2], 0.0))
            berths.append(berth := Berth(role, system_id, self.domain, home, folder / role))
            berth.folder.mkdir()
            for file in self._build.leftovers(berth):
                leftovers.callback(file.unlink, missing_ok=True)
            process = self._programs.start(self._build.simulator(berth))
            self.vehicles[role] = SimulatedVehicle(self._build, berth, process)
            stack.callback(self.vehicles[role].link.close)
        self._until("wake up", SimulatedVehicle.try_to_wake)
        # Only now do the clocks keep pace. The middleware measures their offsets as it connects.
        for companion in middleware(self._middleware, self._build, berths):
            self._programs.start(companion)

    def _until(
        self, aim: str, attempt: Callable[["SimulatedVehicle"], bool], patience: float = PATIENCE
    ) -> None:
        """Repeat an attempt on each vehicle until it has succeeded."""
        waiting, deadline = [*self.vehicles.values()], time.monotonic() + patience
        while waiting := [vehicle for vehicle in waiting if not attempt(vehicle)]:
            time.sleep(RETRY)
            if failure := self._programs.failure():
                raise TadefError(_quoting(failure, self._programs.last_lines()))
            if time.monotonic() > deadline:
                role = waiting[0].role
                lines = [*self._programs.last_lines(role), *waiting[0].last_words]
                problem = f"the {role}'s {self._build.name} did not {aim} in {patience:g} s"
                raise TadefError(_quoting(problem, lines))

    def set_parameter(self, name: str, value: float) -> None:
        """Set a parameter of every autopilot."""
        self._until(f"set {name}", lambda one: one.try_to_set(name, value), ANSWER_PATIENCE)

    def take_off(self) -> None:
        """Arm the vehicles, and bring each to a hover where its run-up begins."""
        heights = {role: self._scenario.vehicle(role).height for role in self.vehicles}
        self._until("take off", lambda one: one.try_to_take_off(heights[one.role]))
        self.move_to(self._request)

    def move_to(self, request: Request) -> None:
        """Bring each airborne vehicle to a hover where its run-up in this request begins."""
        scenario = self._scenario_of(request)
        places = {role: hover_of(scenario, role) for role in self.vehicles}
        self._until("reach its hover", lambda one: one.try_to_hover_at(places[one.role]))

    def land(self) -> None:
        """Land each vehicle where it is."""
        self._until("land", lambda one: one.try_to_land())

    def prepare(self, request: Request) -> Engagement:
        """Check a flight on these vehicles, and claim its results folder."""
        self._scenario_of(request)
        return prepare_engagement(self._for_simulators(request), str(self.domain))

    def fly(
        self,
        flight: Request | Engagement,
        on_progress: Callable[[str], None] = lambda line: None,
        linger: float = 0.0,
    ) -> RehearsedFlight:
        """Fly from where the vehicles hover, and leave them holding their places.

        `on_progress` gets the recorder's lines, each of which begins with the phase. The other
        nodes outlive the recorder by `linger` seconds.
        """
        engagement = self.prepare(flight) if isinstance(flight, Request) else flight
        for vehicle in self.vehicles.values():
            vehicle.change_battery()
        began, failure = time.time(), ""
        try:
            attend = self._attendant()
            failure = supervise(engagement, self._environment, on_progress, (), attend, linger)
        except KeyboardInterrupt:
            self._gather(engagement, began, "")
            raise
        flown = self._gather(engagement, began, failure)
        if not self._programs.failure():
            self._until("hold", lambda one: one.try_mode(self._build.hold), ANSWER_PATIENCE)
        return flown

    def _attendant(self) -> Callable[[], str]:
        """Return what watches the simulators in a flight, and lets each take setpoints, once.

        PX4 refuses Offboard mode until its bridge streams. A vehicle that leaves the mode later is
        left alone, since that is its failsafe at work.
        """
        waiting, next_try = [*self.vehicles.values()], 0.0

        def attend() -> str:
            nonlocal waiting, next_try
            if time.monotonic() > next_try:
                waiting = [one for one in waiting if not one.try_mode(self._build.takes_setpoints)]
                next_try = time.monotonic() + RETRY
            return self._programs.failure()

        return attend

    def _gather(self, engagement: Engagement, began: float, failure: str) -> RehearsedFlight:
        paths = {role: vehicle.true_path(began) for role, vehicle in self.vehicles.items()}
        run = engagement.gather(failure)
        truth = judge_truth(run, engagement.folder, engagement.namespace, paths)
        save_truth(truth, paths, engagement.folder)
        self._programs.save_logs(engagement.folder)
        self.last_flight = RehearsedFlight(engagement, run, truth, paths, failure)
        return self.last_flight
