"""Each node's own parameters. Those of the engagement are the scenario's keys."""

from dataclasses import asdict, fields
from typing import Any

from tadef_ros.errors import suggest
from tadef_ros.flight.stacks.message_types import ODOMETRY_TYPES, SETPOINT_TYPES
from tadef_ros.flight.stacks.presets import PRESETS, ROTORPY_PRESETS, STREAM_FROM, Interface
from tadef_ros.flight.stacks.status import STACKS
from tadef_ros.guidance.state import ROLES
from tadef_ros.scenario.section import Field, Number, Section, validator
from tadef_ros.sources.frames import TWIST_FRAMES, WORLDS

MODES = ("lockstep", "realtime")
AS_PRESET = "preset"


def _choice(default: str, description: str, *choices: str) -> Any:
    return Field(default, description=f"{description}: {', '.join(choices)}", choices=choices)


class NodeOptions(Section):
    """What every node takes."""

    scenario: str = Field("default", description="A shipped scenario, or a file")
    use_sim_time: bool = Field(False, description="Ignored: set flight.clock instead")

    @validator("*")
    def _one_of_the_choices(cls, value: Any, field: Any) -> Any:
        choices = field.field_info.extra.get("choices")
        if choices and value.lower() not in choices:
            raise ValueError(f"unknown value '{value}'; {suggest(value, choices)}")
        return value.lower() if choices else value


class GuidanceOptions(NodeOptions):
    """For the evader, the defender and the pursuer."""

    state_timeout: Number = Field(0.5, low=0, description="The oldest state to extrapolate, s")
    law_folder: str = Field("", description="Where else to look for a user's module")


class RefereeingOptions(NodeOptions):
    """For the simulator and the referee."""

    startup_timeout: Number = Field(30.0, low=0.1, description="How long nodes may take to join, s")
    wait_for_recorder: bool = Field(False, description="Do not start until the recorder is ready")


class SimulatorOptions(RefereeingOptions):
    """For the simulator."""

    mode: str = _choice("lockstep", "Whether it waits for each step's commands", *MODES)
    speed: Number = Field(
        0.0,
        low=0,
        high=1000,
        description="A multiple of real time; 0 is unlimited, or 1 in realtime",
    )
    command_timeout: Number = Field(5.0, low=0.1, description="Silence that aborts the run, s")


class RefereeOptions(RefereeingOptions):
    """For the referee of outside vehicles."""

    autostart: bool = Field(False, description="Start when ready, without the start service")


class RecorderOptions(NodeOptions):
    """For the recorder."""

    out: str = Field("", description="The results folder; by default a new one in results/")
    claimed: bool = Field(False, description="The launcher has prepared the folder")
    flight: bool = Field(False, description="Record outside vehicles, not the simulator")
    extra_topics: str = Field("", description="More to record: topic:type, separated by spaces")
    silence_timeout: Number = Field(
        10.0, low=0.1, description="Silence of the referee that ends it, s"
    )
    print_progress: bool = Field(False, description="Write progress to standard output")


class ViewerOptions(NodeOptions):
    """For the viewer."""

    refresh_hz: Number = Field(10.0, low=0.1, high=60, description="Pictures a second")
    transforms: bool = Field(
        True, description="Publish /tf; a launch does not if a bridge reads it"
    )


class PlayerOptions(NodeOptions):
    """For the bag player."""

    bag: str = Field("", description="The bag to play")
    bag_namespace: str = Field("", description="Which engagement, if it holds several")
    speed: Number = Field(1.0, low=0.001, high=1000, description="Times real time")
    loop: bool = Field(False, description="Start over at the end")


class PlantOptions(NodeOptions):
    """For the RotorPy plant."""

    preset: str = _choice("mavros", "Whose topics, frames and QoS to use", *ROTORPY_PRESETS)


class BridgeOptions(PlantOptions):
    """For a vehicle bridge. Each setting left at `preset` comes from the preset."""

    preset: str = _choice("mavros", "Whose topics, frames and QoS to use", *PRESETS)
    agent: str = _choice("evader", "Which vehicle", *ROLES)
    vehicle_name: str = Field("{agent}", description="What {agent} stands for, if not the role")
    setpoint_hz: Number = Field(50.0, low=10, high=500, description="Setpoints a second")
    odometry_topic: str = Field(AS_PRESET, description="TOPIC, or TOPIC:NAME for one among many")
    odometry_type: str = _choice(AS_PRESET, "Its message", AS_PRESET, *ODOMETRY_TYPES)
    reliability: str = _choice(AS_PRESET, "Of the odometry", AS_PRESET, "best_effort", "reliable")
    world: str = _choice(AS_PRESET, "The vehicle's world frame", AS_PRESET, *WORLDS)
    twist_frame: str = _choice(
        AS_PRESET, "The frame of the odometry's twist", AS_PRESET, *TWIST_FRAMES, "none"
    )
    receive_time: bool = Field(False, description="Time the odometry by its arrival")
    setpoint_topic: str = Field(AS_PRESET, description="{agent} stands for the role")
    setpoint_frame: str = _choice(AS_PRESET, "Of the setpoint", AS_PRESET, *TWIST_FRAMES)
    setpoint_type: str = _choice(AS_PRESET, "Its message", AS_PRESET, *SETPOINT_TYPES)
    feed_forward_topic: str = Field(AS_PRESET, description="MAVROS's setpoint_raw/local, or none")
    stream_from: str = _choice(AS_PRESET, "When setpoints begin", AS_PRESET, *STREAM_FROM)
    stack: str = _choice(AS_PRESET, "Whose status to read", AS_PRESET, "auto", "none", *STACKS)
    stack_namespace: str = Field("", description="Where the status is, if not beside the others")

    def interface(self) -> Interface:
        """Return the preset, with these settings applied."""
        own = {field.name: getattr(self, field.name, AS_PRESET) for field in fields(Interface)}
        given = {name: value for name, value in own.items() if value != AS_PRESET}
        if "setpoint_topic" in given:
            beside = PRESETS[self.preset].feed_forward_beside(given["setpoint_topic"])
            given.setdefault("feed_forward_topic", beside)
        settings: dict[str, Any] = asdict(PRESETS[self.preset]) | given
        for name in ("odometry_topic", "setpoint_topic", "feed_forward_topic", "stack_namespace"):
            topic = settings[name].replace("{agent}", self.vehicle_name)
            settings[name] = "" if topic.lower() == "none" else topic
        return Interface(**settings)


# By executable.
OPTIONS: dict[str, type[NodeOptions]] = {
    **dict.fromkeys(ROLES, GuidanceOptions),
    "simulator": SimulatorOptions,
    "referee": RefereeOptions,
    "recorder": RecorderOptions,
    "viewer": ViewerOptions,
    "player": PlayerOptions,
    "bridge": BridgeOptions,
    "rotorpy_plant": PlantOptions,
}
