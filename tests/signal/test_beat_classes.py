import numpy as np
import pytest
from drawn import drawn_ecg, steady
from hypothesis import given
from hypothesis import strategies as st

from ecgrepro import Record
from ecgrepro.evaluation.events import detection_counts, detection_rates
from ecgrepro.signal.classification import _only_premature, classify_beats
from ecgrepro.simulate.holter import fibrillation, sinus_with_ectopy
from ecgrepro.validation import mitdb


def with_ectopics(fs):
    """A record, and its beats' kinds. An atrial beat resets the sinus node; a ventricular one does not."""
    kinds = np.array(list("NNNNNNSNNNNNVNN" * 6))
    beats = steady(0.85, len(kinds)) - 0.3 * np.cumsum(kinds == "S") - 0.3 * (kinds == "V")
    return Record(drawn_ecg(beats[kinds != "V"], fs, wide=beats[kinds == "V"]), fs, ["II"]), kinds.tolist()


@pytest.mark.parametrize("fs", [128, 250, 1000])
def test_each_kind_is_told_in_one_lead(fs):
    record, kinds = with_ectopics(fs)
    table = classify_beats(record)
    assert list(table.columns) == ["sample", "kind"]
    assert table["kind"].tolist() == kinds


@given(exponent=st.integers(-3, 3), sign=st.sampled_from([-1, 1]), other=st.sampled_from(["noise", "gap", "copy"]))
def test_gain_polarity_and_a_second_lead_change_nothing(exponent, sign, other):
    record, kinds = with_ectopics(128)
    lead = record.lead("II")
    noise = np.random.default_rng(0).normal(size=len(lead))
    second = {"noise": noise, "gap": np.where(np.arange(len(lead)) < 500, lead, np.nan), "copy": lead}[other]
    changed = Record(sign * 10.0**exponent * np.c_[second, lead], 128, ["a", "b"])
    assert classify_beats(changed)["kind"].tolist() == kinds


@pytest.mark.parametrize("patient", range(3))
def test_simulated_premature_atrial_beats_are_found(patient):
    record, premature = sinus_with_ectopy(patient, 0, 180, (0.05, 0.2))
    found = classify_beats(record).query("kind == 'S'")["sample"].to_numpy()
    assert detection_rates(**detection_counts(premature * 128, found, 128))["f1"] > 0.9


@pytest.mark.parametrize("patient", range(3))
def test_short_intervals_in_fibrillation_are_not_premature(patient):
    assert (classify_beats(fibrillation(patient, 0, 6.0, seconds=120)[0])["kind"] == "N").mean() > 0.97


@pytest.mark.parametrize("count", [0, 1, 2, 3, 4])
def test_a_few_given_beats_get_a_row_each(count):
    beats = (250 * steady(0.85, 4)).astype(int)[:count]
    table = classify_beats(Record(drawn_ecg(steady(0.85, 4), 250), 250, ["II"]), beats=beats)
    assert table.to_dict("list") == {"sample": beats.tolist(), "kind": ["N"] * count}


def test_classes_on_mit_bih(mirror):
    table = mitdb.beat_classes_table([mirror / f"mitdb/1.0.0/{name}.hea" for name in (106, 118, 119, 220)], {})
    assert (table.query("record == 'all'").set_index("kind")["f1"][["S", "V"]] > [0.85, 0.97]).all()


@pytest.mark.parametrize("breath", [4, 6])
def test_marked_sinus_arrhythmia_is_not_ectopy(breath):
    beats = 1 + np.cumsum(0.9 * np.exp(0.22 * np.sin(2 * np.pi * np.arange(200) / (breath + 0.3))))
    assert set(classify_beats(Record(drawn_ecg(beats, 128), 128, ["II"]))["kind"]) == {"N"}


def test_a_long_atrial_run_is_ectopic_to_its_end():
    kinds = np.repeat(list("NSN"), [80, 90, 80])
    intervals = np.where(kinds == "S", 0.42, 0.85) + 0.2 * (np.arange(250) == 170)
    found = classify_beats(Record(drawn_ecg(1 + np.cumsum(intervals), 128, t_lag=0.2), 128, ["II"]))["kind"]
    assert (found == kinds).mean() > 0.97


def test_a_sinus_tachycardia_is_not_an_atrial_run():
    intervals = np.interp(np.arange(600), [100, 200, 400, 500], [0.9, 0.45, 0.45, 0.9])
    called_a_run = ((np.arange(600) > 220) & (np.arange(600) < 380)).astype(int)
    assert not _only_premature(called_a_run, intervals).any()
