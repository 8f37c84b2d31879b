"""A check of a figure's text, which shares no code with what makes it fit."""

from itertools import combinations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.text import Text

from tadef_ros.api import StudyResult, load_study
from tadef_ros.studies.engine.rows import ROW


def drawn_texts(figure):
    """Return each text that is really drawn, with its box and its size in points."""
    found, draw, canvas = {}, Text.draw, FigureCanvasAgg(figure)
    canvas.draw()

    def recording(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip() and isinstance(renderer, RendererAgg):
            found[text] = (
                text.get_text(),
                Text.get_window_extent(text, renderer),
                text.get_fontsize(),
            )

    Text.draw = recording
    try:
        canvas.draw()
    finally:
        Text.draw = draw
    return list(found.values())


def faults_of(figure):
    texts, page = drawn_texts(figure), figure.bbox.padded(1)
    bars = [ax.bbox for ax in figure.axes if ax.get_label() == "<colorbar>"]
    return [
        *(
            f"{text!r} is cut off"
            for text, box, _ in texts
            if not all(page.contains(*at) for at in box.corners())
        ),
        *(
            f"{a[0]!r} is on {b[0]!r}"
            for a, b in combinations(texts, 2)
            if a[1].padded(-0.5).overlaps(b[1])
        ),
        *(f"{text!r} is on a colour bar" for text, box, _ in texts if any(map(box.overlaps, bars))),
    ]


def invented(content, seed=0):
    """Return a study's result, with outcomes that are drawn and not flown."""
    study, random = load_study(content), np.random.default_rng(seed)
    rows = np.ones((study.total_runs, len(ROW)))
    luck = np.repeat(random.random(study.design.size), study.runs)
    won = random.random(len(rows)) < 0.4 + 0.6 * luck
    rows[:, 0] = np.where(won, 1, 2)
    rows[:, ROW.index("margin")] = np.where(won, 5 + random.normal(0, 0.2, len(rows)), np.nan)
    rows[:, ROW.index("defender_effort")] = 20_000 * luck + random.gamma(2, 2000, len(rows))
    return StudyResult(study, rows)
