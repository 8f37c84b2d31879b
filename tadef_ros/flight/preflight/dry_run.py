"""A whole experiment in one process: the bridges', the laws' and the referee's own decisions."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path

from tadef_ros.flight.bridge.setpoint import Command
from tadef_ros.flight.bridge.vehicle import BridgedVehicle
from tadef_ros.flight.bridge.virtual import VirtualVehicle
from tadef_ros.flight.preflight.crazyflie_model import CrazyflieModel
from tadef_ros.flight.preflight.vehicle_models import ModelVehicle
from tadef_ros.flight.referee.experiment import Experiment
from tadef_ros.flight.safety.dispatch import Steering
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.flight.safety.readiness import Readiness
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.guidance.state import ROLES, Agents, State
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import guarded_law, prepare
from tadef_ros.simulation.pilot import Pilot, Transmitter, as_vector
from tadef_ros.simulation.setup import NANOSECONDS
from tadef_ros.sources.frames import Motion, Reading

STEP_NS = 10_000_000
STEPS_PER_SETPOINT = 2
ESTIMATE_PERIOD = 0.1  # s, at which Crazyswarm2 gives a vehicle's own estimate by default
EPOCH_NS = 1000 * NANOSECONDS  # a stamp of zero means none
_LEVEL = (1.0, 0.0, 0.0, 0.0)

Tracker = Callable[[str, Reading], Iterable[Reading]]
"""Given a role and its true reading, returns what its bridge receives at that moment."""


def perfect(role: str, reading: Reading) -> Iterable[Reading]:
    """Report the truth."""
    return (reading,)


class ModelLink:
    """A model behind its `bridge`. With `feed_forward`, it takes more than a velocity."""

    def __init__(
        self,
        scenario: Scenario,
        role: str,
        model: ModelVehicle,
        feed_forward: bool,
        bridge_type: type[BridgedVehicle] = BridgedVehicle,
    ) -> None:
        self._model, self._feed_forward, self._estimated_at = model, feed_forward, 0.0
        self._is_crazyflie = isinstance(model, CrazyflieModel)
        interface = replace(PRESETS["mavros"], stream_from="launch")
        if self._is_crazyflie:
            interface = PRESETS["crazyswarm2"]
        self.bridge = bridge_type(scenario, role, replace(interface, odometry_topic="its model"))
        self.bridge.dispatcher.learn(offers_position=feed_forward)
        if getattr(model, "is_px4", False):
            self.bridge.take_readiness(0.0, Readiness(takes_setpoints=True, holds_place=False))

    def report(self, now: float, stamp: int, tracker: Tracker) -> Iterator[Motion | None]:
        """Give the bridge what the tracker makes of this moment, and yield what it keeps."""
        bridge, model = self.bridge, self._model
        is_estimated = getattr(model, "wander", None) is not None  # if not, a tracker sees it
        position, velocity = model.estimate if is_estimated else (model.position, model.velocity)
        true = Reading(stamp, position, velocity, _LEVEL)
        if self._is_crazyflie and now >= self._estimated_at + ESTIMATE_PERIOD:
            self._estimated_at = now
            bridge.take_estimate(now, true)
        for reading in tracker(bridge.role, true):
            yield bridge.take_reading(now, stamp, reading)
            if is_estimated or (self._feed_forward and not self._is_crazyflie):
                bridge.take_estimate(now, reading, is_pose=is_estimated)

    def steer(self, now: float) -> None:
        """Give the model what the bridge sends at this tick."""
        origin = self.bridge.convention.origin
        for order in self.bridge.orders(now):
            if isinstance(order, Steering):
                velocity, acceleration, own = order.setpoint
                if own:  # it counts from the vehicle's origin, and a model lives on the field
                    place = [own[axis] + origin[axis] for axis in range(3)]
                    self._model.hold(place, velocity, acceleration)
                elif self._feed_forward:
                    self._model.command(velocity, acceleration)
                else:
                    self._model.command(velocity)


class DryRun:
    """Flies `models`, one for each agent that is not virtual."""

    def __init__(
        self,
        scenario: Scenario,
        models: Mapping[str, ModelVehicle],
        *,
        odometry_hz: float = 50.0,
        tracker: Tracker = perfect,
        feed_forward: bool = False,
        law_folder: Path = Path(),
        experiment: Experiment | None = None,
        bridge_type: type[BridgedVehicle] = BridgedVehicle,
    ) -> None:
        self.models, self.experiment = models, experiment or Experiment(scenario)
        self._odometry_hz, self._tracker = odometry_hz, tracker
        self._links = {
            role: ModelLink(scenario, role, model, feed_forward, bridge_type)
            for role, model in models.items()
        }
        self.bridges = {
            role: self._links[role].bridge if role in models else VirtualVehicle(scenario, role)
            for role in ROLES
        }
        self.efforts = dict.fromkeys(ROLES, 0.0)  # of the laws' commands, in the engagement
        self._commands = dict.fromkeys(ROLES, 0.0)
        self._setup, self._link = prepare(scenario), Transmitter()
        self._pilots = [
            Pilot(role, guarded_law(scenario, role, law_folder), self._setup) for role in ROLES
        ]

    def truth(self) -> Agents:
        """Return where the models really are. A virtual agent is where it says."""
        states = {role: State(*m.position[:2], *m.velocity[:2]) for role, m in self.models.items()}
        return self.experiment.monitor.agents()._replace(**states)

    def _guide(self, pilot: Pilot, now: float, agents: Agents) -> None:
        bridge = self.bridges[pilot.role]
        time = (bridge.stamp - bridge.start) / NANOSECONDS
        accel = self._commands[pilot.role] = pilot.steer(time, agents)[0]
        self.experiment.monitor.take_command(pilot.role, now, accel, pilot.law.fault)
        bridge.take_command(now, Command(accel, *as_vector(pilot.role, agents, accel)))
        if pilot.role == "evader":
            self._pilots[2].hear(time, accel)
            if delivery := self._link.send(self._setup, time, accel):
                self._pilots[1].hear(time, delivery.accel)

    def _motions(self, role: str, now: float, stamp: int) -> Iterator[Motion | None]:
        bridge = self.bridges[role]
        if isinstance(bridge, VirtualVehicle):
            yield bridge.keep_up(now, self.experiment.monitor.stamp)
        else:
            for motion in self._links[role].report(now, stamp, self._tracker):
                yield motion
                if tracking := bridge.tracking(now):
                    self.experiment.monitor.take_tracking(role, now, bridge.stamp, tracking)

    def _report(self, now: float, stamp: int) -> None:
        monitor, heard = self.experiment.monitor, set()
        monitor.keep_time(stamp)
        for role in sorted(ROLES, key=lambda role: role not in self.models):
            for motion in filter(None, self._motions(role, now, stamp)):
                monitor.take_state(role, now, self.bridges[role].stamp, motion.planar)
                heard.add(role)
        agents = monitor.agents()
        for pilot in self._pilots:
            if pilot.role in heard:
                self._guide(pilot, now, agents)

    def _conduct(self, now: float, may_start: bool) -> None:
        experiment = self.experiment
        experiment.tick(now)
        if may_start and experiment.phase == Phase.HOLDING:
            experiment.begin(now)
        for role, bridge in self.bridges.items():
            bridge.take_status(now, experiment.phase, experiment.start, experiment.monitor.stamp)
            if role in self.models:
                self._links[role].steer(now)
            if bridge.is_self_estimated:
                experiment.monitor.following.self_estimated.add(role)
            experiment.monitor.take_heartbeat(role, now, bridge.height, bridge.fault(now))

    def steps(self, patience: float, hover: float = 0.0) -> Iterator[int]:
        """Fly to the end, or for `patience` seconds, and yield the stamp after each step.

        It starts as soon as it may, after the first `hover` seconds.
        """
        reports = 0
        for step in count(1):
            now, stamp = step * STEP_NS / NANOSECONDS, EPOCH_NS + step * STEP_NS
            if self.experiment.phase == Phase.FINISHED or now > patience:
                return
            for model in self.models.values():
                model.step(STEP_NS / NANOSECONDS)
            if now * self._odometry_hz + 1e-9 >= reports + 1:
                reports += 1
                self._report(now, stamp)
            if step % STEPS_PER_SETPOINT == 0:
                self._conduct(now, may_start=now >= hover)
            if self.experiment.phase == Phase.ENGAGED:
                for role, accel in self._commands.items():
                    self.efforts[role] += accel * accel * STEP_NS / NANOSECONDS
            yield stamp
