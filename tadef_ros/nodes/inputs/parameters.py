"""Reads an autopilot's parameters from the copy that MAVROS keeps of them."""

from collections.abc import Sequence
from typing import Any

from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import GetParameters


class ParameterReader:
    """`values` has those of the names that the autopilot knows, once MAVROS has answered."""

    def __init__(self, node: Any, namespace: str, names: Sequence[str]) -> None:
        self._client = node.create_client(GetParameters, f"{namespace}/param/get_parameters")
        self._names, self.values = names, dict[str, float]()

    def ask(self) -> None:
        """Ask again, since MAVROS takes a while to fetch them all."""
        if self._client.service_is_ready():
            answer = self._client.call_async(GetParameters.Request(names=list(self._names)))
            answer.add_done_callback(self._take)

    def _take(self, answer: Any) -> None:
        for name, value in zip(self._names, answer.result().values, strict=False):
            if value.type == ParameterType.PARAMETER_INTEGER:
                self.values[name] = value.integer_value
            elif value.type == ParameterType.PARAMETER_DOUBLE:
                self.values[name] = value.double_value
