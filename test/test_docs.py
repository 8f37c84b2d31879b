import importlib
import inspect
import json
import re
import runpy
import subprocess
import sys
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pytest
import yaml

from tadef_ros import api
from tadef_ros.api import load_scenario, load_study, run_scenario
from tadef_ros.flight.safety import limits
from tadef_ros.scenario.keys import flatten
from tadef_ros.scenario.loading import to_content

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def save_block(page, language, name, index=0):
    blocks = re.findall(
        rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL
    )
    Path(name).write_text(blocks[index])
    return name


def test_the_python_example(capsys):
    runpy.run_path(save_block("python.md", "python", "example.py"))
    assert capsys.readouterr().out == "intercepted True\n"
    assert Path("both.png").exists()


def test_the_example_law(tadef):
    save_block("python.md", "python", "my_laws.py", 1)
    job = tadef("run", save_block("python.md", "yaml", "mine.yaml"), "--json", "--no-report")
    assert job.json["outcome"] == "intercepted"


def test_the_examples_of_laws_with_memory():
    names = runpy.run_path(save_block("python.md", "python", "memory.py", 2))
    function, instance = (
        run_scenario(load_scenario("lab", {"defender.law": names[name]})).result
        for name in ("smoothed_pn", "SmoothedPN")
    )
    assert function.outcome == "intercepted"
    assert function.control_effort == instance.control_effort


@pytest.mark.thorough
def test_the_example_from_a_notebook():
    blocks = (
        Path(save_block("python.md", "python", "part.py", n)).read_text("utf-8") for n in (3, 4)
    )
    command = [sys.executable, "-W", "error::UserWarning", "-c", "\n".join(blocks)]
    assert "'starts': 200" in subprocess.check_output(command, text=True)


def test_the_example_files():
    assert load_scenario(save_block("scenarios.md", "yaml", "a.yaml")).link.outages == ((5, 8),)
    assert len(load_study(save_block("studies.md", "yaml", "b.yaml")).vary) == 3


def test_every_scenario_key_is_documented():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    names = {key.rpartition(".")[2] for key in flatten(to_content(load_scenario()))}
    assert {name for name in names if f"{name}`" not in text} == set()


def test_the_safety_page_gives_every_limit_as_the_code_has_it():
    page = (ROOT / "docs" / "safety.md").read_text("utf-8").partition("## The limits")[2]
    given = {name: json.loads(value) for name, value in re.findall(r"\| `(\S+)` \| (.+?) \|", page)}
    source = "".join(file.read_text("utf-8") for file in ROOT.glob("tadef_ros/flight/safety/*.py"))
    flight = to_content(load_scenario())["flight"]
    del flight["clock"]  # no limit
    actual = {f"flight.{key}": flight[key] for key in flight if f"flight.{key}" in source}
    actual |= {name: value for name, value in vars(limits).items() if name.isupper()}
    for name in (name for name in given if re.fullmatch(r"[a-z]+\.[A-Z_]+", name)):
        module, constant = name.split(".")
        actual[name] = getattr(import_module(f"tadef_ros.sources.{module}"), constant)
    assert given == {name: pytest.approx(value, rel=1e-3) for name, value in actual.items()}


def test_the_reference_has_every_name_of_the_python_interface():
    reference = (ROOT / "docs" / "python.md").read_text("utf-8").partition("## Reference")[2]
    assert [name for name in api.__all__ if f"`{name}" not in reference] == []


@pytest.mark.parametrize(
    "name",
    [
        *(name for name in api.__all__ if name != "laws" and "Error" not in name),
        "StudyResult.paired",
        "StudyResult.select",
        "StudyResult.rerun",
    ],
)
def test_help_explains_every_argument(name):
    public = attrgetter(name)(api)
    arguments = [one for one in inspect.signature(public).parameters if one != "self"]
    assert (
        re.findall(r"^    (\w+): ", inspect.getdoc(public).partition("Returns:")[0], re.M)
        == arguments
    )
    assert "Example:" in public.__doc__ or "." in name or inspect.isclass(public) or not arguments


def test_every_file_gives_the_same_version():
    assert f'version = "{api.version()}"' in (ROOT / "pyproject.toml").read_text("utf-8")
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == api.version()


def test_each_equation_names_a_real_function():
    named = re.findall(r"`(\w+)\.(\w+)`", (ROOT / "docs" / "laws.md").read_text("utf-8"))
    assert len(named) > 20
    for module, function in named:
        layer = "simulation" if module in ("kinematics", "command") else "guidance"
        assert callable(getattr(importlib.import_module(f"tadef_ros.{layer}.{module}"), function))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_architecture_names_real_files():
    named = re.findall(
        r"`([\w/]+(?:/|\.py))`", (ROOT / "docs" / "architecture.md").read_text("utf-8")
    )
    assert [name for name in named if not (ROOT / "tadef_ros" / name).exists()] == ["test/"]
