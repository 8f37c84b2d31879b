"""`tadef abort`."""

import click

from tadef_ros import topics
from tadef_ros.cli.console import ask_referee, flight_options


@click.command()
@flight_options
def command(namespace: str, network: bool) -> None:
    """Stop the flight, and print the referee's answer.

    Finding the referee takes a second or more; the space bar of tadef watch acts at once. The exit
    status is 1 if it does not answer.
    """
    ask_referee(topics.ABORT, namespace, network)
