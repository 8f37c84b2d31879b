"""The Gazebo Harmonic world and the ros_gz_bridge configuration for a scenario."""

from pathlib import Path

import jinja2

from tadef_ros import topics
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.guidance.state import ROLES, heading
from tadef_ros.palette import rgb
from tadef_ros.resources import share_folder
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.setup import starting_agents

# The lag of each model's velocity, s.
RESPONSE_TIMES = {"body": 0.02, "multirotor": 0.3}


def gazebo_files(scenario: Scenario, model: str = "body") -> dict[Path, str]:
    """Return the text of `world.sdf` and of `bridge.yaml`."""
    vehicles = [
        {
            "name": role,
            "pose": f"{state.x} {state.y} {scenario.vehicle(role).height} 0 0 {heading(state)}",
            "colour": " ".join(f"{part:.3f}" for part in rgb(role)),
            "topics": PRESETS["gazebo"].topics(role),
        }
        for role, state in zip(ROLES, starting_agents(prepare(scenario)), strict=True)
        if role in scenario.real_roles()
    ]
    loader = jinja2.FileSystemLoader(share_folder() / "config" / "gazebo")
    templates = jinja2.Environment(loader=loader, trim_blocks=True, keep_trailing_newline=True)
    values = {"vehicles": vehicles, "model": model, "frame": topics.FIELD_FRAME}
    return {
        Path(name): templates.get_template(f"{name}.jinja").render(values)
        for name in ("world.sdf", "bridge.yaml")
    }
