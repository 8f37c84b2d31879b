"""The Python interface: load a scenario, run it, plot it, write a law. See docs/python.md."""

from tadef_ros.analysis.analyze import analyze, analyze_bag
from tadef_ros.errors import InputError, TadefError
from tadef_ros.fitting.fit import Fit, fit
from tadef_ros.guidance.situation import Situation
from tadef_ros.guidance.state import State
from tadef_ros.report.plot import plot
from tadef_ros.report.runs.figures import plot_runs
from tadef_ros.report.studies.figures import plot_study
from tadef_ros.resources import version
from tadef_ros.results.comparison import Comparison, compare
from tadef_ros.results.folder import load_run
from tadef_ros.results.in_process import run_scenario
from tadef_ros.results.result import Result, Run
from tadef_ros.scenario import laws
from tadef_ros.scenario.advice import warnings_for
from tadef_ros.scenario.loading import load_scenario
from tadef_ros.scenario.model import Scenario
from tadef_ros.studies.advice import study_warnings
from tadef_ros.studies.runner import run_study
from tadef_ros.studies.store import load_study_result
from tadef_ros.studies.study import load_study
from tadef_ros.studies.summary import StudyResult
from tadef_ros.studies.verification import verify

__all__ = [
    "Comparison",
    "Fit",
    "InputError",
    "Result",
    "Run",
    "Scenario",
    "Situation",
    "State",
    "StudyResult",
    "TadefError",
    "analyze",
    "analyze_bag",
    "compare",
    "fit",
    "laws",
    "load_run",
    "load_scenario",
    "load_study",
    "load_study_result",
    "plot",
    "plot_runs",
    "plot_study",
    "run_scenario",
    "run_study",
    "study_warnings",
    "verify",
    "version",
    "warnings_for",
]
