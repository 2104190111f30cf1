import re
import tomllib

import pandas as pd
import pytest

from ecgrepro import InputError, __version__
from ecgrepro.pipeline.config import HOME, declared_defaults, descriptions, flatten, load_config, read_yaml, schema
from ecgrepro.pipeline.generate import generated_files
from ecgrepro.pipeline.plan import MAIN, Plan
from ecgrepro.studies import STUDIES
from ecgrepro.studies.catalog import page

PROJECT = tomllib.loads((HOME / "pyproject.toml").read_text())["project"]
KEYS = {key for key, _ in flatten(read_yaml(HOME / "config/config.yaml"))} - {"time_vcg.evaluation"}


def schema_keys(rule, prefix=""):
    if "properties" not in rule:
        return {prefix[:-1]}
    return {key for name, part in rule["properties"].items() for key in schema_keys(part, f"{prefix}{name}.")}


def test_the_config_file_the_schema_and_the_key_tables_are_up_to_date():
    assert [path.name for path, text in generated_files().items() if path.read_text(encoding="utf-8") != text] == []
    assert KEYS == schema_keys(schema()) == set(descriptions())
    assert load_config({}) | {"sweeps": {}} == declared_defaults()


def test_every_key_is_used():
    code = "".join(path.read_text() for folder in ("src", "scripts") for path in (HOME / folder).rglob("*.py"))
    for key in KEYS:
        leaf = key.rpartition(".")[2]
        assert re.search(rf'"{leaf}"|\.{leaf}\b', code), key


def test_a_rule_that_spans_two_keys_names_their_group():
    with pytest.raises(InputError, match=r"af_termination\.evaluation\.mlp: needs one activation"):
        load_config({"af_termination": {"evaluation": {"mlp": {"hidden": [5]}}}})


def test_all_faults_are_listed_with_the_nearest_key():
    changes = {
        "sead": 1,
        "engine": "refrence",
        "wpw_side": {"features": {"recurence_rate": 1, "band": [9, 1], "rate": "0,5"}},
    }
    with pytest.raises(InputError) as error:
        load_config(changes)
    for cause in ("'seed'?", "'reference'?", "'recurrence_rate'?", "from low to high", "decimal point"):
        assert cause in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_values_are_typed_by_the_schema(tmp_path, encoding):
    text = "# تنظیمات\r\nmirror: 007\r\nengine: Reference\r\nfat_focus: {evaluation: {tolerance: 1e-3, unit_norm: No}}"
    (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
    config = load_config(read_yaml(tmp_path / "c.yaml"))
    assert (config["mirror"], config["engine"]) == ("007", "reference")
    assert config["fat_focus"]["evaluation"].items() >= {"tolerance": 0.001, "unit_norm": False}.items()


@pytest.mark.parametrize(
    ("text", "cause"), [("seed: 1\nseed: 2", "twice"), ("a: [", "not valid YAML"), ("- a", "key: value")]
)
def test_a_broken_file_is_named(tmp_path, text, cause):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError, match=f"c.yaml.*{cause}"):
        read_yaml(tmp_path / "c.yaml")


def test_sweep_variants_share_the_steps_on_which_they_agree():
    grid = {"wpw_side.features.min_line": [2, 3], "wpw_side.evaluation.neighbours": [1, 3]}
    plan = Plan({"sweeps": {"mine": {"study": "wpw_side", "claim": "lo_sfs", "grid": grid}}})
    analyses = [variant.analysis for variant in plan.variants["mine"]]
    assert len(plan.sweep_groups("mine")) == 2
    assert [variant.is_default for variant in plan.variants["mine"]] == [False, True, False, False]
    assert len({analysis.checked for analysis in analyses}) == 1
    assert analyses[0].features == plan.analysis(MAIN, "wpw_side", "simulated").features
    assert all(len(plan.variants[name]) >= 48 for name in plan.active_sweeps(in_report=True))


def test_a_sweep_varies_the_parameters_of_a_users_method(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").touch()
    (tmp_path / "c.yaml").write_text(
        "own_methods: {mine: {study: wpw_side, source: mine.py, parameters: {C: 1, tol: 1e-3, on: true, loss: l2}}}\n"
        "sweeps: {c: {study: wpw_side, claim: lo_sfs, grid: {own_methods.mine.parameters.C: [0.5, 1, null]}}}"
    )
    settings = read_yaml(tmp_path / "c.yaml")
    variants = Plan(settings).variants["c"]
    parameters = [variant.analysis.config["own_methods"]["mine"]["parameters"] for variant in variants]
    assert repr(parameters) == repr([{"C": c, "tol": 0.001, "on": True, "loss": "l2"} for c in (0.5, 1, None)])
    assert [(v.is_default, *v.own_methods) for v in variants] == [(False, "mine"), (True, "mine"), (False, "mine")]
    for key, words in (("mien.parameters.C", "did you mean 'mine'"), ("mine.source", "only the parameters")):
        settings["sweeps"]["c"]["grid"] = {f"own_methods.{key}": [1]}
        with pytest.raises(InputError, match=words):
            Plan(settings)


def test_a_sweep_over_an_unknown_key_is_refused():
    with pytest.raises(InputError, match=r"(?s)sweep 'mine'.*'seed'"):
        Plan({"sweeps": {"mine": {"study": "wpw_side", "claim": "lo_sfs", "grid": {"sed": [1]}}}})


@pytest.mark.parametrize("study", STUDIES)
def test_every_figure_has_a_caption(study):
    assert set(STUDIES[study].function("figures", "FIGURES") or ()) == set(page(study)["figures"])


def test_every_measured_claim_is_described():
    claims, expected = (pd.read_csv(HOME / f"config/{name}.tsv", sep="\t") for name in ("claims", "expected"))
    measured = set(expected.dropna(subset="method").query("protocol != 'leaderboard'")["item"])
    assert measured | {"site"} == set(claims["claim"])  # only a lab's own cohort labels a pathway's site
    assert claims["source"].notna().all()


def test_one_version():
    assert __version__ == PROJECT["version"] == read_yaml(HOME / "CITATION.cff")["version"]
