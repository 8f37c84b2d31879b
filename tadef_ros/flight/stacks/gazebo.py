"""The Gazebo world of a scenario, its window, and the topics that join it to ROS."""

import math
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import jinja2
import numpy as np

from tadef_ros import topics
from tadef_ros.flight.plan import RunUp
from tadef_ros.flight.stacks.presets import PRESETS
from tadef_ros.guidance.state import ROLES, heading
from tadef_ros.palette import COLOURS, rgb
from tadef_ros.resources import share_folder
from tadef_ros.scenario.model import Scenario
from tadef_ros.scenario.prepare import prepare
from tadef_ros.simulation.setup import starting_agents
from tadef_ros.sources.frames import Array

# The lag of each model's velocity, s.
RESPONSE_TIMES = {"body": 0.02, "multirotor": 0.3}
FORTRESS_NAMES = {
    "gz-sim-": "ignition-gazebo-",
    "gz::sim::": "ignition::gazebo::",
    "gz-gui": "ignition-gui",
    "gz.msgs.": "ignition.msgs.",
    "actuator_number": "motorNumber",
}

GAMMA = 2.2  # Gazebo takes colours as amounts of light, and not as a screen does
WINDOW = (1200, 850)  # pixels
TOOLBAR = 50  # pixels of the window's height
FIELD_OF_VIEW = 45.0  # degrees, from left to right
PITCH = math.radians(50.0)  # the camera looks north, and down by this
LIFE_SIZE_FIELD = 10.0  # m; on a longer field the vehicles are drawn larger, in proportion
LINE_SHARE = 0.0015  # a grid line's width, over the field's length


def shown_field(scenario: Scenario) -> tuple[Array, Array]:
    """Return two corners of the geofence, less any part that is far from all the action."""
    places = np.array(
        [
            (*RunUp(scenario, role).at(time)[0], scenario.vehicle(role).height)
            for role, time in product(ROLES, (-math.inf, 0.0))
        ]
    )
    low, high, flight = places.min(axis=0), places.max(axis=0), scenario.flight
    reach = np.array([*[np.linalg.norm(high - low)] * 2, high[2]])
    return np.maximum(flight.geofence_min, low - reach), np.minimum(
        flight.geofence_max, high + reach
    )


def camera_position(low: Array, high: Array) -> Array:
    """Return the nearest place from which the camera sees the whole of a box, and its floor."""
    forward = np.array([0.0, math.cos(PITCH), -math.sin(PITCH)])
    right, up = np.array([1.0, 0.0, 0.0]), np.array([0.0, math.sin(PITCH), math.cos(PITCH)])
    across = math.tan(math.radians(FIELD_OF_VIEW) / 2)
    tall = across * (WINDOW[1] - TOOLBAR) / WINDOW[0]
    corners = np.array([*product(*zip((*low[:2], min(low[2], 0.0)), high, strict=True))])
    # Each side of the view is a plane through the camera. Slide each until it touches the box.
    position, depths = np.zeros(3), []
    for axis, slope in ((right, across), (up, tall)):
        one, other = (max(corners @ (sign * axis - slope * forward)) for sign in (1, -1))
        position += axis * (one - other) / 2
        depths.append(-(one + other) / (2 * slope))
    position += forward * min(depths)
    return position


def _grid(low: Array, high: Array) -> Iterator[tuple[float, ...]]:
    """Yield the centre and the size of each line on the floor. Their spacing is a power of ten."""
    longest = max(*(high - low), 1.0)
    spacing = 10.0 ** math.floor(math.log10(longest / 2))
    for axis in (0, 1):
        for place in np.arange(math.ceil(low[axis] / spacing) * spacing, high[axis], spacing):
            centre, size = (low + high) / 2, high - low
            centre[axis], size[axis] = place, LINE_SHARE * longest
            yield (*centre, *size)


def gazebo_files(
    scenario: Scenario, model: str = "body", *, is_fortress: bool = False
) -> dict[Path, str]:
    """Return the text of `world.sdf`, `gui.config` and `bridge.yaml`."""
    vehicles = [
        {
            "name": role,
            "pose": f"{state.x} {state.y} {scenario.vehicle(role).height} 0 0 {heading(state)}",
            "colour": " ".join(f"{part**GAMMA:.3f}" for part in rgb(role)),
            "hex_colour": COLOURS[role],
            "topics": PRESETS["gazebo"].topics(role),
        }
        for role, state in zip(ROLES, starting_agents(prepare(scenario)), strict=True)
        if role in scenario.real_roles()
    ]
    low, high = shown_field(scenario)
    values = {
        "vehicles": vehicles,
        "model": model,
        "frame": topics.FIELD_FRAME,
        "centre": (low + high) / 2,
        "size": high - low,
        "zoom": max(*(high - low) / LIFE_SIZE_FIELD, 1.0),
        "grid": list(_grid(low[:2], high[:2])),
        "window": WINDOW,
        "field_of_view": FIELD_OF_VIEW,
        "camera": " ".join(map(str, [*camera_position(low, high), 0, PITCH, math.pi / 2])),
    }
    loader = jinja2.FileSystemLoader(share_folder() / "config" / "gazebo")
    templates = jinja2.Environment(loader=loader, trim_blocks=True, keep_trailing_newline=True)
    files = {
        Path(name): templates.get_template(f"{name}.jinja").render(values)
        for name in ("world.sdf", "gui.config", "bridge.yaml")
    }
    for new, old in FORTRESS_NAMES.items() if is_fortress else ():
        files = {path: text.replace(new, old) for path, text in files.items()}
    return files
