from pathlib import Path

import pytest

from tadef_ros.api import InputError, load_scenario, load_study, warnings_for
from tadef_ros.resources import shipped
from tadef_ros.scenario.loading import scenario_from_text, to_text
from tadef_ros.scenario.prepare import prepare

CLEAN = "# café\nmargin: 4.0\nlink: {delay: 0.001}\npursuer:\n  law: true_pn\n  bearing_deg: 45.0\n"


def load(content, reader=load_scenario):
    path = Path("mes scénarios", "essai 1.yaml")
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return reader(str(path))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("4.0", "4"),
        CLEAN.replace("4.0", '" 4.0 "'),
        CLEAN.replace("0.001", "1e-3"),
        CLEAN.replace("45.0", "045"),
        CLEAN.replace("true_pn", "True_PN"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("  law: true_pn", "  <<: {law: true_pn}"),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
    ],
)
def test_files_as_people_write_them(content):
    assert load(content) == load(CLEAN)
    assert type(load(content).margin) is float


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("margn: 4", "margn: unknown key; did you mean 'margin'"),
        ("defender: {sped: 4}", "defender.sped: unknown key; did you mean 'speed'"),
        ("defender: {gains: {paper: {zetta: 1}}}", "gains.paper.zetta: .*did you mean 'zeta'"),
        ("defender: {gains: {alpha: 1}}", "defender.gains.alpha: "),
        ("defender: {law: sample}", "defender.law: unknown law .* did you mean 'sampled'"),
        ("link:\n  loss: 0\n  loss: 1", "line 3: link.loss: duplicate key"),
        ("pursuer: {position: [1, 2], range: 3}", "pursuer: give 'position' or 'range', not both"),
        ("evader: {max_accel: 1, max_accel_g: 3}", "not both"),
        ("evader: {range: 3}", "evader.range: unknown key"),
        ("margin: 4,5", "margin: '4,5' has a comma"),
        ("link: {loss: 0,5}", "link.loss: a decimal comma"),
        ("evader: {position: [0,5, 1]}", "evader.position: expected 2 numbers"),
        ("margin: .nan", "margin: must be a finite number"),
        ("margin: true", "margin: expected a number"),
        ("margin:", "margin: has no value"),
        ("seed: 1.5", "seed: expected a whole number"),
        ("evader: {speed: -1}", "evader.speed: must not be negative"),
        ("evader: 5", "evader: this holds further keys"),
        ("link: {outages: [[3, 1]]}", "link.outages: .* ends before it starts"),
        ("format: 2", "format: .* newer"),
        ("# nothing\n", "empty"),
        ("- 1", "expected 'key: value' lines"),
        ("evader:\n\tspeed: 1", "line 2: .* not tabs"),
        (b"\x89PNG\x00\x01", "not a text file"),
        ("evader: {law: caf\xe9:f}".encode("cp1252"), "evader.law: this text is not UTF-8"),
        ("time_limit: 100000", "time_limit: .* the limit is 1,000,000"),
        pytest.param("#" * 1_000_001, "larger than the limit", id="size"),
        pytest.param("a: " + "[" * 5000, "nested deeper", id="nesting"),
        pytest.param(BOMB, "aliases expanded", id="aliases"),
        ("a: &a [*a]", "nested deeper"),
    ],
)
def test_a_bad_scenario_names_the_file_the_key_and_the_cause(content, message):
    with pytest.raises(InputError, match=f"essai 1.yaml.*{message}"):
        load(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("run: 5", "run: unknown key; did you mean 'runs'"),
        ("runs: 1e9", "runs: must be at most"),
        ("scenario: nowhere.yaml", "scenario: .*no such file"),
        ("vary: {defender.rnge: [0, 1]}", "defender.rnge: .*did you mean 'range'"),
        ("vary: {defender.speed: [-5, 400]}", "defender.speed: must not be negative"),
        ("vary: {margin: [6, 3]}", "margin: the lower bound"),
        ("vary: {defender.law: [0, 1]}", "defender.law"),
        ("vary: {link.enabled: [0, 1]}", "link.enabled"),
        ("vary: {rate_hz: [1, 5000], time_limit: [1, 300]}", "the limit is 1,000,000"),
    ],
)
def test_a_bad_study_does_too(content, message):
    with pytest.raises(InputError, match=f"essai 1.yaml.*{message}"):
        load(content, load_study)


def test_a_missing_file_or_name():
    with pytest.raises(InputError, match=r"gone\.yaml: no such file"):
        load_scenario("gone.yaml")
    with pytest.raises(InputError, match="did you mean 'default'"):
        load_scenario("defualt")


@pytest.mark.parametrize("name", shipped("scenarios"))
def test_a_resolved_scenario_reads_back_the_same(name):
    scenario = load_scenario(name, {"link.outages": [[1e-7, 2]], "defender.position": [0.1, 3]})
    assert scenario_from_text(to_text(scenario), "text") == scenario


def test_one_way_of_placing_replaces_the_other():
    load("evader: {position: [1, 1]}\npursuer: {position: [1, 501], max_accel: 7}")
    changed = load_scenario("mes scénarios/essai 1.yaml", {"pursuer.range": 100})
    assert prepare(changed).pursuer.start[:2] == pytest.approx((1, 101))
    assert prepare(changed).pursuer.max_accel == 7


def test_loading_imports_no_law():
    law = "no.such.module:law"
    scenario = load_scenario(changes={"evader.law": law, f"evader.gains.{law}.k": "2"})
    assert prepare(scenario).evader.gains.k == 2.0


@pytest.mark.parametrize(
    ("name", "changes", "warning"),
    [
        ("shared_pure_pn", {}, "Theorem 2 needs beta * kappa > 1 (it is 0.8)"),
        ("default", {"evader.gains.sampled.alpha": 1}, "Theorem 1 needs alpha * kappa < 1"),
        ("default", {"defender.gains.sampled.xi": 0}, "Theorem 2 needs xi > 0"),
        ("default", {"evader.law": "paper"}, "Theorem 1 needs epsilon_1 > 0.0262"),
        ("unshared_true_pn", {}, "Corollary 1 needs epsilon_3"),
        ("default", {"margin": 25}, "margin: this geometry cannot give 25 s"),
    ],
)
def test_warnings_name_the_condition(name, changes, warning):
    assert warning in "\n".join(warnings_for(load_scenario(name, changes)))


@pytest.mark.parametrize("name", ["default", "lab"])
def test_sound_scenarios_draw_no_warning(name):
    assert warnings_for(load_scenario(name)) == []
