"""The entry point, and the one place that turns errors and signals into a message and a status."""

import gc
import importlib
import os
import signal
import sys
import threading
import warnings
from types import FrameType

import click

from tadef_ros.errors import TadefError, on_command_line
from tadef_ros.resources import version

COMMANDS = (
    "run",
    "gazebo",
    "rehearse",
    "fit",
    "check",
    "doctor",
    "watch",
    "start",
    "abort",
    "study",
    "rerun",
    "verify",
    "report",
    "reproduce",
    "analyze",
    "replay",
    "compare",
    "animate",
    "list",
)
_ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")  # Windows lacks the last


class _Commands(click.Group):
    """Imports a subcommand only when it is used."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"tadef_ros.cli.{cmd_name}").command
        first_paragraph = (command.help or "").partition("\n\n")[0]
        command.short_help = " ".join(first_paragraph.split())  # or click would cut it short
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(version(), "--version", prog_name="tadef", message="%(prog)s %(version)s")
@click.pass_context
def tadef(context: click.Context) -> None:
    """Cooperative guidance of an evader and its defender against a pursuer."""
    context.with_resource(on_command_line())


class _Interruption:
    """Raises `KeyboardInterrupt` for the first signal. Later ones must not spoil the clean-up."""

    def __init__(self) -> None:
        self.number = 0
        for number in (one for one in signal.Signals if one.name in _ENDING_SIGNALS):
            if signal.getsignal(number) != signal.SIG_IGN or number == signal.SIGINT:  # nohup
                signal.signal(number, self._handle)
        sys.unraisablehook = self._raise_again_if_lost

    def _raise_again_if_lost(self, lost: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception in a finaliser or a C callback, as while Numba compiles."""
        if lost.exc_type is not KeyboardInterrupt:
            sys.__unraisablehook__(lost)
            return
        threading.Timer(0.05, os.kill, (os.getpid(), self.number)).start()
        self.number = 0

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if not self.number:
            self.number = number
            raise KeyboardInterrupt


def _status_of(interruption: _Interruption) -> int:
    try:
        return int(tadef.main(prog_name="tadef", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except BaseException as error:
        # A library may wrap the interrupt in an error of its own.
        if interruption.number:
            print("Interrupted.", file=sys.stderr)
            return 128 + interruption.number
        if not isinstance(error, TadefError | OSError):
            raise
        print(f"error: {error}", file=sys.stderr)
        return getattr(error, "exit_status", 1)


def _warning_line(message: Warning | str, *where: object, **more: object) -> str:
    """The place in our source means nothing to someone who typed a command."""
    return f"warning: {message}\n"


def main() -> None:
    """Run `tadef`."""
    warnings.formatwarning = _warning_line
    gc.set_threshold(200_000)  # importing and drawing make many objects and little garbage
    status = _status_of(_Interruption())
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    gc.freeze()  # spares the exit a last search through them all
    sys.exit(status)
