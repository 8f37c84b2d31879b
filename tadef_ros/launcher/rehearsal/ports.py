"""A rehearsal's ROS domain and UDP ports, and who holds a port, as Linux's /proc tells."""

import os
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from tadef_ros.launcher.isolation import reserve_domain

LOOPBACK = "127.0.0.1"
# DDS gives each domain a block of ports. It needs 95 participants to reach the spare ones.
FIRST_PORT, PORTS_IN_DOMAIN, FIRST_SPARE = 7400, 250, 200


class Ports(NamedTuple):
    """Where each program listens for one simulator, and then where a simulator may listen."""

    link: int
    pacer: int
    mavros: int
    own_for_link: int
    own_for_pacer: int
    own_for_mavros: int
    transmitter: int


def _block(domain: int) -> range:
    first = FIRST_PORT + PORTS_IN_DOMAIN * domain
    return range(first, first + PORTS_IN_DOMAIN)


def vehicle_ports(domain: int, system_id: int) -> Ports:
    """Return the ports of the first, second or third vehicle. The domain's lock covers them."""
    count = len(Ports._fields)
    return Ports(*_block(domain)[FIRST_SPARE + count * system_id :][:count])


def agent_port(domain: int) -> int:
    """Return the port of the Micro XRCE-DDS agent."""
    return _block(domain)[FIRST_SPARE]


def _udp_sockets() -> dict[str, int]:
    """Return the port of each UDP socket, by the name that it has among a process's files."""
    tables = filter(Path.exists, (Path("/proc/net/udp"), Path("/proc/net/udp6")))
    rows = (line.split() for table in tables for line in table.read_text().splitlines()[1:])
    return {f"socket:[{row[9]}]": int(row[1].rpartition(":")[2], 16) for row in rows}


def reserve_empty_domain() -> tuple[int, ExitStack]:
    """Return a ROS domain in which nothing runs and which is not the user's, and its lock."""
    used = set(_udp_sockets().values())
    with ExitStack() as passed_over:
        while True:
            domain, lock = reserve_domain()
            if used.isdisjoint(_block(domain)) and str(domain) != os.getenv("ROS_DOMAIN_ID"):
                return domain, lock
            passed_over.enter_context(lock)


def is_held_by_session(port: int, session: int) -> bool:
    """Tell whether a UDP port is open, and only in the processes of one session."""
    files = set()
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it has ended meanwhile
            if os.getsid(int(process.name)) == session:
                files |= {str(file.readlink()) for file in (process / "fd").iterdir()}
    holders = {name for name, held in _udp_sockets().items() if held == port}
    return bool(holders) and holders <= files
