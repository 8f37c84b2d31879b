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
from tadef_ros.flight.safety.phases import Phase
from tadef_ros.flight.stacks.presets import PRESETS, Interface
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


def _interface(model: ModelVehicle) -> Interface:
    preset = "crazyswarm2" if isinstance(model, CrazyflieModel) else "mavros"
    return replace(PRESETS[preset], odometry_topic="its model")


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
        self._odometry_hz, self._tracker, self._feed_forward = odometry_hz, tracker, feed_forward
        self.bridges = {
            role: bridge_type(scenario, role, _interface(models[role]))
            if role in models
            else VirtualVehicle(scenario, role)
            for role in ROLES
        }
        self._estimated = dict.fromkeys(models, 0.0)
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
        accel = pilot.steer(time, agents)[0]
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
            model = self.models[role]
            true = Reading(stamp, model.position, model.velocity, _LEVEL)
            if isinstance(model, CrazyflieModel) and now >= self._estimated[role] + ESTIMATE_PERIOD:
                self._estimated[role] = now
                bridge.take_estimate(now, true)
            for reading in self._tracker(role, true):
                yield bridge.take_reading(now, stamp, reading)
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

    def _steer(self, now: float, bridge: BridgedVehicle, model: ModelVehicle) -> None:
        if isinstance(model, CrazyflieModel):
            if bridge.phase != Phase.HOLDING and (demand := bridge.own_demand(now)):
                model.hold(*(part.tolist() for part in demand))
        elif not self._feed_forward:
            model.command(bridge.setpoint(now).tolist())
        elif demand := bridge.feed_forward(now):
            model.command(demand.velocity.tolist(), demand.acceleration.tolist())

    def _conduct(self, now: float, may_start: bool) -> None:
        experiment = self.experiment
        experiment.tick(now)
        if may_start and experiment.phase == Phase.HOLDING:
            experiment.begin(now)
        for role, bridge in self.bridges.items():
            bridge.take_status(now, experiment.phase, experiment.start, experiment.monitor.stamp)
            if role in self.models:
                self._steer(now, bridge, self.models[role])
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
            yield stamp
