"""The recorder node: it writes the bag, and from it the trajectory and the result."""

import math
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from builtin_interfaces.msg import Time
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import String

from tadef_ros import topics
from tadef_ros.analysis.analyze import conclude
from tadef_ros.bags.contents import engagement_topics
from tadef_ros.bags.typestore import learn_type
from tadef_ros.bags.writer import BagWriter
from tadef_ros.errors import INTERRUPTED, InputError, TadefError
from tadef_ros.faults import Fault, FaultKind
from tadef_ros.flight.stacks.message_types import STATIC_TRANSFORMS, message_class
from tadef_ros.guidance.catalogue import EXTERNAL
from tadef_ros.guidance.state import ROLES, speed
from tadef_ros.msg import AgentState, EngagementStatus, FaultReport
from tadef_ros.nodes.parameters.options import RecorderOptions
from tadef_ros.nodes.runtime.base import TadefNode
from tadef_ros.nodes.runtime.publishers import (
    LATCHED,
    RELIABLE,
    SENSOR,
    STATIC,
    MessagePublisher,
    set_time,
    state_of,
)
from tadef_ros.nodes.runtime.recording_progress import RecordingProgress
from tadef_ros.results import folder as results
from tadef_ros.results.provenance import Provenance, note_outputs, provenance_of
from tadef_ros.scenario.loading import to_text, with_changes
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.setup import NANOSECONDS, nanoseconds

FLUSH_PERIOD = 0.5  # s
LAST_WORDS = 1.0  # s to wait for stragglers after the end
AT_REST = 0.2  # m/s
LONGEST_BRAKING = 10.0  # s; a vehicle that a pilot has taken may never rest
LAUNCH_ALLOWANCE = 30.0  # s for a referee that was launched with us to say its first word


def _message_class(name: str) -> Any:
    try:
        learn_type(name)
        return message_class(name)
    except (TadefError, ImportError, AttributeError, ValueError) as error:
        cause = f"'{name}' is not an installed type like std_msgs/msg/String"
        raise InputError(f"extra_topics: {cause}") from error


class RecorderNode(TadefNode[RecorderOptions]):
    """Stores messages undecoded: a simulated run's at their stamps, a flight's as they arrive."""

    executable = "recorder"

    def __init__(self, params_files: list[Path]) -> None:
        super().__init__(params_files)
        options = self.options
        ours = engagement_topics(self.scenario, flight=options.flight)
        types = ours | dict(pair.partition(":")[::2] for pair in options.extra_topics.split())
        self._recorded = (
            None if options.flight else RecordingProgress(ours, prepare(self.scenario).period_ns)
        )
        self._names = {topic: self.resolve_topic_name(topic) for topic in types}
        for topic, kind in types.items():
            lasting = dict.fromkeys(topics.LATCHED, LATCHED) | {STATIC_TRANSFORMS: STATIC}
            qos = lasting.get(topic, RELIABLE if topic in ours else SENSOR)
            store = partial(self._store, topic)
            self.create_subscription(_message_class(kind), topic, store, qos, raw=True)
        self._laws: dict[str, str] = {}  # as our guidance nodes name them
        for role in ROLES:
            self.create_subscription(
                String, topics.LAW.format(role), partial(self._on_law, role), LATCHED
            )
        self._progress = MessagePublisher(self, Time, topics.RECORDED)

        self._folder = Path(options.out)
        if not options.claimed:
            out = self._folder if options.out else None
            self._folder = results.claim(out, options.scenario, self.scenario)
            Provenance().save(self._folder)
        self._bag = BagWriter(
            self._folder / results.BAG, {self._names[topic]: types[topic] for topic in types}
        )
        self.spinner.every(FLUSH_PERIOD, self._bag.flush)
        self._last: dict[str, bytes] = {}
        self._status_at = time.monotonic() + LAUNCH_ALLOWANCE if options.claimed else math.inf
        self._latest = 0
        self._stopped_at, self._moved_at = 0, -math.inf
        self._close_at, self._reason, self._followed = math.inf, "", math.nan

    def _store(self, topic: str, data: bytes) -> None:
        stamp = self._recorded.enter(topic, data) if self._recorded else time.time_ns()
        self._last[topic] = data
        if topic == topics.STATUS:
            self._status_at = time.monotonic()
            # An abort has the stamp of the step that it ends.
            if stamp is None and (status := self._status()).phase == "finished":
                stamp = nanoseconds(status.header.stamp)
        try:
            if stamp is not None:
                self._bag.write(self._names[topic], stamp, data)
                self._latest = max(self._latest, stamp)
        except TadefError as error:
            self.spinner.stop(error)

    def _on_law(self, role: str, message: Any) -> None:
        self._laws[role] = message.data

    def _correct_laws(self) -> None:
        """Name the laws that gave the commands. A node that names none is the user's own."""
        steered = (role for role in ROLES if topics.COMMAND.format(role) in self._last)
        flown = {role: self._laws.get(role, EXTERNAL) for role in steered}
        wrong = {f"{r}.law": law for r, law in flown.items() if law != self.scenario.agent(r).law}
        if not wrong:
            return
        self.scenario = with_changes(self.scenario, wrong)
        text, said = to_text(self.scenario), ", ".join(map(": ".join, wrong.items()))
        self.get_logger().warning(
            f"the record names the laws that flew, and not the scenario's: {said}"
        )
        results.write_text(self._folder / results.SCENARIO, text)
        (provenance_of(self._folder) or Provenance()).save(self._folder)
        name = self._names[topics.SCENARIO]
        self._bag.write(name, self._latest, serialize_message(String(data=text)))

    def _status(self) -> Any:
        return deserialize_message(self._last[topics.STATUS], EngagementStatus)

    def _has_the_fault(self, status: Any) -> bool:
        """It comes on a topic of its own, which the status may overtake."""
        data = self._last.get(topics.FAULT)
        return not status.reason or bool(data and deserialize_message(data, FaultReport).reason)

    def _are_braking(self, status: Any) -> bool:
        """A launch ends its simulator with us, so after a stop we wait for the vehicles to rest."""
        stamp = nanoseconds(status.header.stamp)
        self._stopped_at = self._stopped_at or stamp
        heard = filter(None, (self._last.pop(topics.STATE.format(role), b"") for role in ROLES))
        if any(speed(state_of(deserialize_message(data, AgentState))) > AT_REST for data in heard):
            self._moved_at = time.monotonic()
        is_overdue = stamp - self._stopped_at > LONGEST_BRAKING * NANOSECONDS
        return time.monotonic() - self._moved_at < LAST_WORDS / 2 and not is_overdue

    def _end_soon(self, reason: str) -> None:
        self._reason = self._reason or reason
        self._close_at = min(self._close_at, time.monotonic() + LAST_WORDS)

    def _follow(self, status: Any) -> None:
        reached = self._recorded.reached if self._recorded else nanoseconds(status.header.stamp)
        is_awaited = self._recorded or status.phase == "holding"  # a referee waits only to start
        if is_awaited and reached >= 0 and topics.SCENARIO in self._last:
            set_time(self._progress.message, reached)
            self._progress.send()
        if self.options.print_progress:
            with suppress(BrokenPipeError):
                print(status.phase, status.time, status.tgo_dp, status.reason, flush=True)
        if status.phase == "finished" and not (self.options.flight and self._are_braking(status)):
            self._end_soon("")
            if self._recorded and self._recorded.is_complete() and self._has_the_fault(status):
                self.spinner.stop()

    def heartbeat(self) -> None:
        """Report progress, and notice the end."""
        # A flight's progress is all in its status, which is rare while a simulator is paused.
        if topics.STATUS in self._last and (self._recorded or self._followed != self._status_at):
            self._followed = self._status_at
            self._follow(self._status())
        silence = time.monotonic() - self._status_at
        if silence > self.options.silence_timeout:
            referee = "referee" if self.options.flight else "simulator"
            self._end_soon(Fault(FaultKind.NODE_SILENT, node=referee, seconds=round(silence)))
        if time.monotonic() > self._close_at:
            self.spinner.stop()

    def interrupt(self) -> None:
        """Keep listening for a moment, to catch the others' last messages."""
        self._end_soon(INTERRUPTED)

    def close(self) -> None:
        """Finish the bag, and write the tables from it."""
        with suppress(TadefError):  # the bag is finished all the same
            self._correct_laws()
        self._bag.close()
        with suppress(TadefError):  # the launcher tries again, and reports
            results.save_tables(conclude(self._folder, self.scenario, self._reason), self._folder)
            bag = (self._folder / results.BAG).glob("*.mcap")
            note_outputs(self._folder, [f"{results.BAG}/{file.name}" for file in bag])
        self.get_logger().info(f"results in {self._folder}")
