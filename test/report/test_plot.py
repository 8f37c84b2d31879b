"""Plots from Python: on the caller's axes, in the caller's style, and as narrow as a column."""

import matplotlib
import pytest
from matplotlib.figure import Figure
from support.figures import faults_of

from tadef_ros.api import InputError, load_scenario, load_study, plot, run_scenario, run_study

OF_RUNS = ("trajectories", "times_to_go", "accelerations", "manifolds", "speed", "timing_error")
CASES = {"sampled": {}, "pn": {"defender.law": "pn"}}


@pytest.fixture(scope="module")
def runs():
    return {name: run_scenario(load_scenario("lab", changes)) for name, changes in CASES.items()}


def column_axes():
    return Figure(figsize=(3.5, 2.6), layout="constrained").subplots()


def assert_legible(figure):
    assert figure.get_figwidth() == 3.5
    assert faults_of(figure) == []


@pytest.mark.parametrize("name", OF_RUNS)
def test_each_plot_of_runs_fits_the_callers_narrow_axes(runs, name):
    ax = column_axes()
    assert plot(runs, name, ax) is ax.figure
    assert len(ax.lines) >= len(runs)
    assert_legible(ax.figure)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("grid", "names"),
    [
        ({}, ["cases", "cases_effort", "outcomes_case_2"]),
        ({"margin": [3, 4]}, ["curve", "curve_on_margin"]),
        ({"margin": [3, 4], "defender.speed": [3, 4]}, ["map_effort"]),
    ],
)
def test_so_does_each_plot_of_a_study(grid, names):
    vary = {"defender.range": [2, 4], "defender.heading_deg": [-40, -20]}
    study = load_study({"scenario": "lab", "runs": 4, "vary": vary, "cases": CASES, "grid": grid})
    result = run_study(study, progress=False)
    for name in names:
        assert_legible(plot(result, name, column_axes()))


def test_panels_go_to_a_list_of_axes_and_leave_the_others_alone(runs):
    *ours, other = Figure().subplots(4)
    plot(runs["pn"], "accelerations", ours)
    assert [len(ax.lines) for ax in (*ours, other)] == [1, 1, 1, 0]
    with pytest.raises(InputError, match="or 3 of them"):
        plot(runs, "accelerations", ours[:2])
    with pytest.raises(InputError, match="no plot 'paths'; choose from trajectories"):
        plot(runs, "paths")


def test_a_new_figure_follows_the_callers_settings_and_shows_itself(runs):
    settings = {"figure.figsize": (3.5, 2.5), "font.size": 7, "lines.linewidth": 3}
    with matplotlib.rc_context(settings):
        figure = plot(list(runs.values()), "speed")
        assert_legible(figure)
    (ax,) = figure.axes
    assert (ax.xaxis.label.get_size(), ax.lines[0].get_linewidth()) == (7, 3)
    assert not ax.get_xgridlines()[0].get_visible()
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["times_to_go", "timing_error"])
def test_an_empty_panel_says_why(name):
    away = {"pursuer.heading_deg": -45, "pursuer.max_accel": 0, "defender.speed": 1}
    run = run_scenario(load_scenario("lab", away | {"time_limit": 2}))
    assert plot(run, name).axes[0].texts[0].get_text().startswith("Nothing to plot: ")
