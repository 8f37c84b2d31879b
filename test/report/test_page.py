"""The report of a run, in Chromium."""

import io
import shutil
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from tadef_ros.report.runs.report import report_run
from tadef_ros.results.in_process import run_scenario
from tadef_ros.results.provenance import Provenance
from tadef_ros.scenario.loading import load_scenario

HOSTILE = "</script><img src=x onerror=\"document.title='hacked'\"> $\\x$"
TIME_PLOTS = ("times to go", "accelerations", "manifolds", "speed")
SHADE = (247, 226, 178)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    changes = {"link.outages": [[2, 4]], "evader": {"gains": {"a:b</pre><b id=bold>": {"k": 1}}}}
    run, folder = run_scenario(load_scenario("lab", changes)), tmp_path_factory.mktemp("page")
    result = replace(run.result, doubts=[HOSTILE], mended=[HOSTILE], doubted_stretches=[[6, 8]])
    Provenance(flown_on=HOSTILE).save(folder)
    report_run(replace(run, result=result), folder, HOSTILE, [HOSTILE])

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium)
        page, problems, requests = browser.new_context(offline=True).new_page(), [], []
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto((folder / "report.html").as_uri())
        yield page, problems, requests
        browser.close()


@pytest.fixture
def page(opened):
    page, problems, requests = opened
    page.fill("#slider", "1")  # which also pauses
    yield page
    assert not problems
    assert [url for url in requests if not url.startswith("data:")] == [page.url]


def shown_time(page):
    return float(page.inner_text("#time").split()[2])


def seen(image):
    """Return the columns at which the screen shows the shading's ends, and the cursor."""
    pixels = np.asarray(Image.open(io.BytesIO(image.screenshot())).convert("RGB"), dtype=int)
    shaded = np.flatnonzero((np.abs(pixels - SHADE).max(axis=2) < 20).mean(axis=0) > 0.4)
    dark = np.flatnonzero((pixels.max(axis=2) < 170).mean(axis=0) > 0.7)
    return shaded[0], shaded[-1], dark[-1]  # the y axis is dark too


def test_names_stay_text_and_doubts_come_first(page):
    for selector in ("h1", ".note", "#verdict + #doubts", "dd:last-child"):
        assert page.inner_text(selector) == HOSTILE
    assert page.title().startswith(HOSTILE)
    assert page.locator("#bold").count() == 0
    assert page.inner_text("#verdict").startswith("In doubt: intercepted")
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth).length") == 5


def test_the_slider_moves_the_agents(page):
    pictures = set()
    for frame, time, link in ((50, 1, "shared"), (150, 3, "not shared"), (350, 7, "shared")):
        page.fill("#slider", str(frame))
        assert shown_time(page) == time
        assert page.inner_text("#link") == f"link: {link}"
        assert page.is_visible("#doubted") == (time == 7)
        pictures.add(page.evaluate("field.toDataURL()"))
    assert len(pictures) == 3


@pytest.mark.parametrize(("name", "width"), [*zip(TIME_PLOTS, (1280, 1280, 500, 500), strict=True)])
def test_a_click_goes_to_the_time_under_it(page, name, width):
    page.set_viewport_size({"width": width, "height": 720})
    image = page.get_by_alt_text(name, exact=True)
    six, eight, _ = seen(image)
    image.click(position={"x": int(six + eight) // 2, "y": 150})
    assert shown_time(page) == pytest.approx(7.0, abs=0.06)
    assert seen(image)[2] == pytest.approx((six + eight) / 2, abs=2)
    assert 0 <= page.locator("#time").bounding_box()["y"] < 700


def test_the_cursors_move_while_it_plays_and_a_click_does_not_stop_it(page):
    places = "[...document.querySelectorAll('.cursor')].map(cursor => cursor.offsetLeft)"
    before = page.evaluate(places)
    assert len(before) == len(TIME_PLOTS)
    page.click("#play")
    page.wait_for_function("Number(slider.value) > 10")
    assert np.all(np.greater(page.evaluate(places), before))

    image = page.get_by_alt_text("speed")
    image.click()
    assert shown_time(page) > 4
    assert page.inner_text("#play") == "Pause"
    image.click(position={"x": image.bounding_box()["width"] - 2, "y": 150})
    assert page.input_value("#slider") == page.get_attribute("#slider", "max")
    assert page.inner_text("#play") == "Play"


def test_a_flight_says_so_and_shows_its_geofence(page):
    assert page.inner_text("#flight") == f"A flight on {HOSTILE}."
    assert page.evaluate("[east.size, north.size]") == [70, 70]


@pytest.mark.parametrize("size", [(1280, 720), (360, 640)])
def test_play_is_on_the_first_screen(page, size):
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    page.evaluate("scrollTo(0, 0)")
    assert page.locator("#play").bounding_box()["y"] < size[1] - 30
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
