"""The two clinical rules, and the gate on noise."""

import numpy as np
import pandas as pd
import pytest

from ecgrepro import InputError, InputWarning, Record, measure_ecg, read_record
from ecgrepro.errors import collected_warnings
from ecgrepro.io.cohort import Entry
from ecgrepro.io.leads import INDEPENDENT, PRECORDIAL
from ecgrepro.simulate.rhythms import PATHWAYS, SINUS_NODE, Heart, Wave, focal_tachycardia, pre_excitation, render
from ecgrepro.studies.catalog import published_values
from ecgrepro.studies.fat_focus.methods import rule as kistler
from ecgrepro.studies.fat_focus.p_wave import PWave, p_measures
from ecgrepro.studies.premises import NOT_APPLICABLE, status_of
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.wpw_side.beats import DELTA_LEADS, MEASURES, beat_snr_db
from ecgrepro.studies.wpw_side.evaluate import evaluate
from ecgrepro.studies.wpw_side.features import extract
from ecgrepro.studies.wpw_side.filter import passes_literal_gate
from ecgrepro.studies.wpw_side.methods import rule as easy

ENTRY = Entry("a.txt", "a.txt")
QUICK = {"rate": 250, "inputs": ["one_beat"], "redraws": 0}
HUMP = np.hanning(25)
SHAPES = {
    "pos": 0.1 * np.hanning(50),
    "neg": -0.1 * np.hanning(50),
    "iso": 0.01 * np.hanning(50),
    "pos/neg": 0.1 * np.r_[HUMP, -HUMP],
    "neg/pos": 0.1 * np.r_[-HUMP, HUMP],
    "iso/pos": 0.1 * np.r_[0 * HUMP, HUMP],
    "bifid": 0.1 * np.r_[HUMP, HUMP],
}


def wandering(record):
    return Record(record.signal + np.sin(np.arange(len(record.signal)) / record.fs)[:, None], record.fs, record.leads)


@pytest.mark.parametrize(
    ("r", "transition", "sites"),
    [
        (2, 1, "left_posterolateral left_anterolateral left_posterolateral left_posteroseptal"),
        (1, 3, "right_anteroseptal right_anteroseptal right_posteroseptal right_posteroseptal"),
        (0, 4, "right_anterolateral right_anteroseptal right_posteroseptal right_posterolateral"),
    ],
)
def test_every_branch_of_easy_wpw(r, transition, sites):
    measures = dict.fromkeys(MEASURES, 0.0) | {"v1_r_mv": r, "v1_s_mv": 1, "qrs_transition": transition}
    assert [easy.decide(measures | {name: 0.1})["site"] for name in DELTA_LEADS.values()] == sites.split()


@pytest.mark.parametrize("fs", [100, 2000])
@pytest.mark.parametrize(
    ("pathway", "site"), [("left_lateral", "left_anterolateral"), ("right_lateral", "right_posterolateral")]
)
def test_easy_wpw_reads_a_textbook_pathway_at_any_rate(pathway, site, fs):
    with collected_warnings() as doubts:
        answer = easy.apply_rule(pre_excitation(0, pathway, fs=fs, variation=0).record, ENTRY)
    assert list(answer)[:3] == ["label", "score", "site"]
    assert (answer["site"], answer["score"] > 0, doubts) == (site, site.startswith("left"), [])


def test_easy_wpw_doubts_a_normal_beat_and_gives_no_site_without_limb_leads(sinus):
    with collected_warnings() as doubts:
        assert easy.apply_rule(sinus.record.select(PRECORDIAL), ENTRY)["site"] == ""
    assert doubts[0].startswith("a.txt: no clear pre-excitation")
    assert "limb leads" in doubts[-1]


@pytest.mark.parametrize(
    ("v1", "v2_to_v4", "i", "ii", "sinus_v1", "site"),
    [
        ("pos/neg", "neg", "pos", "pos", "", "crista terminalis"),
        ("neg", "pos", "pos", "neg", "", "crista terminalis"),
        ("neg", "neg", "pos", "neg", "", "tricuspid annulus"),
        ("neg", "neg", "pos", "pos", "", "tricuspid annulus or right appendage"),
        ("neg/pos", "pos", "neg", "pos", "", "superior mitral annulus"),
        ("iso/pos", "pos", "pos", "neg", "", "coronary sinus ostium or left septum"),
        ("iso", "pos", "pos", "pos", "", "right septum or perinodal"),
        ("bifid", "pos", "iso", "neg", "", "coronary sinus body"),
        ("pos", "pos", "neg", "bifid", "", "left pulmonary veins or left appendage"),
        ("pos", "pos", "pos", "pos", "pos/neg", "right pulmonary veins"),
        ("pos", "pos", "pos", "pos", "pos", "crista terminalis or right pulmonary veins"),
    ],
)
def test_every_branch_of_kistler(v1, v2_to_v4, i, ii, sinus_v1, site):
    shapes = {"I": i, "II": ii, "V1": v1}
    wave = PWave(np.column_stack([SHAPES[shapes.get(lead, v2_to_v4)] for lead in INDEPENDENT]), 1, 0.1)
    answer = kistler.decide(p_measures(wave, 500), sinus_v1)
    assert answer["site"] == site
    assert (answer["score"] > 0) == (answer["side"] == "left")


def test_kistler_reads_a_clear_p_wave_and_doubts_a_hidden_one():
    slow, fast = (focal_tachycardia(0, "mitral_annulus", rate, 10, variation=0).record for rate in (100, 190))
    assert kistler.apply_rule(slow, ENTRY)["label"] == "mitral_annulus"
    with pytest.warns(InputWarning, match="no readable P wave.*--p-start"):
        assert [kistler.apply_rule(fast, ENTRY)[name] for name in ("label", "site", "side")] == ["", "", ""]


def test_without_a_p_wave_there_is_no_answer_until_one_is_marked():
    fast, marked = focal_tachycardia(0, "mitral_annulus", 190, 6, 250, 0), Entry("", "", p_start=2.0, p_end=2.12)
    statuses = {
        (method, entry is marked): status_of(STUDIES["fat_focus"].doubts(fast.record, entry, method))
        for method in ("rule", "best", "paper")
        for entry in (ENTRY, marked)
    }
    assert [key for key, status in statuses.items() if status == NOT_APPLICABLE] == [("rule", False), ("best", False)]


def test_intermittent_pre_excitation_is_read_in_the_pre_excited_beats():
    rng, times = np.random.default_rng(0), 0.6 + 0.8 * np.arange(12)
    heart = Heart(rng, 0)
    delta, waves = heart.body.direction(PATHWAYS["left_lateral"][1], 1.0, rng), []
    for time, share in zip(times, np.tile([0, 0, 0.8], 4), strict=True):
        beat = [*heart.p_wave(SINUS_NODE), *heart.t_wave(0.8), Wave(-0.06 * share, 0.13, share * delta)]
        waves += [wave.moved(time) for wave in beat] + [wave.moved(time, 1 - 0.6 * share) for wave in heart.qrs]
    record = render(heart.body, waves, 10.5, 250, rng)
    with pytest.warns(InputWarning, match="another shape"):
        answer = easy.apply_rule(record, ENTRY)
    assert (answer["site"], answer["pr_ms"]) == ("left_anterolateral", measure_ecg(record).pr_ms)
    assert status_of(STUDIES["wpw_side"].doubts(record, ENTRY, "rule")) != NOT_APPLICABLE
    ordinary = Entry("", "", beat_start=times[3] - 0.2, beat_end=times[3] + 0.4)
    assert status_of(STUDIES["wpw_side"].doubts(record, ordinary, "rule")) == NOT_APPLICABLE


@pytest.mark.parametrize("rule", [easy, kistler])
def test_a_lead_that_has_no_samples_in_any_beat_is_not_guessed(rule):
    record = pre_excitation(1, "left_lateral", 5, 250, 0.3).record
    record.signal[20:, record.leads.index("V1")] = np.nan
    with pytest.raises(InputError), collected_warnings():
        rule.apply_rule(record, ENTRY)


def ptb_xl(mirror, number):
    return read_record(mirror / f"ptb-xl/1.0.3/records100/{number // 1000:02}000/{number:05}_lr.hea")


def test_real_records_that_were_once_misread(mirror):
    with collected_warnings():
        upright, short = (easy.apply_rule(ptb_xl(mirror, number), ENTRY) for number in (10822, 19918))
    assert upright["delta_ii_mv"] > 0.05 and upright["delta_avr_mv"] < -0.05
    assert short["pr_ms"] < 120
    for study, number in (("wpw_side", 19003), ("fat_focus", 16229)):
        assert status_of(STUDIES[study].doubts(ptb_xl(mirror, number), ENTRY, "rule")) == NOT_APPLICABLE


def test_a_beats_snr_is_that_of_its_added_noise():
    clean = np.tile(np.sin(np.linspace(0, 2 * np.pi, 500, endpoint=False)), 10)[:, None] * np.ones(6)
    noisy = clean + np.random.default_rng(0).normal(0, 0.1 * clean.std(), clean.shape)
    assert beat_snr_db(noisy, 1000, 1500) == pytest.approx(20, abs=0.5)


def test_wander_is_let_through_and_noise_in_the_band_is_not():
    record = pre_excitation(0, "left_lateral", fs=250, variation=0).record
    assert passes_literal_gate(record)
    assert not passes_literal_gate(wandering(record))
    assert extract(wandering(record), ENTRY, QUICK)[0]["passes_literal_gate"] == 0
    noise = np.random.default_rng(0).normal(0, 0.3, record.signal.shape)
    with pytest.raises(InputError, match="noisy even after filtering"):
        noisy = wandering(Record(record.signal + noise, record.fs, record.leads))
        extract(noisy, Entry("", "", beat_start=1.0, beat_end=1.6), QUICK)


@pytest.mark.parametrize(("gated", "subjects"), [(1, {"as-published": 7}), (6, {})])
def test_the_literal_gate_binds_only_the_published_protocol(gated, subjects):
    frames = []
    for n, side in enumerate(["left", "right"] * 4):
        record = pre_excitation(n, f"{side}_lateral", 5, 250, 0.3).record
        rows = pd.DataFrame(extract(wandering(record) if n < gated else record, ENTRY, QUICK))
        frames.append(rows.assign(record=str(n), subject=str(n), recording=str(n), label=side, split=""))
    findings = evaluate(
        pd.concat(frames, ignore_index=True), {"permutations": 3 * (gated == 1)}, published_values("wpw_side")
    )
    claims = findings.claims_table().query("claim == 'lo_sfs'").set_index("method")
    assert claims.loc[["paper"]].set_index("protocol")["subjects"].to_dict() == subjects | {"subject-held-out": 8}
    assert claims.loc["rule", ["value", "subjects"]].tolist() == [1, 8]
    assert findings.tables["gate"]["record"].tolist() == list("012345")[:gated]


def test_easy_wpw_falls_back_on_the_qrs_and_doubts_a_site_that_moves_with_the_onset():
    measures = dict.fromkeys(MEASURES, 0.0) | {"v1_r_mv": 1, "pr_ms": 100, "qrs_ms": 130, "delta_iii_mv": 0.02}
    measures |= {"lead_by_qrs": 3, "lead_if_earlier": 3, "lead_if_later": 3}
    assert (easy.decide(measures)["site"], easy.doubts(measures)) == ("left_posteroseptal", [])
    assert easy.decide(measures | {"delta_iii_mv": 0.06})["site"] == "left_anterolateral"
    assert "gives left_anterolateral" in easy.doubts(measures | {"lead_if_later": 1})[0]
