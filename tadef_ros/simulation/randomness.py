"""Seeds the global generators for a user's law that draws from them."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_generators = threading.RLock()  # all threads share them


def seed_generators(seed: int) -> None:
    """Seed NumPy's and Python's. The compiled engine seeds its own NumPy in the same way."""
    np.random.seed(seed)
    random.seed(seed)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed them for a block, and then put back the caller's own states."""
    with _generators:
        states = np.random.get_state(), random.getstate()
        seed_generators(seed)
        try:
            yield
        finally:
            np.random.set_state(states[0])
            random.setstate(states[1])
