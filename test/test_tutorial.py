"""The tutorial, in a fresh kernel and away from the checkout."""

from pathlib import Path

import pytest

nbclient, nbformat = (pytest.importorskip(name) for name in ("nbclient", "nbformat"))
TUTORIAL = Path(__file__).parents[1] / "examples" / "tutorial.ipynb"


@pytest.mark.thorough
def test_the_tutorial_runs_and_shows_its_figures_and_summaries():
    pytest.importorskip("pandas")
    notebook = nbformat.read(TUTORIAL, 4)
    # Before the tutorial imports pyplot, which would show any figure.
    first = "from tadef_ros.api import *\nplot_runs(run_scenario(load_scenario('lab')))"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(first))
    nbclient.NotebookClient(notebook, timeout=300).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    shown = [output.get("data", {}) for output in outputs]
    assert sum("image/png" in data for data in shown) == 5 + 6
    tables = "".join(data.get("text/html", "") for data in shown)
    assert "(on time: 5 s was asked for)" in tables
    assert "Effort, paired with shipped" in tables
    printed = "".join(output.get("text", "") for output in outputs)
    assert "3,000 of 3,000 runs" in printed
    assert "Warning" not in printed
    assert all(Path(name).exists() for name in ("smoothing.pdf", "experiments.pdf"))
    assert "Deviation" in Path("experiments.tex").read_text()
