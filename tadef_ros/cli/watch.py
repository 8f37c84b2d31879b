"""`tadef watch`."""

import os
import select
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import click

from tadef_ros.cli.console import flight_options, joined
from tadef_ros.errors import InputError
from tadef_ros.message_build import require_ros

FRAME = 0.2  # s


@contextmanager
def _single_keys() -> Iterator[None]:
    """Have the terminal pass each key on at once. Ctrl-S must not freeze the screen."""
    import termios
    import tty

    usual = termios.tcgetattr(sys.stdin)
    try:
        tty.setcbreak(sys.stdin)
        flags, *rest = termios.tcgetattr(sys.stdin)
        termios.tcsetattr(sys.stdin, termios.TCSANOW, [flags & ~termios.IXON, *rest])
        yield
    finally:
        termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, usual)


@click.command()
@flight_options
def command(namespace: str, network: bool) -> None:
    """Show a flight's phase and vehicles. The space bar aborts it, and s and then y starts it.

    Closing the screen changes nothing: the flight goes on.
    """
    from rich.live import Live

    from tadef_ros.cli.screen import QUIT, Screen

    require_ros()
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("tadef watch needs a terminal; in a script, use tadef start and abort")
    with (
        joined(namespace, network) as node,
        _single_keys(),
        Live(screen=True, auto_refresh=False) as live,
    ):
        node.listen()
        screen = Screen(node.heard)
        while True:
            node.look()
            live.update(
                screen.drawn(time.monotonic(), node.answer, live.console.size), refresh=True
            )
            if select.select([sys.stdin], [], [], FRAME)[0]:
                keys = os.read(sys.stdin.fileno(), 64).decode(errors="replace") or "q"
                if (wish := screen.press(keys, time.monotonic())) == QUIT:
                    return
                if wish:
                    node.ask(wish)
