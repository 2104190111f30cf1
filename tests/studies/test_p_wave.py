"""Finding a tachycardia's P wave, and ranking its sites."""

import numpy as np
import pytest
from feature_rows import rows_of
from sklearn.linear_model import LogisticRegression
from sklearn.multiclass import OneVsRestClassifier
from sklearn.preprocessing import StandardScaler

from ecgrepro import InputError
from ecgrepro.evaluation.declare import HELD_OUT, Claim, Method, Protocol, Task, own_classes
from ecgrepro.evaluation.run import Runner, train
from ecgrepro.io.cohort import Entry
from ecgrepro.models.stored import score
from ecgrepro.models.tuning import SiteRanking
from ecgrepro.simulate.rhythms import focal_tachycardia, interrupted_tachycardia
from ecgrepro.studies.fat_focus.filter import filter_record
from ecgrepro.studies.fat_focus.methods.rule import decide, doubts, measured_p_wave
from ecgrepro.studies.fat_focus.p_wave import outline_of, p_wave_of
from ecgrepro.studies.fat_focus.settings import FilterSettings


def p_wave(record, **marks):
    entry = Entry("", "", **marks)
    return p_wave_of(filter_record(record, entry, FilterSettings()), entry)


def likeness(wave, other):
    return np.dot(*(list(outline_of(one).values()) for one in (wave, other)))


@pytest.mark.parametrize(("stops", "source"), [(False, "after a pause"), (True, "T wave subtracted")])
@pytest.mark.parametrize("site", ["crista_terminalis", "left_pulmonary_veins"])
def test_a_pause_shows_the_p_wave_that_the_same_patient_has_at_a_slow_rate(site, stops, source):
    wave = p_wave(interrupted_tachycardia(3, site, 165, stops=stops))
    assert wave.source == source
    assert likeness(wave, p_wave(focal_tachycardia(3, site, 80, 10).record)) > 0.9


def test_a_fast_tachycardia_without_a_pause_is_doubted():
    assert doubts(measured_p_wave(focal_tachycardia(3, "crista_terminalis", 165, 10).record, Entry("", "")))


def test_a_marked_p_wave_is_the_one_that_is_read():
    record = focal_tachycardia(3, "crista_terminalis", 80, 10).record
    wave = p_wave(record, p_start=2.0, p_end=2.12)
    assert (wave.source, len(wave.signal)) == ("marked", round(0.12 * record.fs))
    part = record.lead("II")[round(2 * record.fs) :][: len(wave.signal)]
    assert wave.signal[:, 1] == pytest.approx(part, abs=0.15 * np.ptp(part) + 0.04)


@pytest.mark.parametrize("marks", [(2, None), (2, 1.9), (2, 3), (2000, 2120), (-0.1, 0.02)])
def test_marks_that_cannot_be_a_p_wave_are_refused(marks):
    with pytest.raises(InputError, match="p_start and p_end"):
        p_wave(focal_tachycardia(3, "crista_terminalis", 80, 10).record, p_start=marks[0], p_end=marks[1])


def test_a_borderline_polarity_names_the_other_site():
    measures = measured_p_wave(focal_tachycardia(3, "crista_terminalis", 80, 10).record, Entry("", ""))
    negative = measures | {"v1_peak_mv": 0.0, "v1_trough_mv": -0.15, "inferior_mv": -0.05}
    assert decide(clear := negative | {"v2_to_v4_mv": 0.05})["label"] == "crista_terminalis"
    assert doubts(clear) == []
    assert "could also be: tricuspid annulus" in doubts(negative | {"v2_to_v4_mv": 0.002})[0]


def sites(seed=0):
    labels = np.tile(["a", "b", "c"], 8)
    x = np.random.default_rng(seed).normal(size=(24, 3)) + 2 * (labels[:, None] == ["a", "b", "c"])
    return rows_of(x, labels, np.arange(24).astype(str), list("xyz"))


SITES = Task("sites", own_classes(sorted(set(sites()["label"]))))


def ranking(rows):
    return Method("best", rows, list("xyz"), SiteRanking(SITES.classes))


def test_the_ranking_is_scikit_learns_one_against_the_rest():
    rows = sites()
    x = rows[list("xyz")].to_numpy()
    scaled = StandardScaler().fit_transform(x)
    peer = OneVsRestClassifier(LogisticRegression(class_weight="balanced", tol=1e-10)).fit(scaled, rows["label"])
    assert score(train(SITES, ranking(rows)), x) == pytest.approx(peer.decision_function(scaled), abs=1e-3)


def test_a_patients_own_site_does_not_reach_their_ranking():
    def first_patient(rows):
        return (
            Runner(0)
            .predictions(Claim("", SITES, ranking(rows), Protocol(HELD_OUT, "each_patient")))
            .query("subject == '0'")["score"]
            .tolist()
        )

    rows = sites()
    assert first_patient(rows) == first_patient(rows.assign(label=["c", *rows["label"][1:]]))
