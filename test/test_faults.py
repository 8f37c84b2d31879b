import copy
import json
import pickle
from pathlib import Path

from tadef_ros.api import load_run, load_scenario, run_scenario
from tadef_ros.faults import NO_FAULT, Fault, FaultKind
from tadef_ros.results.folder import claim, save_tables

MANUAL = (Path(__file__).parents[1] / "docs" / "faults.md").read_text("utf-8")


def test_a_fault_is_a_value_that_reads_as_its_sentence():
    fault = Fault(FaultKind.POSITION_JUMPED, "evader", distance=0.254)
    for one in (fault, copy.deepcopy(fault), pickle.loads(pickle.dumps(fault))):
        assert one == "the evader's position jumped by 0.25 m"
        assert (one.kind.word, one.vehicle) == ("position_jumped", "evader")
        assert one.figures == {"distance": 0.254}
    assert not NO_FAULT


def test_the_manual_explains_every_kind():
    assert [kind.word for kind in FaultKind if f"`{kind.word}`" not in MANUAL] == ["none"]


def saved(**changes):
    run = run_scenario(load_scenario("room", changes))
    save_tables(run, claim(Path("out"), "", run.scenario))
    return json.loads(Path("out/result.json").read_text("utf-8"))


def test_a_sound_run_has_no_fault():
    assert saved()["fault"] is load_run("out").result.fault is None


def test_the_result_names_the_fault_and_an_earlier_one_has_the_kind_other():
    content = saved(**{"evader.law": "math:sqrt"})
    assert (content["fault"], content["fault_vehicle"]) == ("law_failed", "evader")
    assert load_run("out").result.fault == "law_failed"
    earlier = {key: value for key, value in content.items() if not key.startswith("fault")}
    Path("out/result.json").write_text(json.dumps(earlier))
    assert load_run("out").result.fault == "other"
