"""A guidance node's law, limit, margin and gains as ROS parameters."""

from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import SetParametersResult

from tadef_ros.errors import InputError
from tadef_ros.guidance.catalogue import SHIPPED, describe_gains
from tadef_ros.guidance.gains import Gain
from tadef_ros.nodes.parameters.params_file import Given
from tadef_ros.nodes.runtime.base import TadefNode
from tadef_ros.scenario.loading import with_changes
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.section import LARGEST

_USERS_GAIN = Gain("A gain of the user's law", -LARGEST, LARGEST)


def declare_gains(node: TadefNode[Any], on_change: Callable[[Scenario], None]) -> None:
    """Declare the parameters, and call `on_change` with the scenario after each valid change."""
    role, agent = node.executable, node.scenario.agent(node.executable)
    values = {
        "max_accel": (agent.accel_limit, Gain("Acceleration limit, m/s^2", high=LARGEST)),
        "margin": (node.scenario.margin, Gain("tau, s", high=LARGEST)),
    }
    for law, gains in agent.gains.items():
        known = describe_gains(role, law) if law in SHIPPED[role] else {}
        for name, value in gains.items():
            values[f"gains.{law}.{name}"] = value, known.get(name, _USERS_GAIN)
    for name, (value, gain) in values.items():
        node.declare(name, value, gain.description, (gain.low, gain.high), fixed=False)
    node.declare(
        "law", agent.law, f"{', '.join(SHIPPED[role])} or module:function", (0, 0), fixed=True
    )

    def change(parameters: list[Any]) -> Any:
        given = Given()
        try:
            given.add(role, {one.name: one.value for one in parameters}, role, shared=False)
            scenario = with_changes(node.scenario, given.scenario, "refused")
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        on_change(scenario)
        return SetParametersResult(successful=True)

    # Humble has no callback for after a change. This one runs once types and ranges have passed.
    node.add_on_set_parameters_callback(change)
