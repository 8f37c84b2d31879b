"""`report.html`: one file that needs no network, and in which a user's text stays text."""

import base64
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from matplotlib.figure import Figure

from tadef_ros.guidance.state import ROLES
from tadef_ros.palette import COLOURS
from tadef_ros.report.rendering import Picture
from tadef_ros.report.runs.shading import stretches_of
from tadef_ros.report.style import TIME_LABEL, picture_files, render_figures
from tadef_ros.results.folder import REPORT, Files
from tadef_ros.results.provenance import write_outputs
from tadef_ros.results.result import Run
from tadef_ros.results.wording import Summary, Table

MOST_FRAMES = 2000


def _playback(run: Run, is_flight: bool) -> dict[str, Any] | None:
    table, flight = run.trajectory, run.scenario.flight
    if len(table) < 2:
        return None
    rows = np.unique(np.linspace(0, len(table) - 1, MOST_FRAMES).astype(int))
    names = ["t", "tgo_ep", "tgo_dp", "shared", *(f"{r}_{axis}" for r in ROLES for axis in "xy")]
    columns = {
        name: [x if math.isfinite(x) else None for x in table[name][rows].round(4).tolist()]
        for name in names
    }
    return {
        "columns": columns,
        "colours": COLOURS,
        "linkKnown": math.isfinite(run.result.link_availability),
        "doubted": stretches_of(run),
        "fence": [flight.geofence_min, flight.geofence_max] if is_flight else [],
    }


def _image(name: str, figure: Figure, picture: Picture) -> dict[str, Any]:
    against_time = any(axes.get_xlabel() == TIME_LABEL for axes in figure.axes)
    return {
        "name": name.replace("_", " "),
        "png": base64.b64encode(picture.png).decode(),
        "time_area": picture.area if against_time else None,
    }


def page_files(
    title: str,
    summary: Summary,
    figures: Mapping[str, Figure],
    *,
    notes: Sequence[str] = (),
    tables: Sequence[Table] = (),
    files: Mapping[str, str] | None = None,
    run: Run | None = None,
    lead: str = "",
    flight: str = "",
) -> Files:
    """Return the figures' files, then the page that holds them.

    With `run` it has a playback, and the figure called `lead` stands under the verdict.
    `flight` says what a run was flown on, if it was a flight.
    """
    pictures = render_figures(figures)
    images = {name: _image(name, figures[name], picture) for name, picture in pictures.items()}
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    template = jinja2.Environment(loader=loader, autoescape=True).get_template("report.html")
    page = template.render(
        title=title,
        summary=summary,
        notes=notes,
        tables=tables,
        lead=images.pop(lead, None),
        images=images.values(),
        files=files or {},
        playback=_playback(run, bool(flight)) if run else None,
        flight=flight,
    )
    return picture_files(pictures) | {REPORT: page.encode(errors="replace")}


def write_page(
    folder: Path, title: str, summary: Summary, figures: Mapping[str, Figure], **more: Any
) -> None:
    """Write the `page_files`."""
    write_outputs(page_files(title, summary, figures, **more), folder)
