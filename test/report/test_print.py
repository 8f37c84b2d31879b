"""Every figure, at the width of a column and of a page: no text overlaps or is cut off."""

import logging
import re
from pathlib import Path

import matplotlib
import pytest
from matplotlib.figure import Figure
from support.figures import drawn_texts, faults_of, invented

from tadef_ros.api import InputError, StudyResult, compare, load_scenario, plot, run_scenario
from tadef_ros.report import fonts
from tadef_ros.report.canvas import labelled_lines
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
        assert (name, faults_of(plot(what, name, width=width))) == (name, [])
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


def test_a_case_keeps_its_colour_and_dash_in_every_figure():
    result = subject("curves")
    looks = [
        [
            (line.get_color(), line.get_linestyle())
            for line in labelled_lines(plot(result, name).axes[0])
        ]
        for name in ("curve_on_margin", "difference")
    ]
    assert looks[0][1:] == looks[1]
    assert [line.get_color() for line in plot(result, "cases").axes[0].lines[::2]] == [
        colour for colour, _ in looks[0]
    ]


@pytest.mark.parametrize(
    ("points", "scale"),
    [
        ([1, 2, 4], "log"),
        ([1, 2, 5, 10], "log"),
        ([0, 1, 2, 4], "symlog"),
        ([1, 2, 3], "linear"),
        ([1, 2], "linear"),
    ],
)
def test_an_axis_whose_points_double_is_logarithmic(points, scale):
    figure = plot(invented({"runs": 5, "grid": {"margin": points}}), "curve_wins", width=3.5)
    assert (figure.axes[0].get_xscale(), faults_of(figure)) == (scale, [])


def test_the_agents_are_told_apart_in_grey():
    (axes,) = plot(flights(1), "trajectories", width=3.5).axes
    assert [text.get_text() for text in axes.texts] == ["evader", "defender", "pursuer"]
    assert len({line.get_linewidth() for line in axes.lines[:6:2]}) == 3
    assert faults_of(axes.figure) == []


@pytest.mark.parametrize("is_own", [True, False])
def test_savefig_embeds_truetype_and_changes_no_setting(is_own):
    plot(flights(1), "speed", None if is_own else Figure().subplots()).savefig("f.pdf")
    assert b"/Type3" not in Path("f.pdf").read_bytes()
    (other := Figure()).text(0, 0, "a")
    other.savefig("other.pdf")
    assert b"/Type3" in Path("other.pdf").read_bytes()


@pytest.mark.parametrize("width", [0, 89, float("nan"), "wide"])
def test_a_width_that_is_not_in_inches(width):
    with pytest.raises(InputError, match="give it in inches"):
        plot(subject("cases"), "cases", width=width)
