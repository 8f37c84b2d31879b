"""Finds a user's build of PX4 or ArduCopter, and says how to start it. It builds nothing."""

import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar, NamedTuple

from tadef_ros.errors import InputError
from tadef_ros.launcher.companions import Companion
from tadef_ros.launcher.rehearsal.field import Point
from tadef_ros.launcher.rehearsal.ports import LOOPBACK, Ports, agent_port, vehicle_ports

SPEED_UP = "2"  # how fast PX4 may catch up with the wall; the pacer holds it back
# Messages a second. The link for MAVROS has next to nothing, since a bridge asks for its own.
LINK_RATES = {"GLOBAL_POSITION_INT": 5, "EXTENDED_SYS_STATE": 5}
TRUTH_RATE = 50
PACER_RATES = {"ATTITUDE": 50}


class Berth(NamedTuple):
    """What one simulator is given."""

    role: str
    system_id: int
    domain: int
    home: Point  # latitude, longitude and altitude
    folder: Path

    @property
    def ports(self) -> Ports:
        """Its UDP ports."""
        return vehicle_ports(self.domain, self.system_id)

    @property
    def instance(self) -> int:
        """A number that no other simulator on this machine has. PX4 names its lock by it."""
        return self.ports.link


class Mode(NamedTuple):
    """A flight mode, by its autopilot's numbers."""

    main: int
    sub: int = 0


class AutopilotBuild(ABC):
    """A simulator's program, found from its source tree, its build folder or itself."""

    name: ClassVar[str]
    program_in_tree: ClassVar[Path]
    build_command: ClassVar[str]
    hold: ClassVar[Mode]
    takes_setpoints: ClassVar[Mode]
    land: ClassVar[Mode]
    uses_mavros = True

    def __init__(self, path: Path) -> None:
        self._option, path = f"--{self.name.lower()}", path.expanduser()
        if not path.exists():
            raise InputError(f"{self._option}: {path}: there is no such file or folder")
        parts = self.program_in_tree.parts
        places = [path, *(path.joinpath(*parts[skipped:]) for skipped in range(len(parts)))]
        program = next((place for place in places if place.is_file()), None)
        if not program or not program.name.startswith(self.program_in_tree.name):
            raise InputError(
                f"{self._option}: {path}: {self.name}'s simulator, {self.program_in_tree}, is not "
                f"there; build it with `{self.build_command}`, and give the source tree, the "
                "build folder or the program"
            )
        if not os.access(program, os.X_OK):
            raise InputError(f"{self._option}: {program}: it may not be run; see chmod +x")
        self.program = program.resolve()

    def _above_program(self, file: str) -> Path:
        """Return the nearest folder around the program that has this file."""
        for folder in self.program.parents:
            if (folder / file).is_file():
                return folder
        raise InputError(
            f"{self._option}: {self.program}: {file} is in no folder around it; "
            "leave the program where it was built"
        )

    def _command(self, berth: Berth, arguments: Sequence[object]) -> list[str]:
        return [*map(str, ["env", f"--chdir={berth.folder}", self.program, *arguments])]

    def leftovers(self, berth: Berth) -> list[Path]:
        """Return the files that a simulator leaves outside its folder."""
        return []

    @abstractmethod
    def simulator(self, berth: Berth) -> Companion:
        """Write one simulator's files into its folder, and return its process."""


class Px4Build(AutopilotBuild):
    """PX4, on the stock quadrotor of its own simulator, SIH."""

    name = "PX4"
    program_in_tree = Path("build/px4_sitl_default/bin/px4")
    build_command = "make px4_sitl_default"
    hold, takes_setpoints, land = Mode(4, 3), Mode(6), Mode(4, 6)
    PARAMETERS: ClassVar = {
        "COM_RC_IN_MODE": 4,  # there is no transmitter
        "COM_OBL_RC_ACT": 5,  # so when setpoints end it would return home; it is to hold
        "UXRCE_DDS_PTCFG": 1,  # DDS stays on this machine
    }

    def __init__(self, path: Path, *, mavros: bool = False) -> None:
        super().__init__(path)
        self.uses_mavros = mavros
        self._data = self._above_program("etc/init.d-posix/airframes/10040_sihsim_quadx") / "etc"

    def _links(self, ports: Ports) -> str:
        """Return a script that takes the place of PX4's, whose links would reach other programs."""
        # PX4 has stretched these by the speed-up, which the pacer takes back.
        lines = ["param reset COM_DL_LOSS_T COM_RC_LOSS_T COM_OF_LOSS_T COM_OBC_LOSS_T"]
        start = f"mavlink start -r 4000000 -t {LOOPBACK}"
        for own, other, rates in (
            (ports.own_for_link, ports.link, LINK_RATES | {"HIL_STATE_QUATERNION": TRUTH_RATE}),
            (ports.own_for_pacer, ports.pacer, PACER_RATES),
        ):
            lines.append(f"{start} -u {own} -o {other} -m custom")
            lines += [f"mavlink stream -u {own} -s {name} -r {rates[name]}" for name in rates]
        if self.uses_mavros:
            lines.append(f"{start} -u {ports.own_for_mavros} -o {ports.mavros} -m minimal")
            lines.append("uxrce_dds_client stop")
        return "\n".join([*lines, ""])

    def simulator(self, berth: Berth) -> Companion:
        """Write one simulator's files into its folder, and return its process."""
        (berth.folder / "px4-rc.mavlink").write_text(self._links(berth.ports))
        # Its last line fails in a build without the replay module, which is not needed here.
        (berth.folder / "start.sh").write_text(". etc/init.d-posix/rcS\nexit 0\n")
        parameters = self.PARAMETERS | dict.fromkeys(
            ("MAV_SYS_ID", "UXRCE_DDS_KEY"), berth.system_id
        )
        settings = {
            "PATH": f"{berth.folder}{os.pathsep}{os.environ.get('PATH', os.defpath)}",
            "PX4_SYS_AUTOSTART": 10040,
            "PX4_SIMULATOR": "sihsim",
            "PX4_SIM_MODEL": "sihsim_quadx",
            "PX4_SIM_SPEED_FACTOR": SPEED_UP,
            "PX4_UXRCE_DDS_NS": berth.role,
            "PX4_UXRCE_DDS_PORT": agent_port(berth.domain),
            **dict(zip(("PX4_HOME_LAT", "PX4_HOME_LON", "PX4_HOME_ALT"), berth.home, strict=True)),
            **{f"PX4_PARAM_{name}": value for name, value in parameters.items()},
        }
        environment = {name: str(value) for name, value in settings.items()}
        arguments = ["-d", "-i", berth.instance, "-s", "start.sh", self._data]
        pacer = [sys.executable, "-m", "tadef_ros.launcher.rehearsal.pacer", str(berth.ports.pacer)]
        command = [*pacer, *self._command(berth, arguments)]
        return Companion(berth.role, f"the {berth.role}'s {self.name}", command, environment)

    def leftovers(self, berth: Berth) -> list[Path]:
        """Return the files that a simulator leaves outside its folder."""
        return [Path(f"/tmp/{name}-{berth.instance}") for name in ("px4-sock", "px4_lock")]


class ArduCopterBuild(AutopilotBuild):
    """ArduCopter, on the stock quadrotor of its own simulator, SITL."""

    name = "ArduCopter"
    program_in_tree = Path("build/sitl/bin/arducopter")
    build_command = "./waf configure --board sitl && ./waf copter"
    hold, takes_setpoints, land = Mode(4), Mode(4), Mode(9)  # Guided holds its place too
    DEFAULTS = "Tools/autotest/default_params/copter.parm"

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._defaults = self._above_program(self.DEFAULTS) / self.DEFAULTS

    def simulator(self, berth: Berth) -> Companion:
        """Write one simulator's files into its folder, and return its process."""
        from pymavlink.dialects.v20 import ardupilotmega as mavlink

        ports = berth.ports
        arguments = ["--model", "+", "--defaults", self._defaults]
        arguments += ["--home", "{},{},{},0".format(*berth.home), "--sysid", str(berth.system_id)]
        arguments += ["--rc-in-port", str(ports.transmitter)]
        links: dict[int, dict[str, int]] = {
            ports.link: LINK_RATES | {"SIM_STATE": TRUTH_RATE},
            ports.mavros: {},
        }
        for serial, (port, rates) in enumerate(links.items()):
            arguments += [f"--serial{serial}", f"udpclient:{LOOPBACK}:{port}"]
            (berth.folder / f"message-intervals-chan{serial}.txt").write_text(
                "".join(
                    f"{getattr(mavlink, f'MAVLINK_MSG_ID_{name}')} {1000 // rate}\n"
                    for name, rate in rates.items()
                )
            )
        for serial in (2, 5, 6, 7, 8):  # by default these listen on every interface
            arguments += [f"--serial{serial}", "none"]
        command = self._command(berth, arguments)
        return Companion(berth.role, f"the {berth.role}'s {self.name}", command)
