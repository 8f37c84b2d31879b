"""What a law can reach. A miss here would let a study fly an outdated compiled law."""

import math
import re

import numpy as np
import pytest
from support import laws as mine

from tadef_ros.api import laws
from tadef_ros.scenario.dependencies import Dependencies, enclosed, names_in

IMPORTS = "import cmath, collections, functools, json, math, types, typing\n"


def defined(source):
    space = {"__name__": "__main__", "np": np, "laws": laws}
    exec(IMPORTS + source, space)
    return space


def is_clear(found):
    return not found.opaque


LAW = """
import types, typing
helpers = types.ModuleType("helpers")
helpers.SCALE = 2.0
GAIN, TABLE, UNUSED = 4.0, np.array([1.0, 2.0]), 1
class Pair(typing.NamedTuple):
    first: float = 6.0
def made(offset):
    return lambda: offset
shift = made(0.5)
def inner(x, module, power=3):
    return math.sin(x) ** power * module.SCALE + shift() + Pair().first
def law(s, g):
    return GAIN * inner(TABLE[1], helpers) + laws.defender.pn(s)
"""


def test_the_fingerprint_follows_all_that_a_law_reads_and_nothing_else():
    def fingerprint(old="", new=""):
        found = Dependencies(defined(LAW.replace(old, new))["law"])
        assert is_clear(found)
        return found.fingerprint

    edits = [("4.0", "4"), ("2.0]", "2.5]"), ("SCALE = 2", "SCALE = 3"), ("0.5", "0.6")]
    edits += [("=3", "=2"), ("sin", "cos"), ("GAIN *", "GAIN /"), (".pn", ".paper"), ("6.0", "7.0")]
    assert len({fingerprint(), *(fingerprint(*edit) for edit in edits)}) == len(edits) + 1
    assert fingerprint() == fingerprint("), 1\n", "), 2\n# a comment\n")


def test_a_librarys_function_is_opaque():
    assert Dependencies(mine.uncompilable).opaque == [mine.Decimal]


def reading(source):
    """Survey a law that reads `x`."""
    return Dependencies(defined(f"{source}\ndef law(s, g): return x")["law"])


# In each, `x` is different with what is before the bar in <|> than with what is after it.
VALUES = [
    "x = <1|True>",
    "x = <None|...>",
    "x = <1j|2j>",
    "x = <'a'|'b'>, b'c', range(2)",
    "x = np.float32(<1|2>), np.dtype('f8')",
    "x = np.zeros(2, <'f8'|'i8'>)",
    "x = np.zeros(<(2, 3)|(3, 2)>)",
    "x = np.arange(2000.0); x[1000] = <1|2>",
    "x = <[1]|(1,)>",
    "x = [<1|2>]",
    "x = <list|collections.deque>([1])",
    "x = collections.deque([<1|2>])",
    "x = {<1|2>}",
    "x = <set|frozenset>([1])",
    "x = {'a': <1|2>}",
    "x = {<'a'|'b'>: 1}",
    "x = collections.namedtuple('N', <'a'|'b'>)(1)",
    "a, b = [], []; x = a, b, <a|b>",
    "x = [<1|2>]; x.append(x)",
    "x = np.random.default_rng(<1|2>)",
]
FUNCTIONS = [
    "x = math.<sin|cos>",
    "x = <math|cmath>.sqrt",
    "from tadef_ros.guidance import state\nx = state.<State|Agents>",
    "x = lambda a: a <+|-> a",
    "x = lambda <a|b>: 0",
    "x = lambda a: a.<real|imag>",
    "x = <math|np>",
    "x = laws.<evader|defender>.sampled",
    "x = functools.partial(<min|max>, 1)",
    "x = functools.partial(min, <1|2>)",
    "x = functools.partial(min, default=<1|2>)",
    "def x(a, <b|*, b>): return a",
    "def x(a, b=<1|2>, c=3): return a",
    "def x(a, <b=1, c=2|b, c=2>): return a",
    "def x(*, a=<1|2>): return a",
    "def x(): ...\nx.kept = <1|2>",
    "def x(): return lambda: y\ny = <1|2>",
    "m = types.ModuleType('m'); m.k = <1|2>\ndef x(): return getattr(m, 'k')",
    "m = types.ModuleType('m'); m.n = types.ModuleType('n'); m.n.k = <1|2>\nx = lambda: m.n.k",
    "m = types.ModuleType('m'); m.f = lambda a: a.k; m.k = <1|2>\nx = lambda: m.f(m)",
    "m = types.ModuleType('m'); m.k = <1|2>; k = 3\nx = lambda: m.k + k",
    "a, b = map(types.ModuleType, 'mm'); a.k = <1|2>; b.k = 3\nx = lambda: a.k + b.k",
    "t = [<1|2>]\ndef f(): return t\nx = lambda: f() + t",
    "x = (lambda: 0), (lambda: 0); x[0].k = <1|2>; x[1].k = 3",
    "def of(k): return lambda: k\nx = of(<1|2>), of(3)",
    "def x():\n  <a()\n  try: b()|try: a(); b()>\n  except E: 0",
]
CLASSES = [
    "class x: k = <1|2>",
    "class x: _k = <1|2>",
    "class x:\n  def __init__(self): self.k = <1|2>",
    "class x:\n  def __call__(self): return <1|2>",
    "class x:\n  @staticmethod\n  def f(): return <1|2>",
    "class x:\n  @classmethod\n  def f(cls): return <1|2>",
    "class B: k = <1|2>\nclass x(B): ...",
    "class C: k = <1|2>\nx = C()",
    "class C: ...\nx = C(); x.k = <1|2>",
    "class C:\n  def f(self): ...\nc = C(); c.k = <1|2>; x = c.f",
    "class C:\n  def f(self): 1\n  def g(self): return 2\nx = C().<f|g>",
    "def of(n):\n  class C: k = n\n  return C\nx = of(<1|2>), of(3)",
    "class x(typing.NamedTuple): <a|b>: int",
    "class x(typing.NamedTuple):\n  a: int\n  def f(self): return <1|2>",
]


def either(template):
    return (re.sub(r"<([^|]*)\|([^>]*)>", side, template) for side in (r"\1", r"\2"))


@pytest.mark.parametrize("templates", [VALUES, FUNCTIONS, CLASSES], ids=["values", "code", "types"])
def test_each_difference_changes_the_fingerprint_and_defining_it_again_does_not(templates):
    for template in templates:
        first, second = either(template)
        one, again, other = map(reading, (first, first, second))
        assert is_clear(one), template
        assert one.fingerprint == again.fingerprint != other.fingerprint, template
        assert re.fullmatch("[0-9a-f]{16}", one.fingerprint)


def test_what_cannot_change_a_result_leaves_the_fingerprint():
    for template in (
        "x = set([<0, 8|8, 0>])",
        "__version__ = <1|2>\ndef x(): return __version__",
        "class x: <'one docstring'|'another'>",
    ):
        assert len({reading(source).fingerprint for source in either(template)}) == 1, template


def test_a_constant_of_a_stable_library_is_read_too(monkeypatch):
    before = reading("x = lambda: math.tau")
    monkeypatch.setattr(math, "tau", 6.0)
    assert reading("x = lambda: math.tau").changed_since(before) == ["tau"]


def test_what_cannot_be_looked_into_is_opaque_and_known_by_its_name():
    for source in (
        "x = json",
        "x = json.loads",
        "x = json.JSONDecoder()",
        "x = object()",
        "x = np.array([None])",
        "x = np.polynomial.Polynomial([1])",
        "class C: __slots__ = ()\nx = C()",
    ):
        space = defined(f"{source}\ndef law(s, g): return x")
        found = Dependencies(space["law"])
        assert list(map(id, found.opaque)) == [id(space["x"])], source
    assert reading("x = json.loads").fingerprint != reading("x = json.dumps").fingerprint


def test_each_changed_value_is_named_once():
    space = defined(
        "m = types.ModuleType('m'); m.k = k = same = 1\n"
        "class Law:\n  count = 0\n  def __call__(self, s, g, seen=[]): return k, m.k, same\n"
        "law = Law()"
    )
    law = space["law"]
    before = Dependencies(law)
    assert Dependencies(law).changed_since(before) == []
    space["k"] = space["m"].k = type(law).count = law.last = 2
    law.__call__.__defaults__[0].append(1)
    type(law).__call__.calls = 1
    changed = Dependencies(law).changed_since(before)
    assert sorted(changed) == [
        "Law.count",
        "__call__.calls",
        "k",
        "seen",
        "the law's own attributes",
    ]


def test_a_value_is_found_by_where_it_lies_and_its_name():
    found = reading("m = types.ModuleType('m'); m.k = 1\ndef x(n=2): return m.k").found
    assert {(place.partition(" ")[0], name) for place, name in found} == {
        ("", "the law's own attributes"),
        ("__main__", "x"),
        ("__main__", "m"),
        ("x", "n"),
        ("m", "k"),
    }


def test_a_law_in_an_installed_package_is_followed_through_that_package():
    space = {"__name__": "json.laws"}
    exec("class Part: k = 1\npart = Part()\ndef law(s, g): return part.k", space)
    found = Dependencies(space["law"])
    assert not found.opaque
    assert "Part.k" in {name for _, name in found.found}


def test_the_names_in_code_include_those_of_inner_code_and_for_getattr():
    code = compile("a.b, lambda: c('d', 'not a name', 1)", "", "eval")
    assert sorted(names_in(code)) == ["a", "b", "c", "d"]


def test_an_enclosed_variable_that_is_not_assigned_yet_is_left_out():
    def inner():
        return early, late

    early = 1
    assert enclosed(inner) == {"early": 1}
    late = 2
    assert enclosed(inner) == {"early": 1, "late": 2}
