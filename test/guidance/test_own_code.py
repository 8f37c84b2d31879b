import json
import site
import sys
import sysconfig
from pathlib import Path
from types import ModuleType

import pytest
from support import laws as mine

from tadef_ros.api import laws
from tadef_ros.guidance import own_code
from tadef_ros.guidance.own_code import is_own, is_own_module


@pytest.fixture(autouse=True)
def library_folders_afresh():
    own_code._library_folders.cache_clear()
    yield
    own_code._library_folders.cache_clear()


def test_a_module_is_the_authors_unless_it_is_a_library_other_than_the_laws_own(monkeypatch):
    folders = {name: f"/{name}" for name in ("stdlib", "purelib", "platlib")}
    monkeypatch.setattr(sysconfig, "get_paths", lambda: folders)
    monkeypatch.setattr(site, "getsitepackages", lambda: ["/site"])
    monkeypatch.setattr(site, "getusersitepackages", lambda: "/user")

    def own(name, file, law=mine.navigation):
        module = ModuleType(name)
        module.__file__ = file
        with monkeypatch.context() as patch:
            patch.setitem(sys.modules, name, module)
            return is_own_module(name, law)

    for folder in (*folders.values(), "/site", "/user"):
        assert not own("library", f"{folder}/library.py")
    assert own("helpers", "/home/helpers.py")
    assert own("statistics", "/home/statistics.py")
    assert own("made_in_memory", None)
    assert not own("itertools", None)
    assert own("__main__", "/site/runner.py")
    assert own("support.deep.helpers", "/site/support/deep/helpers.py")
    assert not own("tadef_ros.guidance.evader", "/home/evader.py", laws.evader.paper)


def test_a_function_a_module_or_an_instance_belongs_where_it_was_defined():
    assert all(is_own(thing, None) for thing in (mine, mine.navigation, mine.Filtered()))
    assert not any(is_own(thing, None) for thing in (json, json.loads, json.JSONDecoder(), 1))
    assert is_own(json.JSONDecoder(), json.loads)
    nameless = mine.Filtered()
    nameless.__module__ = None
    assert is_own(nameless, None)


def test_a_folder_whose_name_only_begins_like_a_librarys_is_the_users():
    outermost = Path(min(own_code._library_folders(), key=len))
    assert own_code.is_library_file(outermost / "mine.py")
    assert not own_code.is_library_file(Path(f"{outermost}_laws", "mine.py"))
