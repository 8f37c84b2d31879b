"""The methods by which a bridge's publisher once decided things. Its vehicle now does."""

from typing import Any

PERIOD = 0.02  # s between the steps of a hand-back


def hand_back(output: Any) -> None:
    """End the stream, and hand the vehicle back in the next calls of `send`."""
    output.vehicle.dispatcher.end(output.clock.now())


def finish(output: Any) -> None:
    """Note that the status says `finished`."""
    output.vehicle.dispatcher.is_finished = True


def hold(output: Any) -> None:
    """Send the last setpoint again."""
    output.publisher.send(output.vehicle.stamp)


@property  # type: ignore[misc]
def is_handing_back(output: Any) -> bool:
    """Whether a hand-back is under way."""
    hand_back = output.vehicle.dispatcher.hand_back
    return hand_back is not None and not hand_back.is_over
