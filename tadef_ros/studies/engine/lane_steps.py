"""What a lane holds, and the work that is done in all lanes at once."""

from collections.abc import Callable
from typing import Any

from tadef_ros.guidance.situation import Law
from tadef_ros.simulation.command import View, view_of
from tadef_ros.simulation.link import arrives
from tadef_ros.simulation.loop import begin, step_on, views_of
from tadef_ros.simulation.sensing import (
    draws_at,
    each_noisy,
    longest_delay,
)
from tadef_ros.studies.engine.jit import calling, for_lanes
from tadef_ros.studies.engine.lanes import each_lane, read, write
from tadef_ros.studies.engine.pipelines import IS_KNOWN

# A lane holds a run's setup, what comes out of the link's delay, the progress, the number of the
# run, the step's random numbers, and the states after each agent's delay.
SETUP, SENT, NOW, RUN, DRAWS, LATE = range(6)


def rest_of_lane(setup: Any) -> tuple[Any, ...]:
    """Return examples of what follows the setup. Compiled code cannot return that record too."""
    now = begin(setup)
    return 0.0, now, 0, now.agents, (now.agents, now.agents, now.agents)


def _true_views(lanes: Any, lane: int) -> tuple[View, View, View]:
    now = read(lanes, lane, NOW)
    view = view_of(now.agents, now.time)
    return view, view, view


def _own_views(lanes: Any, lane: int) -> tuple[View, View, View]:
    now, setup = read(lanes, lane, NOW), read(lanes, lane, SETUP)
    draws, late = read(lanes, lane, DRAWS), read(lanes, lane, LATE)
    seen = late if longest_delay(setup) else (now.agents, now.agents, now.agents)
    return views_of(each_noisy(setup, draws, seen), now.time)


def _step_lane(lanes: Any, lane: int) -> None:
    """Hold the place of the step that `stepper` makes. A closure would defeat Numba's cache."""


def _step_lanes(lanes: Any) -> None:
    each_lane(lanes, _step_lane)


def _step_lanes_again(lanes: Any) -> None:
    """Have the step optimised twice, for Numba's usual way to inline the masked calls."""
    _step_lanes(lanes)


def stepper(laws: tuple[Law, Law, Law], *, is_perfect: bool) -> Callable[[Any], None]:
    """Return a step in every lane. With perfect sensing, it holds no code for delay or noise."""
    step, views_in = for_lanes(step_on), _true_views if is_perfect else _own_views
    evader, defender, pursuer = map(for_lanes, laws)

    def step_lane(lanes: Any, lane: int) -> None:
        now, setup = read(lanes, lane, NOW), read(lanes, lane, SETUP)
        link = arrives(setup, now.step - setup.link.delay_steps), read(lanes, lane, SENT)
        now = step(setup, (evader, defender, pursuer), now, views_in(lanes, lane), link)
        write(lanes, lane, NOW, now)

    step_lanes = calling(_step_lanes, {"_step_lane": step_lane})
    return step_lanes if IS_KNOWN else calling(_step_lanes_again, {"_step_lanes": step_lanes})


def _drawer(on_positions: bool, on_velocities: bool) -> Any:
    """A lane cannot skip a draw, so there is a loop for each choice of what to draw."""

    def draw(lanes: Any, lane: int) -> None:
        now, setup = read(lanes, lane, NOW), read(lanes, lane, SETUP)
        write(lanes, lane, DRAWS, draws_at(setup.seed, now.step, on_positions, on_velocities))

    return draw


draw_positions, draw_velocities, draw_both = (
    _drawer(True, False),
    _drawer(False, True),
    _drawer(True, True),
)
