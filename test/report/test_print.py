"""Every figure, at the width of a column and of a page: no text overlaps or is cut off."""

import logging
import re

import matplotlib
import pytest
from matplotlib.figure import Figure
from support.figures import drawn_texts, faults_of, invented

from tadef_ros.api import StudyResult, compare, load_scenario, plot, run_scenario
from tadef_ros.report import fonts
from tadef_ros.report.runs.figures import run_drawings
from tadef_ros.report.studies.figures import study_drawings

CASES = {"paper": {}, "_hidden": {}, "a rather long name, for $x^$": {}}
FAR = {"defender.range": [1000, 7000, 15000, 20000]}
GROUND = {f"defender.position.{n}": {"from": -9000, "to": 9000, "points": 4} for n in (0, 1)}
STUDIES = {
    "cases": {"cases": CASES, "vary": {"defender.range": [0, 15000]}},
    "curves": {"cases": CASES, "grid": FAR},
    "maps": {"cases": CASES, "grid": FAR | {"link.loss": [0, 0.25, 0.95]}},
    "ground": {"cases": {"a": {}, "b": {}}, "grid": GROUND},
}


def flights(count):
    headings = range(-45, -45 + 3 * count, 3)
    return [run_scenario(load_scenario("lab", {"defender.heading_deg": h})) for h in headings]


def subject(kind):
    if kind in STUDIES:
        return invented({"runs": 30, **STUDIES[kind]})
    reference, *runs = flights(7 if kind == "band" else 4)
    return compare(runs if kind == "band" else dict(zip(CASES, runs, strict=True)), reference)


def figures_of(what):
    return study_drawings(what) if isinstance(what, StudyResult) else run_drawings(what)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("width", [3.5, 7])
@pytest.mark.parametrize("kind", ["overlay", "band", *STUDIES])
@pytest.mark.thorough
def test_every_figure_is_fit_to_print(kind, width):
    what = subject(kind)
    for name in figures_of(what):
        with matplotlib.rc_context({"figure.figsize": (width, 2.6)}):
            figure = plot(what, name)
        figure.set_dpi(150)  # as when it is saved
        assert (name, faults_of(figure)) == (name, [])
        assert figure.get_size_inches().tolist() == [width, 2.6]
        assert not [text for text, *_ in drawn_texts(figure) if re.search(r"\de[-+]?\d", text)]


@pytest.mark.parametrize("kind", ["maps", "ground"])
def test_so_are_maps_on_one_axes_of_the_callers(kind):
    axes = Figure(figsize=(3.5, 2.6), layout="constrained").subplots()
    assert faults_of(plot(subject(kind), "map_effort", axes)) == []


def test_the_check_finds_text_that_overlaps_or_is_cut_off():
    figure = Figure(figsize=(1, 1))
    for text in ("a", "b", "far too long for it" * 2):
        figure.text(0.5, 0.5, text)
    assert {"'a' is on 'b'", f"'{text}' is cut off"} <= set(faults_of(figure))


@pytest.mark.parametrize(
    ("kind", "name"), [("overlay", "speed"), ("curves", "curve"), ("cases", "cases")]
)
def test_a_name_keeps_its_underscore(kind, name):
    assert "_hidden" in [text for text, *_ in drawn_texts(plot(subject(kind), name))]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("has_a_font", [False, True])
def test_a_chinese_name_gets_a_font_or_else_a_number(has_a_font, monkeypatch, caplog):
    name = "比例导引"
    if not has_a_font:
        monkeypatch.setattr(fonts, "_family_with", lambda letter: "")
        fonts._warn_once.cache_clear()
    elif fonts.families_for(name) is None:
        pytest.skip("no Chinese font is installed")
    result = invented({"runs": 9, "cases": {"a": {}, name: {}}, "grid": FAR})
    with caplog.at_level(logging.WARNING):
        figures = [plot(result, kind) for kind in ("cases", "curve")]
    for figure in figures:
        assert (name if has_a_font else "case 2") in [text for text, *_ in drawn_texts(figure)]
        figure.savefig("a.pdf")
    assert len([line for line in caplog.messages if name in line]) == (not has_a_font)
