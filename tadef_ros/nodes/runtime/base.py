"""What all our nodes share: checked parameters, a heartbeat, and an orderly end."""

import gc
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import rclpy
from rcl_interfaces.msg import FloatingPointRange, ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions

from tadef_ros.errors import InputError
from tadef_ros.nodes.parameters.options import OPTIONS, NodeOptions
from tadef_ros.nodes.parameters.params_file import ROS_KEYS, Given
from tadef_ros.nodes.parameters.precedence import from_command_line
from tadef_ros.nodes.runtime.spinning import Spinner
from tadef_ros.scenario.loading import load_scenario, with_changes
from tadef_ros.scenario.section import LARGEST

HEARTBEAT = 0.05  # s

OptionsT = TypeVar("OptionsT", bound=NodeOptions)


def _split_off_params_files(arguments: list[str]) -> tuple[list[str], list[Path]]:
    rest, files = list(arguments), []
    while "--params-file" in rest[:-1]:
        index = rest.index("--params-file")
        files.append(Path(rest[index + 1]))
        del rest[index : index + 2]
    return rest, files


class TadefNode(Node, Generic[OptionsT]):  # type: ignore[misc]
    """A node with `options` and a `scenario`, both set by parameters."""

    executable: ClassVar[str]
    options: OptionsT

    def __init__(self, params_files: list[Path]) -> None:
        super().__init__(self.executable, automatically_declare_parameters_from_overrides=True)
        self.spinner = Spinner(self)
        given = self._given(params_files)
        source = ", ".join(["parameters", *map(str, params_files)])
        options: Any = OPTIONS[self.executable].checked(given.options, source)
        self.options = options
        self.scenario = with_changes(load_scenario(options.scenario), given.scenario, source)
        for name, model in options.__fields__.items():
            info = model.field_info
            bounds = info.extra.get("low", -LARGEST), info.extra.get("high", LARGEST)
            self.declare(name, getattr(options, name), info.description, bounds, fixed=True)
        for name, value in given.to_declare(self.executable, self.scenario).items():
            self.declare(name, value, "A key of the scenario", (-math.inf, math.inf), fixed=True)

    def _given(self, params_files: list[Path]) -> Given:
        typed = {
            name: parameter.value
            for name, parameter in self.get_parameters_by_prefix("").items()
            if not name.startswith(ROS_KEYS)
        }
        for name in typed.keys() - {"use_sim_time"}:
            self.undeclare_parameter(name)
        if not typed.get("use_sim_time") and not any("use_sim_time:=" in w for w in sys.argv):
            typed.pop("use_sim_time", None)  # rclpy's default, which must not beat a file
        sections = from_command_line(sys.argv, params_files, typed)
        who = self.executable, self.get_namespace(), self.get_name()
        resolved = sections.resolve(*who)
        for note in resolved.notes + sections.missed(*who):
            self.get_logger().warning(note)
        return resolved.given

    def declare(
        self, name: str, value: Any, description: str, bounds: tuple[float, float], *, fixed: bool
    ) -> None:
        """Declare a parameter whose value has been checked already."""
        if self.has_parameter(name):  # rclpy's own
            self.set_parameters([Parameter(name, value=value)])
            return
        descriptor = ParameterDescriptor(description=description, read_only=fixed)
        if isinstance(value, float) and math.isfinite(bounds[0]):
            low, high = map(float, bounds)
            descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
        self.declare_parameter(name, value, descriptor, ignore_override=True)

    def set_parameters_atomically(self, parameter_list: list[Any]) -> Any:
        """Take 3 for 3.0, as people type it. Humble has no callback that runs early enough."""
        return super().set_parameters_atomically([self._widened(one) for one in parameter_list])

    def set_parameters(self, parameter_list: list[Any]) -> Any:
        """Set each by itself."""
        return [self.set_parameters_atomically([one]) for one in parameter_list]

    def _widened(self, parameter: Any) -> Any:
        types = parameter.type_, self.get_parameter_or(parameter.name).type_
        if types == (Parameter.Type.INTEGER, Parameter.Type.DOUBLE):
            return Parameter(parameter.name, value=float(parameter.value))
        return parameter

    def heartbeat(self) -> None:
        """Do periodic work, every `HEARTBEAT` seconds."""

    def interrupt(self) -> None:
        """Begin to stop. It is called on each heartbeat until the spinner is stopped."""
        self.spinner.stop()

    def close(self) -> None:
        """Say the last words, after the last callback."""

    @classmethod
    def run(cls, should_stop: Callable[[], bool]) -> None:
        """Make the node and spin it until it is done."""
        arguments, params_files = _split_off_params_files(sys.argv)
        try:
            rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        except RuntimeError as error:
            raise InputError(f"ROS cannot start: {error}") from error
        node = cls(params_files)
        gc.freeze()  # a full collection over all that was imported would stall the loop

        def beat() -> None:
            if should_stop():
                node.interrupt()
            if not node.spinner.stopped:
                node.heartbeat()

        node.spinner.every(HEARTBEAT, beat)
        try:
            node.spinner.spin()
        finally:
            node.close()
        node.destroy_node()
        rclpy.shutdown()
