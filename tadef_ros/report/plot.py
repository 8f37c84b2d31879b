"""One figure of a run, of several runs or of a study, by its name."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from tadef_ros.errors import InputError
from tadef_ros.report.canvas import Place
from tadef_ros.report.runs.figures import run_drawings
from tadef_ros.report.studies.cases import single_measures
from tadef_ros.report.studies.figures import study_drawings
from tadef_ros.results.result import Run
from tadef_ros.studies.summary import StudyResult


def plot(
    run_or_runs: Run | Mapping[str, Run] | Sequence[Run] | StudyResult, name: str, ax: Place = None
) -> Figure:
    """Draw one plot, on `ax` if that is given, and return the figure that holds it.

    Several runs are overlaid; in a mapping, the keys label them. `ax` may also be a list, with
    axes for each panel. Fonts, lines and sizes follow Matplotlib's `rcParams`.
    """
    if isinstance(run_or_runs, StudyResult):
        drawings = study_drawings(run_or_runs) | single_measures(run_or_runs)
    else:
        drawings = run_drawings(run_or_runs)
    if name not in drawings:
        raise InputError(f"no plot '{name}'; choose from {', '.join(drawings)}")
    return drawings[name](ax)
