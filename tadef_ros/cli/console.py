"""What `tadef watch`, `start` and `abort` share."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

import click

from tadef_ros.errors import TadefError
from tadef_ros.message_build import require_ros

if TYPE_CHECKING:
    from tadef_ros.nodes.console import ConsoleNode


def flight_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that say where the flight is."""
    namespace = click.option("--namespace", default="", help="The flight's namespace.")
    about = "Let ROS discovery reach beyond this machine."
    return namespace(click.option("--network", is_flag=True, help=about)(command))


def joined(namespace: str, network: bool) -> "AbstractContextManager[ConsoleNode]":
    """Return what yields a node beside the flight."""
    require_ros()
    from tadef_ros.launcher.discovery import prepare_to_join
    from tadef_ros.launcher.isolation import checked_namespace
    from tadef_ros.nodes.console import console

    prepare_to_join(network=network)
    return console(checked_namespace(namespace))


def ask_referee(service: str, namespace: str, network: bool) -> None:
    """Call one of its services and print the answer. A refusal is an error."""
    with joined(namespace, network) as node:
        node.ask(service)
        while not (answer := node.answer):
            time.sleep(0.01)
            node.look()
    if not answer.agreed:
        raise TadefError(answer.words)
    click.echo(answer.words)
