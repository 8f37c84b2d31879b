import io
import zlib
from pathlib import Path

import matplotlib
import pytest
from fontTools import subset
from fontTools.ttLib import TTFont
from PIL import Image

from tadef_ros.api import load_scenario, plot_runs, run_scenario
from tadef_ros.report.style import render_figures
from tadef_ros.results.folder import claim, save_tables
from tadef_ros.retired.reports import save_figures


def test_every_axis_has_a_unit():
    for figure in plot_runs(run_scenario(load_scenario("lab"))).values():
        assert figure.axes[-1].get_xlabel().endswith(")")
        assert all(axes.get_ylabel().endswith(")") for axes in figure.axes)


def test_a_users_settings_change_neither_the_size_nor_the_kind_of_font():
    figure = plot_runs(run_scenario(load_scenario("lab")))["speed"]
    with matplotlib.rc_context({"savefig.bbox": "tight", "savefig.dpi": 50, "pdf.fonttype": 3}):
        (path,) = save_figures({"speed": figure}, Path())
    with Image.open(path) as image:
        assert image.size == (1280, 680)
    assert (figure.dpi, type(figure.canvas).__name__) == (100, "FigureCanvasBase")
    assert b"/CIDFontType2" in path.with_suffix(".pdf").read_bytes()


def test_a_pdf_holds_no_typesetting_rules_and_fonttools_is_left_as_it_was():
    usual = subset.Options().drop_tables
    figure = plot_runs(run_scenario(load_scenario("lab")))["speed"]
    pdf = render_figures({"speed": figure})["speed"].pdf
    streams = [zlib.decompressobj().decompress(s) for s in pdf.split(b">>\nstream\n")[1:]]
    (font,) = (TTFont(io.BytesIO(s)) for s in streams if s.startswith(b"\0\1\0\0"))
    assert "D" in font.getGlyphOrder()
    assert "GPOS" not in font
    assert subset.Options().drop_tables == usual


@pytest.mark.thorough
def test_compare_and_animate(tadef):
    for name, law in (("_$x^$", "sampled"), ("b", "pn")):
        run = run_scenario(load_scenario("lab", {"defender.law": law}))
        save_tables(run, claim(Path(name), "", run.scenario))
    assert tadef("compare", "_$x^$", "b", "--out", "both").out.count("intercepted") == 2
    assert Path("both/figures/manifolds.pdf").exists()

    tadef("animate", "b", "--seconds", 0.4)
    with Image.open("b/animation.gif") as animation:
        assert animation.n_frames == 6
    assert "exists already" in tadef("animate", "b", status=2).err


def test_a_report_takes_a_width_and_needs_no_latex(tadef):
    Path("matplotlibrc").write_text("text.usetex: True\ntext.latex.preamble: \\usepackage{absent}")
    tadef("run", "room", "--width", 3.5, "--out", "o")
    with Image.open("o/figures/speed.png") as image:
        assert image.width == 700
    assert "flight on" not in Path("o/report.html").read_text()
