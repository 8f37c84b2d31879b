"""How a law is named, found, imported and given its gains and its memory."""

import json
import os
import sys
from functools import partial
from pathlib import Path

import pytest
from support import laws as mine

from tadef_ros.errors import InputError
from tadef_ros.guidance import catalogue, defender, users_law
from tadef_ros.guidance.catalogue import (
    SHIPPED,
    describe_gains,
    find_law,
    make_gains,
    units_of_gains,
    where_defined,
    where_it_failed,
)
from tadef_ros.guidance.gains import NavigationGains
from tadef_ros.guidance.memory import afresh, remembers
from tadef_ros.guidance.users_law import UsersLaw, holds_module, import_from, name_of
from tadef_ros.scenario.loading import default_scenario


@pytest.fixture(autouse=True)
def nothing_remembered(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [place for place in sys.path if place])
    monkeypatch.setattr(users_law, "_added", set())
    describe_gains.cache_clear()
    catalogue._users_gains.cache_clear()
    before = set(sys.modules)
    yield
    written = {path.stem for path in tmp_path.rglob("*")}
    for name in set(sys.modules) - before:
        if name.partition(".")[0] in written:
            del sys.modules[name]


def write(path, text=""):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def test_every_gain_has_a_description_and_a_range_that_holds_its_default():
    for role, laws in SHIPPED.items():
        for name in laws:
            defaults = default_scenario().agent(role).gains.get(name, {})
            assert describe_gains(role, name).keys() == defaults.keys()
            for gain, (description, low, high) in describe_gains(role, name).items():
                assert description
                assert low <= defaults[gain] <= high


def test_a_shipped_law_is_found_with_the_units_of_its_gains():
    assert find_law("defender", "paper") is defender.paper
    assert units_of_gains("defender", "paper")["c"][:2] == (1, -1)  # a speed
    assert units_of_gains("defender", "pn") == {}


@pytest.mark.parametrize(
    ("is_located", "found"), [(True, "beside"), (False, "here"), (None, "here")]
)
def test_the_working_directory_comes_first_unless_a_laws_folder_is_known(is_located, found):
    for folder, word in ((".", "here"), ("theirs", "beside")):
        write(f"{folder}/twin.py", f"def law(): return '{word}'")
    name = "twin:law"
    if is_located is not None:
        name = UsersLaw.beside(name, Path("theirs"), is_located=is_located)
    assert find_law("defender", name, "theirs")() == found


def test_gains_are_named_tuples_and_a_users_are_of_one_type_so_that_they_compile_once():
    assert type(make_gains("defender", "pn", {"navigation": 3})) is NavigationGains
    first, second = (make_gains("defender", "a:b", {"k": k, "d": 2}) for k in (1, 3))
    assert repr(first) == "Gains(k=1, d=2)"
    assert type(first) is type(second)


def test_only_a_class_or_a_third_positional_argument_without_a_setting_is_memory():
    with_memory = [
        mine.Filtered,
        lambda s, g, kept: 0,
        lambda s, g, kept, /: 0,
        lambda s, g, memory=None: 0,
    ]
    without = [
        max,
        lambda s, g: 0,
        lambda s, g, other=None: 0,
        lambda s, g, memory=3: 0,
        lambda s, g, *more: 0,
        lambda s, g, *, memory: 0,
    ]
    assert all(map(remembers, with_memory))
    assert not any(map(remembers, without))


def test_each_run_has_its_own_64_zeros_or_its_own_instance():
    def law(situation, gains, memory):
        memory[0] += 1
        return situation, gains, memory.tolist()

    first = afresh(law)
    assert first("s", "g") == afresh(law)("s", "g") == ("s", "g", [1] + [0] * 63)
    assert first("s", "g")[2][0] == 2
    assert type(afresh(mine.Filtered)) is mine.Filtered
    assert afresh(mine.navigation) is mine.navigation


def test_the_name_of_a_function_a_class_or_an_instance():
    def named(module, **attributes):
        def law(): ...

        law.__module__, law.__name__ = module, "<My_law>"
        vars(law).update(attributes)
        return name_of(law)

    assert name_of(mine.navigation) == "support.laws:navigation"
    assert name_of(mine.navigation).definition is mine.navigation
    assert name_of(mine.Filtered) == name_of(mine.Filtered()) == "support.laws:Filtered"
    assert named("<Run.path>") == "Run.path:My_law"
    assert named(None) == "__main__:My_law"
    assert named("a", shipped_name="pn") == "pn"


def test_a_name_keeps_the_first_folder_that_it_is_given():
    name = UsersLaw.beside("a:b", Path("first"))
    assert (name, name.folder, name.definition) == ("a:b", Path.cwd() / "first", None)
    assert UsersLaw.beside(name, Path("second")).folder == Path.cwd() / "first"


def test_a_name_that_knows_its_law_needs_no_import():
    def law(situation, gains): ...

    assert find_law("evader", name_of(law)) is law


def test_a_module_is_sought_in_the_working_directory_then_by_its_scenario_then_in_the_folder():
    places = {".": ["one"], "scenario": ["one", "two"], "study": ["one", "two", "three"]}
    for place, modules in places.items():
        for module in modules:
            write(f"{place}/{module}.py", f"law = lambda: {place!r}")
    names = (UsersLaw.beside(f"{module}:law", Path("scenario")) for module in places["study"])
    assert [find_law("evader", name, "study")() for name in names] == list(places)


def test_without_a_folder_only_the_working_directory_is_added_and_after_what_is_installed():
    before = list(sys.path)
    assert find_law("evader", "json:loads") is json.loads
    assert sys.path == [*before, str(Path.cwd())]


def test_the_latest_folders_come_first_among_ours_and_the_users_own_keep_their_place():
    a, b, c, own = (Path.cwd() / name for name in ("a", "b", "c", "own"))
    sys.path.insert(0, str(own))
    before = list(sys.path)
    import_from("json", [a, b])
    import_from("json", [c, own, b, c])
    assert sys.path == [*before, str(c), str(b), str(a)]


def test_only_namesakes_from_an_earlier_folder_are_imported_again(monkeypatch):
    for path in ("a/pack/__init__", "a/pack/sub/deep", "a/only_a", "a/json"):
        write(f"{path}.py")
    for path in ("b/pack/__init__", "b/pack/sub/deep", "b/json", "b/blocked"):
        write(f"{path}.py")
    monkeypatch.setitem(sys.modules, "blocked", None)
    kept = import_from("only_a", [Path("a")])
    for folder in "aba":
        found = import_from("pack.sub.deep", [Path(folder)])
        assert Path(found.__file__) == Path.cwd() / folder / "pack/sub/deep.py"
    assert [sys.modules[name] for name in ("only_a", "json", "blocked")] == [kept, json, None]
    assert import_from("pack.sub.deep", [Path("a"), Path("c")]) is found


def test_a_package_needs_no_init_file_to_be_told_from_its_namesake():
    for folder in "ab":
        write(f"{folder}/bare/law.py", f"FOLDER = {folder!r}")
        assert folder == import_from("bare.law", [Path(folder)]).FOLDER


def test_what_is_installed_in_a_venv_inside_an_earlier_folder_stays():
    write("a/venv/installed.py")
    write("b/installed.py")
    sys.path.append(str(Path.cwd() / "a/venv"))
    assert import_from("installed", [Path("a")]) is import_from("installed", [Path("b")])


def test_a_folder_holds_a_module_if_it_has_its_top_package():
    write("a/pack/__init__.py")
    assert holds_module("a", "pack.sub.deep")
    assert not holds_module("a", "json")


def test_a_file_written_just_now_is_found():
    Path("a/__pycache__").mkdir(parents=True)  # or importing would change the folder's time
    write("a/first.py")
    import_from("first", [Path("a")])
    listed = Path("a").stat()
    write("a/second.py", "VALUE = 2")
    os.utime("a", ns=(listed.st_atime_ns, listed.st_mtime_ns))  # as within one tick of the clock
    assert import_from("second", [Path("a")]).VALUE == 2


def test_why_a_law_cannot_be_loaded():
    def refusal(name):
        with pytest.raises(InputError) as raised:
            find_law("evader", name)
        return str(raised.value).removeprefix("evader")

    write("exits.py", "\nraise SystemExit('bye')")
    write("odd.py", "number = 1\nclass Mute: ...")
    assert refusal("exits:law") == (
        f".law: cannot load 'exits:law': SystemExit: bye ({Path.cwd() / 'exits.py'}, line 2)"
    )
    assert refusal("__main__:gone") == (
        ".law: cannot load '__main__:gone': "
        "it was defined in a notebook or a script; to use it here, put it in a module"
    )
    assert refusal("odd:number") == ".law: 'odd:number' is not a function or a class"
    assert (
        refusal("odd:Mute") == ".law: the class 'odd:Mute' needs __call__(self, situation, gains)"
    )


def test_a_class_may_inherit_its_call():
    class Heir(mine.Filtered): ...

    assert find_law("evader", name_of(Heir)) is Heir


def test_where_a_law_is_defined():
    write("placed.py", "def law(): ...\nclass Law:\n  def __call__(self): ...")
    placed = import_from("placed", [Path()])
    laws = placed.law, placed.Law, placed.Law()
    assert list(map(where_defined, laws)) == [f" ({placed.__file__}, line {n})" for n in (1, 3, 3)]
    assert where_defined(partial(max)) == where_defined(None) == ""
    assert where_it_failed(ValueError(), placed.law) == where_defined(placed.law)


def test_a_failure_is_placed_in_the_last_frame_of_the_laws_author():
    with pytest.raises(json.JSONDecodeError) as raised:
        exec(compile("\nloads('')", "cell", "exec"), {"loads": json.loads})
    assert where_it_failed(raised.value) == " (cell, line 2)"
    # A law that comes from an installed package makes that package its author's.
    assert json.decoder.__file__ in where_it_failed(raised.value, json.loads)


def test_an_external_law_is_left_to_ros():
    with pytest.raises(InputError) as refusal:
        find_law("evader", "external")
    assert str(refusal.value) == (
        "evader.law: 'external' leaves the evader to a node of your own, so it can be flown only "
        "on ROS, by a launch or by tadef run --ros"
    )
