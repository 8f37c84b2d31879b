"""Ways to draw and to introduce results that no report uses."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from tadef_ros.report.legibility import legibly
from tadef_ros.report.studies.cases import comparison_drawings
from tadef_ros.report.style import picture_files, render_figures
from tadef_ros.results.folder import write_files
from tadef_ros.results.result import Result
from tadef_ros.results.wording import Summary
from tadef_ros.studies.summary import StudyResult


def save_figures(figures: Mapping[str, Figure], folder: Path) -> list[Path]:
    """Write each figure as PNG and PDF, and return the PNG files."""
    files = picture_files(render_figures(figures))
    write_files(files, folder)
    return [folder / name for name in files if name.endswith(".png")]


def plot_comparison(result: StudyResult) -> dict[str, Figure]:
    """Return the figures of `comparison_drawings`."""
    return {name: legibly(draw) for name, draw in comparison_drawings(result).items()}


def comparison_summary(results: Mapping[str, Result]) -> Summary:
    """Introduce runs that are set side by side."""
    doubted = ", ".join(name for name, result in results.items() if result.doubts)
    return Summary(f"{len(results)} runs, overlaid." + (doubted and f" In doubt: {doubted}."), [])
