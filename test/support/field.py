"""The real nodes of a flight, each in its own process, on vehicles of the test's own.

The test owns the clock. It moves on by one step only when every node has spoken since the last, so
a busy machine makes a flight slower, and changes no deadline.
"""

import time
from functools import partial

from std_msgs.msg import Empty
from std_srvs.srv import Trigger

from support.vehicles import IdealVehicle
from tadef_ros.api import load_scenario
from tadef_ros.flight.plan import RunUp
from tadef_ros.guidance.state import ROLES
from tadef_ros.msg import AccelerationCommand, EngagementStatus, VehicleStatus
from tadef_ros.nodes.runtime.publishers import RELIABLE, ClockPublisher
from tadef_ros.simulation.setup import nanoseconds

STEP = 0.02  # s
LONGEST_ANSWER_NS = 90_000_000  # a little more than between two states, while holding
LONGEST_WAIT = 2.0  # s for a stamp, which a pose that was left out would not bring
NOISE = 0.002  # m, as from motion capture
PROMISE = 0.5  # s from a fault to the last setpoint that moves
SCENARIO = load_scenario("lab")
BRIDGES = tuple(f"{role}_bridge" for role in ROLES)


class Field:
    """With `real_time`, the clock is the wall's, and waits for nobody."""

    def __init__(self, graph, names=("referee", *ROLES, *BRIDGES), real_time=False, **options):
        self.graph, self._real_time = graph, real_time
        self.jobs, self.vehicles, self.latest, self.each_step = {}, {}, {}, []
        self._steps, self._stepped_at, self._spoke = 0, 0.0, set()
        self._clock = ClockPublisher(graph.node)
        self._echoes = graph.collect(Empty, "echo")
        self._echo = graph.node.create_publisher(Empty, "echo", RELIABLE)
        options |= {"scenario": "lab", "flight.clock": "wall" if real_time else "simulated"}
        for name in names:
            self._start(name, options)
        self._awaited = {name for name in names if name not in ROLES}
        graph.until(lambda: self._awaited <= self._spoke and self._echo.get_subscription_count())

    def _start(self, name, options):
        role, _, is_bridge = name.partition("_")
        kind, topic = AccelerationCommand, f"{role}/command"
        if name == "referee":
            kind, topic = EngagementStatus, "engagement/status"
        elif is_bridge:
            kind, topic = VehicleStatus, f"{role}/vehicle"
            options = options | {"agent": role, "preset": "gazebo"}
            place = (*RunUp(SCENARIO, role).staging_point, SCENARIO.vehicle(role).height)
            self.vehicles[role] = IdealVehicle(self.graph, role, place, "gazebo", self.now, NOISE)
        self.jobs[name] = self.graph.start(is_bridge or name, name, **options)
        self.graph.node.create_subscription(kind, topic, partial(self._hear, name), RELIABLE)

    def _hear(self, name, message):
        self.latest[name] = message
        self._spoke.add(name)

    def now(self):
        return time.monotonic() if self._real_time else self._steps * STEP

    @property
    def stamp(self):
        return round((self.now() + 1000) * 1e9)

    @property
    def status(self):
        return self.latest["referee"]

    def _is_answered(self):
        """A guidance node only speaks when it is spoken to, which it is while all is well."""
        if self._real_time:
            return True
        is_flying = "referee" in self.jobs and self.status.phase not in ("holding", "finished")
        is_well = is_flying and not any(vehicle.silent for vehicle in self.vehicles.values())
        if is_well and set(BRIDGES) <= self._awaited:
            for role in set(ROLES) & set(self.jobs):
                if self._stamp_of(f"{role}_bridge") - self._stamp_of(role) > LONGEST_ANSWER_NS:
                    return False
        return self._awaited <= self._spoke

    def _stamp_of(self, name):
        return nanoseconds(self.latest[name].header.stamp)

    def _have_kept_up(self):
        """A node speaks on time however long its queue is, but its stamps show what it has read."""
        if self._real_time or "referee" not in self.jobs or self.status.phase == "holding":
            return True
        silent = {f"{role}_bridge" for role, vehicle in self.vehicles.items() if vehicle.silent}
        stamps = map(self._stamp_of, self._awaited - silent)
        return self.stamp - min(stamps) <= LONGEST_ANSWER_NS

    def _read_all(self):
        """Read what has come so far, or it would be given a later time than its own."""
        self._echoes.clear()
        self._echo.publish(Empty())
        self.graph.until(lambda: self._echoes)

    def step(self):
        self._read_all()
        self._steps += 1
        self._spoke.clear()
        self._clock.send(self.stamp)
        for act in (*(vehicle.report for vehicle in self.vehicles.values()), *self.each_step):
            act()
        # The nodes let no simulated clock run faster than the wall's.
        due = max(self._stepped_at + STEP, time.monotonic())
        self.graph.until(lambda: self._is_answered() and time.monotonic() >= due, timeout=30)
        self.graph.until(lambda: self._have_kept_up() or time.monotonic() > due + LONGEST_WAIT)
        self._stepped_at = due

    def until(self, condition, seconds=60):
        end = self.now() + seconds
        while not condition():
            assert self.now() < end, f"still waiting after {seconds} s: {self.latest}"
            self.step()

    def run(self, seconds):
        end = self.now() + seconds
        self.until(lambda: self.now() >= end, seconds + 1)

    def signal(self, name, number):
        """End a node. The clock stands still until it has gone."""
        job = self.jobs.pop(name)
        self._awaited.discard(name)
        job.process.send_signal(number)
        if not self._real_time:
            self.graph.until(lambda: job.process.poll() is not None)
        return job

    def call(self, service):
        client = self.graph.node.create_client(Trigger, f"engagement/{service}")
        self.until(client.service_is_ready)
        answer = client.call_async(Trigger.Request())
        (self.until if self._real_time else self.graph.until)(answer.done)
        return answer.result()

    def reach(self, phase):
        self.until(lambda: self.status.phase in (phase, "finished"))
        assert self.status.phase == phase, self.status.reason

    def start(self):
        self.until(lambda: self.latest.keys() >= self.jobs.keys() and not self.status.reason)
        self.until(lambda: self.call("start").success)

    def get_moving(self, phase="positioning"):
        self.start()
        self.reach(phase)
        self.until(lambda: all(one.velocity.any() for one in self.vehicles.values()), 5)

    def time_to_stop(self, since):
        """Return how long after `since` the last setpoint that moves came, to any vehicle."""
        self.run(since + 2 * PROMISE - self.now())
        self._read_all()
        sent = [vehicle.setpoints for vehicle in self.vehicles.values()]
        assert not any(setpoints[-1][1].any() for setpoints in sent)
        moving = (when for setpoints in sent for when, velocity in setpoints if velocity.any())
        return max(moving) - since
