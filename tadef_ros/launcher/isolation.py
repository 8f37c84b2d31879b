"""Keeps engagements on one machine apart, with locks that end with their process."""

import os
import random
import re
import tempfile
from itertools import count
from pathlib import Path
from typing import IO

from tadef_ros.errors import InputError, TadefError

DOMAINS = range(1, 101)  # higher ones overlap Linux's ephemeral ports


def _try_lock(name: str) -> IO[str] | None:
    import fcntl  # only ROS needs these locks, and `tadef --help` must load without it

    file = Path(tempfile.gettempdir(), f"tadef-{os.getuid()}-{name}.lock").open("a")  # noqa: SIM115
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        return None
    return file


def reserve_domain() -> tuple[int, IO[str]]:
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


def reserve_namespace(domain: str, namespace: str, *, may_move: bool) -> tuple[str, IO[str]]:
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
