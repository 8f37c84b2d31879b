"""Keeps engagements on one machine apart, with locks that end with their process."""

import os
import random
import re
import tempfile
from contextlib import ExitStack
from itertools import count
from pathlib import Path

from tadef_ros.errors import InputError, TadefError

DOMAINS = range(1, 101)  # higher ones overlap Linux's ephemeral ports


def _try_lock(name: str) -> ExitStack | None:
    from filelock import FileLock, Timeout  # `tadef abort` must not wait for it to load

    path, held = Path(tempfile.gettempdir(), f"tadef-{os.getuid()}-{name}.lock"), ExitStack()
    try:
        held.enter_context(FileLock(path, timeout=0))
    except Timeout:
        return None
    return held


def reserve_domain() -> tuple[int, ExitStack]:
    """Return a ROS domain that no other run of ours has, and the lock that holds it."""
    for domain in random.sample(DOMAINS, len(DOMAINS)):
        if lock := _try_lock(f"domain-{domain}"):
            return domain, lock
    raise TadefError("every ROS domain from 1 to 100 is taken by another run")


def checked_namespace(namespace: str) -> str:
    """Return a namespace with one slash before it, or say why ROS would refuse it."""
    parts = namespace.strip("/").split("/") if namespace.strip("/") else []
    if not all(re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", part) for part in parts):
        raise InputError(f"namespace: '{namespace}' may hold only letters, digits, _ and /")
    return "/" + "/".join(parts)


def reserve_namespace(domain: str, namespace: str, *, may_move: bool) -> tuple[str, ExitStack]:
    """Return `namespace`, or if it is taken and `may_move` a free one, and its lock."""
    parts = checked_namespace(namespace).split("/")[1:]
    numbers = count(2)
    while not (lock := _try_lock(f"{domain}-{'.'.join(parts)}")):
        if not may_move:
            raise InputError(
                f"namespace: an engagement is running in '/{'/'.join(parts)}' on ROS domain "
                f"{domain}; choose another namespace"
            )
        parts = [f"engagement_{next(numbers)}"]
    return "/" + "/".join(parts), lock
