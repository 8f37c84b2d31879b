"""Which topics of a bag hold the engagement."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tadef_ros import topics
from tadef_ros.errors import InputError
from tadef_ros.guidance.state import ROLES
from tadef_ros.recording.bag import Bag

AGENT_STATE = "tadef_ros/msg/AgentState"
ODOMETRY = "nav_msgs/msg/Odometry"


@dataclass(frozen=True)
class Selection:
    """What a user may say about a bag. With nothing said, its one engagement is found."""

    namespace: str | None = None
    odometry: Mapping[str, str] = field(default_factory=dict)  # a topic for each role
    world: str = "enu"
    twist_frame: str = "body"
    receive_time: bool = False  # for vehicles whose clocks differ
    skip: float = 0.0  # seconds to leave out at the start, such as a take-off


def _refusal(bag: Bag, problem: str) -> InputError:
    found = "".join(f"\n  {topic}  ({kind})" for topic, kind in sorted(bag.topics.items()))
    return InputError(
        f"{bag.path}: {problem}. Its topics are:{found or ' none'}\n"
        "To analyse three nav_msgs/Odometry topics, name them with "
        "--evader TOPIC --defender TOPIC --pursuer TOPIC."
    )


def find_prefix(bag: Bag, namespace: str | None) -> str:
    """Return what stands before the relative topic names, such as `/` or `/lab/`."""
    ending = topics.STATE.format(ROLES[0])
    candidates = (topic.removesuffix(ending) for topic in bag.topics if topic.endswith(ending))
    prefixes = [
        prefix
        for prefix in sorted(candidates)
        if all(bag.topics.get(prefix + topics.STATE.format(role)) == AGENT_STATE for role in ROLES)
        and (namespace is None or prefix.strip("/") == namespace.strip("/"))
    ]
    if not prefixes:
        where = "" if namespace is None else f" in the namespace '{namespace}'"
        raise _refusal(bag, f"holds no engagement{where}")
    if len(prefixes) > 1:
        raise InputError(
            f"{bag.path}: holds engagements in {', '.join(prefixes)}; choose one with --namespace"
        )
    return prefixes[0]


def find_odometry(bag: Bag, named: Mapping[str, str]) -> list[str]:
    """Return the odometry topic of each role, as the bag spells it."""
    spelt = {topic.strip("/"): topic for topic, kind in bag.topics.items() if kind == ODOMETRY}
    for role in ROLES:
        if role not in named:
            raise _refusal(bag, f"--{role} is missing")
        if named[role].strip("/") not in spelt:
            raise _refusal(bag, f"--{role}: it has no Odometry topic '{named[role]}'")
    found = [spelt[named[role].strip("/")] for role in ROLES]
    if len(set(found)) < len(found):
        raise _refusal(bag, "each agent needs a topic of its own")
    return found
