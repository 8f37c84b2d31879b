"""`tadef start`."""

import click

from tadef_ros import topics
from tadef_ros.cli.console import ask_referee, flight_options


@click.command()
@flight_options
def command(namespace: str, network: bool) -> None:
    """Start the flight that waits, and print the referee's answer.

    The exit status is 1 if it refuses, or cannot be found.
    """
    ask_referee(topics.START, namespace, network)
