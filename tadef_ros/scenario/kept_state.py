"""Notices a user's law that keeps state from one run to the next."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from tadef_ros.guidance.catalogue import is_users
from tadef_ros.scenario.dependencies import Dependencies
from tadef_ros.simulation.pilot import GuardedLaw

OWN_STATE = "give the law a third argument, memory, or make it a class that keeps its state in self"
OWN_GENERATOR = (
    "in place of a random generator of your own, call np.random.normal() and the like, which are "
    "seeded anew for each run"
)


@contextmanager
def noting_kept_state(laws: Iterable[GuardedLaw]) -> Iterator[list[str]]:
    """Yield a list that gets a warning, when the block ends, for each law that changed a global."""
    before = [(law, Dependencies(law.law)) for law in laws if is_users(law.name)]
    notes: list[str] = []
    yield notes
    for law, earlier in before:
        if changed := Dependencies(law.law).changed_since(earlier):
            cure = OWN_GENERATOR if earlier.keeps_a_generator else OWN_STATE
            notes.append(
                f"the law '{law.name}' keeps state between runs, in {', '.join(changed[:5])}, so a "
                f"result may depend on the runs before it; {cure}"
            )
