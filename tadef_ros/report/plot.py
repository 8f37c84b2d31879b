"""One figure of a run, of several runs or of a study, by its name."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from tadef_ros.errors import InputError
from tadef_ros.report.canvas import Place
from tadef_ros.report.formats import figures_of_width
from tadef_ros.report.legibility import legibly
from tadef_ros.report.runs.figures import run_drawings
from tadef_ros.report.studies.cases import single_measures
from tadef_ros.report.studies.figures import study_drawings
from tadef_ros.results.comparison import Comparison
from tadef_ros.results.result import Run
from tadef_ros.studies.summary import StudyResult


def plot(
    run_or_runs: Run | Mapping[str, Run] | Sequence[Run] | Comparison | StudyResult,
    name: str,
    ax: Place = None,
    *,
    width: float | None = None,
) -> Figure:
    """Draw one plot, on `ax` if that is given, and return the figure that holds it.

    Fonts, lines and sizes follow Matplotlib's `rcParams`. In a small panel the text is smaller.
    The figure's `savefig` embeds TrueType fonts.

    Args:
        run_or_runs: A run, a list of runs, a dict from labels to runs, what `compare` returns, or
            a study's result. From five runs on, they are drawn as a band.
        name: Of runs, `trajectories`, `times_to_go`, `accelerations`, `speed`, `manifolds`,
            `los_rate` or `timing_error`. Of a study, one of its figures, such as `difference`.
        ax: Your own axes, or a list with axes for each panel.
        width: Of a new figure, in inches. A column of a paper has 3.5.

    Example:
        plot(run, "trajectories", width=3.5).savefig("paths.pdf")

    """
    if isinstance(run_or_runs, StudyResult):
        drawings = study_drawings(run_or_runs) | single_measures(run_or_runs)
    else:
        drawings = run_drawings(run_or_runs)
    if name not in drawings:
        if name == "difference" and isinstance(run_or_runs, StudyResult):
            raise InputError(
                "no plot 'difference', since that takes a study with two cases or more"
            )
        raise InputError(f"no plot '{name}'; choose from {', '.join(drawings)}")
    with figures_of_width(width):
        return legibly(drawings[name], ax)
