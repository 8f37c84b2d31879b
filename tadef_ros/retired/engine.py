"""Ways to step and to compile a run that the studies do not use."""

from typing import Any

from tadef_ros.guidance.situation import Law
from tadef_ros.guidance.state import Agents
from tadef_ros.simulation.command import view_of
from tadef_ros.simulation.loop import Progress, step_on
from tadef_ros.simulation.setup import Setup
from tadef_ros.studies.chunks import compile_cells
from tadef_ros.studies.engine.compiler import Definitions, compile_for_each
from tadef_ros.studies.engine.jit import register_callees
from tadef_ros.studies.engine.kernels import Kernel, fly_in_lanes
from tadef_ros.studies.engine.lane_steps import stepper
from tadef_ros.studies.study import Study


def why_not_compiled(study: Study) -> str:
    """Compile the study's laws. Returns why that failed for some, if it did."""
    return next(filter(None, compile_cells(study)), "")


def compile_for(setup: Setup, laws: Definitions) -> str:
    """Compile the laws for one shape of run. Returns why that failed, if it did."""
    return compile_for_each([(setup, laws)])[0]


def take_step(
    setup: Setup, laws: tuple[Law, Law, Law], now: Progress, seen: Agents, link: tuple[bool, float]
) -> Progress:
    """Fly one step in which all three laws see the same."""
    view = view_of(seen, now.time)
    return step_on(setup, laws, now, (view, view, view), link)


def side_by_side(laws: tuple[Law, Law, Law]) -> Kernel:
    """Return the loop over lanes and its step as one kernel, which is not yet compiled."""
    perfect, imperfect = stepper(laws, is_perfect=True), stepper(laws, is_perfect=False)

    def kernel(setups: Any, in_transit: Any, history: Any, rows: Any) -> None:
        if history is None:
            fly_in_lanes(perfect, setups, in_transit, history, rows)
        else:
            fly_in_lanes(imperfect, setups, in_transit, history, rows)

    register_callees(kernel)
    return kernel
