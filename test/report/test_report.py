import shutil
from pathlib import Path

import pytest
from PIL import Image

from tadef_ros.api import load_scenario, plot_runs, run_scenario
from tadef_ros.recording.folder import claim, save_tables
from tadef_ros.report.reports import report_run

HOSTILE = "</script><img src=x onerror=\"document.title='hacked'\"> $\\x$"


def test_the_page_in_chromium():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    changes = {"link.outages": [[2, 4]], "evader": {"gains": {"a:b</pre><b id=bold>": {"k": 1}}}}
    report_run(run_scenario(load_scenario("lab", changes)), Path(), HOSTILE, [HOSTILE])

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium)
        page, problems, requests = browser.new_context(offline=True).new_page(), [], []
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(Path("report.html").resolve().as_uri())
        assert page.inner_text("h1") == page.inner_text(".note") == HOSTILE
        assert page.title().startswith(HOSTILE)
        assert page.locator("#bold").count() == 0
        assert page.inner_text("#verdict").startswith("Intercepted")
        assert page.evaluate("[...document.images].filter(i => i.naturalWidth).length") == 5

        pictures = set()
        for frame, time, link in ((50, "1.00", "shared"), (150, "3.00", "not shared")):
            page.fill("#slider", str(frame))
            assert page.inner_text("#time") == f"t = {time} s"
            assert page.inner_text("#link") == f"link: {link}"
            pictures.add(page.locator("#field").screenshot())
        assert len(pictures) == 2
        page.click("#play")
        page.wait_for_function("Number(slider.value) > 160")
        browser.close()
    assert not problems
    assert [url for url in requests if not url.startswith("data:")] == [
        Path("report.html").resolve().as_uri()
    ]


def test_every_axis_has_a_unit():
    for figure in plot_runs(run_scenario(load_scenario("lab"))).values():
        assert figure.axes[-1].get_xlabel().endswith(")")
        assert all(axes.get_ylabel().endswith(")") for axes in figure.axes)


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
