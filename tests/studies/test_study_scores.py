"""Each study's claims, on made-up features: they find an effect, leak nothing, and ignore the processor."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from feature_rows import LABELS, QUICK, feature_rows
from release_records import record_for

from ecgrepro import Record
from ecgrepro.io.cohort import Entry
from ecgrepro.io.output import write_table
from ecgrepro.pipeline.assess import score_claims
from ecgrepro.pipeline.tables import claims_of
from ecgrepro.simulate.holter import fibrillation
from ecgrepro.simulate.rhythms import sinus_rhythm
from ecgrepro.studies.af_termination import features as af
from ecgrepro.studies.paf_prediction.alarms import with_alarms
from ecgrepro.studies.paf_prediction.settings import HolterSettings
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.time_vcg import features as vcg

PLAIN_PROCESSOR = {
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-AVX2",
    "NPY_DISABLE_CPU_FEATURES": " ".join(np._core._multiarray_umath.__cpu_dispatch__),
    "NUMBA_CPU_NAME": "generic",
}


def findings_of(study, rows):
    return score_claims(STUDIES[study], rows, STUDIES[study].evaluation(QUICK.get(study, {})))


def verdicts_of(study, rows):
    claims = claims_of({"study": study, "cohort": "made_up", "kind": "paper"}, findings_of(study, rows))
    return claims.query("method == 'paper'").groupby("claim")["verdict"].first()


@pytest.mark.parametrize(("study", "claim"), [("af_termination", "set_a"), ("paf_prediction", "sensitivity_5min")])
def test_a_plain_effect_is_consistent_with_the_paper_and_noise_is_not(study, claim):
    assert verdicts_of(study, feature_rows(study, effect=3))[claim] == "consistent"
    assert verdicts_of(study, feature_rows(study, effect=0))[claim] == "not reproduced"


@pytest.mark.parametrize("study", LABELS)
def test_a_held_out_subjects_label_does_not_change_its_scores(study):
    rows = feature_rows(study, tested=4)
    flipped = rows.assign(label=rows["label"].mask(rows["subject"] == "s17", LABELS[study][0]))
    before, after = (
        findings_of(study, table)
        .predictions_table()
        .query("protocol == 'subject-held-out' and method != 'pooled_folds'")
        .query("subject == 's17' and (record == 'r35' or record.isna())")
        .set_index(["claim", "method"])["score"]
        .dropna()
        for table in (rows, flipped)
    )
    both = before.index.intersection(after.index)
    assert set(both.get_level_values("method")) >= set(STUDIES[study].methods)
    pd.testing.assert_series_equal(before[both], after[both])


def test_an_alarms_threshold_is_set_on_other_patients():
    slide = pd.DataFrame({"subject": list("aabbcc"), "end": np.arange(6.0), "score": np.arange(6.0)})
    episodes = pd.DataFrame({"subject": ["a"], "start": [1e6]})
    louder = slide.assign(score=slide["score"] + 100 * (slide["subject"] == "c"))
    before, after = (with_alarms(table, episodes, HolterSettings())["threshold"] for table in (slide, louder))
    assert (before == after).tolist() == [False] * 4 + [True] * 2


@pytest.mark.parametrize("study", ["wpw_side", "fat_focus"])
def test_a_sides_short_name_is_that_side(study):
    typed = ["L", "left-sided", "چپ", "R", "Right sided", "راست"]
    assert list(map(STUDIES[study].label, typed)) == ["left"] * 3 + ["right"] * 3


def test_af_is_measured_at_the_end_of_a_long_record():
    early, late = (fibrillation(2, 0, hz, seconds=20)[0] for hz in (7, 5))
    record = Record(np.vstack([early.signal, late.signal]), early.fs, early.leads)
    settings = af.FeatureSettings(methods=["best"], seconds=20, outside_methods=False)
    assert af.extract(record, Entry("", ""), settings)[0]["peak_frequency"] == pytest.approx(5, abs=0.3)
    assert STUDIES["af_termination"].module("filter").stretch_needed(Entry("", ""), settings) == ("last", 20)


@pytest.mark.parametrize(("error_mv", "share"), [(0, 1), (0.02, 0)])
def test_the_vectorcardiograms_geometry_fails_when_a_lead_is_off_by_microvolts(error_mv, share):
    record = sinus_rhythm(1).record
    signal = record.signal.round(3)
    signal[:, 2] = signal[:, 1] - signal[:, 0] + error_mv * np.sin(np.arange(len(signal)))
    rows = pd.DataFrame(vcg.extract(Record(signal, record.fs, record.leads), Entry("", ""), {}))
    who = dict.fromkeys(("record", "recording", "subject"), "a") | {"label": "normal", "split": ""}
    claims = findings_of("time_vcg", rows.assign(**who)).claims_table().set_index("claim")["value"]
    assert (claims["pairs_agree"], claims["projections"]) == (share, share)


def nudged(values):
    """Each value, changed in its last bit."""
    return np.nextafter(values, np.random.default_rng(1).choice([-np.inf, np.inf], np.shape(values)))


def written_results(folder, change=lambda values: values):
    """The text of every study's scores, and of the features of one record of each."""
    tables = {}
    for study in LABELS:
        rows = feature_rows(study, effect=0.2)
        numbers = rows.select_dtypes("floating")
        rows[list(numbers)] = change(numbers.to_numpy())
        tables[f"{study}-scores"] = findings_of(study, rows).predictions_table()
    record = record_for("af_termination", 1)
    record = Record(change(record.signal), record.fs, record.leads)
    tables["features"] = pd.DataFrame(af.extract(record, Entry("", ""), {"frequency_step": 4, "segment_seconds": None}))
    for name, table in tables.items():
        write_table(table, Path(folder, name))
    return {path.name: path.read_text().splitlines() for path in Path(folder).iterdir()}


@pytest.fixture(scope="module")
def usual_results(tmp_path_factory):
    return written_results(tmp_path_factory.mktemp("usual"))


@pytest.mark.xdist_group("processor")
def test_the_last_bit_of_an_input_changes_no_written_digit(usual_results, tmp_path):
    assert written_results(tmp_path, nudged) == usual_results


@pytest.mark.xdist_group("processor")
def test_a_processor_without_vector_instructions_writes_the_same_digits(usual_results, tmp_path):
    program = f"from {__name__} import written_results; written_results({str(tmp_path)!r})"
    environment = os.environ | PLAIN_PROCESSOR | {"PYTHONPATH": os.pathsep.join(sys.path)}
    subprocess.run([sys.executable, "-c", program], env=environment, check=True)
    assert {path.name: path.read_text().splitlines() for path in tmp_path.iterdir()} == usual_results
