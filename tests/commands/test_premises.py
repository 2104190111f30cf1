"""`predict` answers only where a method applies, and its table carries each doubt."""

import csv
import io

import numpy as np
import pytest
from command_line import write

from ecgrepro import InputWarning, Record, read_record
from ecgrepro.cli import main
from ecgrepro.io.leads import FROM_I_AND_II, STANDARD
from ecgrepro.pipeline.cohorts import check_cohort
from ecgrepro.signal.fibrillation import af_probability
from ecgrepro.signal.wiring import WIRINGS
from ecgrepro.simulate.holter import fibrillation
from ecgrepro.simulate.rhythms import focal_tachycardia, pre_excitation, sinus_rhythm

pytestmark = pytest.mark.filterwarnings("always::ecgrepro.InputWarning")
RNG = np.random.default_rng(0)
WPW = pre_excitation(1, "left_lateral", fs=250, variation=0.3).record
TACHYCARDIA = focal_tachycardia(1, "koch_triangle", 100, 10, 250, variation=0.3).record
SINUS_RR = 0.8 + 0.03 * np.sin(np.arange(900) / 1.5) + RNG.normal(0, 0.01, 900)
AF_RR = 0.35 + RNG.gamma(4, 0.1, 900)


@pytest.fixture
def predict(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(study, method, content, *options):
        assert main(["predict", study, "--method", method, *options, write(tmp_path / "a.csv", content)]) == 0
        printed = capsys.readouterr()
        rows = list(csv.DictReader(io.StringIO(printed.out), delimiter="\t"))
        assert list(rows[0])[-3:] == ["status", "doubts", "meaning"]
        assert options or all(doubt in printed.err for doubt in rows[0]["doubts"].split("; "))
        return rows if options else rows[0]

    return run


def with_signal(record, signal):
    return Record(signal, record.fs, record.leads)


def miswired(record, wiring):
    limbs, sign = WIRINGS[wiring]
    first_two = record.signal[:, :2] @ np.transpose(limbs)
    return with_signal(
        record, np.hstack([first_two @ np.array(list(FROM_I_AND_II.values())).T, sign * record.signal[:, 6:]])
    )


def page(record, *, stacked=False):
    """Each column of three leads has its own 2.5 s. Unless they are stacked from 0, lead II runs under them all."""
    pieces = [np.array_split(record.signal, 4)[n][:, 3 * n : 3 * n + 3] for n in range(4)]
    if stacked:
        return with_signal(record, np.hstack(pieces))
    signal = np.where(
        np.arange(len(record.signal))[:, None] // len(pieces[0]) == np.arange(12) // 3, record.signal, np.nan
    )
    signal[:, 1] = record.signal[:, 1]
    return with_signal(record, signal)


def flutter():
    record = sinus_rhythm(1, 75, fs=250, variation=0.1).record
    teeth = 0.2 * (5 * np.arange(len(record.signal)) / 250 % 1 - 0.5)
    return with_signal(record, record.signal + np.outer(teeth, [0, -1, -1, 0.5, 0.5, -1, 0.5, 0, 0, 0, 0, 0]))


@pytest.mark.parametrize(
    ("study", "method", "content", "cause"),
    [
        *(
            ("af_termination", m, sinus_rhythm(1, seconds=60, fs=128).record.select(["II", "V1"]), "not AF")
            for m in ("paper", "best")
        ),
        *(("paf_prediction", m, AF_RR, "under way") for m in ("paper", "best")),
        *(("paf_prediction", m, RNG.normal(0.857, 0.001, 900), "rate is fixed") for m in ("paper", "best")),
        ("paf_prediction", "best", fibrillation(1, 0, 6, seconds=300)[0], "under way"),
        ("wpw_side", "rule", sinus_rhythm(2, fs=250).record, "no pre-excitation"),
        ("fat_focus", "rule", flutter(), "flutter"),
    ],
)
def test_a_rhythm_that_the_method_was_not_made_for_gets_a_score_and_no_answer(predict, study, method, content, cause):
    row = predict(study, method, content)
    assert (row["status"], row["label"], row.get("site", ""), row["meaning"]) == ("not applicable", "", "", "")
    assert cause in row["doubts"]
    assert np.isfinite(float(row["score"]))


@pytest.mark.parametrize(
    ("study", "method", "content", "meaning"),
    [
        ("af_termination", "best", fibrillation(1, 0, 7.5)[0], "AF goes on for an hour or more"),
        ("paf_prediction", "best", SINUS_RR, "no sign that an episode of AF is about to start"),
        ("wpw_side", "rule", WPW, "the accessory pathway is on the left"),
        ("fat_focus", "rule", TACHYCARDIA, "the tachycardia starts at"),
    ],
)
def test_an_ordinary_record_is_answered_in_words_and_without_a_doubt(predict, study, method, content, meaning):
    row = predict(study, method, content)
    assert (row["status"], row["doubts"]) == ("ok", "")
    assert row["meaning"].startswith(meaning)


def test_af_in_the_last_two_minutes_alone_is_already_under_way(predict):
    row = predict("paf_prediction", "best", np.r_[SINUS_RR, AF_RR[np.cumsum(AF_RR) < 125]])
    assert (row["status"], row["label"]) == ("not applicable", "")
    assert "under way" in row["doubts"]


def test_under_a_minute_of_af_is_doubtful(predict):
    row = predict("af_termination", "best", fibrillation(1, 0, 7.5, seconds=30)[0])
    assert (row["status"], row["label"], row["doubts"]) == (
        "doubtful",
        "N",
        "the method needs a minute, and this lasts 30 s",
    )


def test_over_time_the_answers_stop_while_af_lasts(predict):
    rows = predict("paf_prediction", "best", np.r_[SINUS_RR, AF_RR, SINUS_RR], "--every", "690")
    assert [(row["status"], bool(row["label"])) for row in rows] == [
        ("ok", True),
        ("not applicable", False),
        ("ok", True),
    ]


@pytest.mark.parametrize("every", [2, 3, 7])
def test_premature_beats_are_not_af(every):
    rr = SINUS_RR[:75].copy()
    rr[::every] *= RNG.uniform(0.6, 0.7, len(rr[::every]))
    assert af_probability(np.cumsum(rr)) < 0.1 < 0.9 < af_probability(np.cumsum(AF_RR[:75]))


@pytest.mark.parametrize("wiring", [name for name in WIRINGS if name and "left arm" not in name])
@pytest.mark.parametrize(
    ("study", "record"), [("wpw_side", WPW), ("fat_focus", TACHYCARDIA)], ids=["wpw", "tachycardia"]
)
def test_a_wiring_fault_is_named(predict, study, record, wiring):
    assert wiring in predict(study, "rule", miswired(record, wiring))["doubts"]


def test_an_arm_electrode_on_the_right_leg_is_named(predict):
    signal = WPW.signal.copy()
    signal[:, :6] = np.outer(signal[:, 2], [-1, 0, 1, 0.5, -1, 0.5]) + RNG.normal(0, 0.002, (len(signal), 6))
    assert "right arm and right leg" in predict("wpw_side", "rule", with_signal(WPW, signal))["doubts"]


@pytest.mark.parametrize(("first", "second"), [(3, 4), (3, 5), (4, 5)])
def test_exchanged_augmented_leads_are_named(tmp_path, first, second):
    record = sinus_rhythm(1, axis=75, fs=250).record
    signal = record.signal.copy()
    signal[:, [first, second]] = signal[:, [second, first]]
    with pytest.warns(InputWarning, match=f"{STANDARD[first]} holds {STANDARD[second]}"):
        read_record(write(tmp_path / "a.csv", with_signal(record, signal)))


@pytest.mark.parametrize("stacked", [False, True])
@pytest.mark.parametrize(
    ("study", "record"), [("wpw_side", WPW), ("fat_focus", TACHYCARDIA)], ids=["wpw", "tachycardia"]
)
def test_a_rule_reads_a_digitised_page_and_says_so(predict, study, record, stacked):
    whole, printed = (predict(study, "rule", each) for each in (record, page(record, stacked=stacked)))
    assert (printed["site"], printed["status"]) == (whole["site"], "doubtful")
    assert "not recorded at the same time" in printed["doubts"]


def test_a_lead_is_not_measured_where_it_has_no_samples(predict):
    signal = WPW.signal.copy()
    signal[:1800, 6] = np.nan
    row = predict("wpw_side", "rule", with_signal(WPW, signal))
    assert float(row["v1_r_mv"]) == pytest.approx(float(predict("wpw_side", "rule", WPW)["v1_r_mv"]), rel=0.3)


@pytest.mark.parametrize("keep", [False, True])
def test_a_cohort_leaves_out_who_fails_a_premise_unless_asked_to_keep_them(tmp_path, keep):
    records = [pre_excitation(n, "right_lateral", fs=250, variation=0.3).record for n in range(3)]
    for n, record in enumerate([*records, sinus_rhythm(2, fs=250).record, page(WPW)]):
        write(tmp_path / f"{n}.csv", record)
    (tmp_path / "t.csv").write_text("file,subject,label\n" + "".join(f"{n}.csv,{n},{'RL'[n % 2]}\n" for n in range(5)))
    spec = {"study": "wpw_side", "kind": "own", "table": tmp_path / "t.csv", "keep_unfit": keep}
    entries = check_cohort(spec)["entries"]
    assert [bool(entry["unfit"]) for entry in entries] == [False] * 3 + [not keep] * 2
    assert "no pre-excitation" in str(entries[3]["notes" if keep else "unfit"])


def test_without_a_model_the_error_suggests_the_rule(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["predict", "wpw_side", "a.csv"]) == 1
    assert "--method rule" in capsys.readouterr().err


@pytest.mark.parametrize(("hz", "label"), [(7.5, "N"), (4.6, "T")])
def test_one_lead_is_enough_for_the_af_rule_which_prints_the_frequency(predict, hz, label):
    record = fibrillation(1, 0, hz)[0].select(["V1"])
    row = predict("af_termination", "rule", record)
    assert (row["label"], float(row["frequency_hz"])) == (label, pytest.approx(hz, abs=0.4))
    assert predict("af_termination", "best", record)["label"] == label
