"""What the releases offered and stored. The files in data/release come from 6952bb0, or the commit named."""

import inspect
import json
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
from feature_rows import LABELS, QUICK, feature_rows, first_task
from release_records import record_for

from ecgrepro._runtime.paths import HOME
from ecgrepro.commands.predict import predict_record
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.io.cohort import Entry
from ecgrepro.models.stored import load_model
from ecgrepro.pipeline.assess import score_claims
from ecgrepro.pipeline.config import flatten, load_config, read_yaml
from ecgrepro.studies import registry
from ecgrepro.studies.rows import part_named

RELEASE = Path(__file__).parent / "data/release"
SCORES = json.loads((RELEASE / "scores.json").read_text())
STUDIES = ["af_termination", "paf_prediction", "time_vcg", "wpw_side", "fat_focus"]


@pytest.mark.parametrize("listing", ["names.tsv", "names-4928f43.tsv", "names-bd16cf3.tsv"])
def test_every_name_imports_from_its_old_place_with_its_old_arguments(listing):
    for line in (RELEASE / listing).read_text().splitlines():
        module, name, *arguments = line.split()
        found = getattr(__import__(module, fromlist=[name]), name)
        getattr(found, "model_rebuild", lambda: None)()  # a group of settings has no signature until it is built
        if arguments and arguments != ["args", "kwargs"]:
            assert [a for a in inspect.signature(found).parameters if a in arguments] == arguments, line


def test_its_config_file_opens_whole():
    stored = read_yaml(RELEASE / "config.yaml")
    config = dict(flatten(load_config(stored)))
    for key, text in flatten(stored):
        if isinstance(text, str):
            assert json.dumps(config[key]).strip('"') in (text, f"{text}.0"), key


@pytest.mark.parametrize("name", SCORES)
def test_its_models_score_as_they_did(name):
    model = load_model(RELEASE / f"{name}.json")
    for seed, (label, score) in enumerate(SCORES[name], 20):
        found = predict_record(model, record_for(model["study"], seed), Entry("", ""))
        assert found == (label, pytest.approx(score, abs=1e-4))


def test_its_targets_and_rule_names_remain(tmp_path, command):
    listed = {line.split()[0] for line in command(tmp_path, "run", "--list-rules").stdout.splitlines() if line.strip()}
    targets = "all demo cohorts sweep check check_demo update_expected update_expected_demo".split()
    assert listed >= {*targets, *STUDIES, *(f"{study}_{step}" for study in STUDIES for step in ("tables", "figures"))}


def test_every_released_table_keeps_its_columns():
    for line in (RELEASE / "columns.tsv").read_text().splitlines():
        path, *columns = line.split("\t")
        assert set((HOME / path).read_text().partition("\n")[0].split("\t")) >= set(columns), path


def test_the_released_ways_of_scoring_af_give_the_runners_scores():
    from ecgrepro.studies.af_termination import best, outside
    from ecgrepro.studies.af_termination.methods import rule

    study, rows, findings = registry.STUDIES["af_termination"], feature_rows("af_termination"), Findings()
    settings = study.evaluation(QUICK["af_termination"])
    outside.evaluate(findings, part_named(rows, "outside"), settings)
    rule.evaluate(findings, part_named(rows, "rule"), "set_a", settings)
    best.evaluate_task(findings, part_named(rows, "best"), "set_a", "N", settings.folds, 0)
    assert {claim[1] for claim in findings.claims} == {"petrutiu", "alcaraz", "rule", "best"}
    assert set(findings.claims) <= set(score_claims(study, rows, settings).claims)


@pytest.mark.parametrize("study", LABELS)
def test_a_released_method_object_still_fits_and_trains(study):
    method, rows = import_module(f"ecgrepro.studies.{study}.methods.paper").METHOD, feature_rows(study, effect=3)
    settings, classes = registry.STUDIES[study].evaluation(QUICK[study]), first_task(study).classes
    own, columns = method.features(rows)
    x, y, subjects = (
        own[list(columns)].to_numpy(),
        (own["label"] == LABELS[study][1]).to_numpy(),
        own["subject"].to_numpy(),
    )
    scorer = method.fit(settings, classes)(
        SimpleNamespace(x=x, y=y, subjects=subjects, groups=subjects, columns=columns)
    )
    assert ((scorer(x) > 0) == y).all()
    assert set(method.train(rows, settings)["inputs"]) == set(columns)
