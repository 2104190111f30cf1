"""What the AF and PAF test sets give away, and the checks that our methods are not given it."""

import json
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
import wfdb
from feature_rows import QUICK

from ecgrepro import Record
from ecgrepro._runtime.paths import HOME
from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT
from ecgrepro.io.cohort import Entry
from ecgrepro.io.output import read_table
from ecgrepro.pipeline.assess import declared_claims, score_claims
from ecgrepro.simulate.holter import fibrillation, sinus_with_ectopy
from ecgrepro.studies.af_termination.cohorts import published_label
from ecgrepro.studies.af_termination.endings import nearest_pairs
from ecgrepro.studies.af_termination.features import prepare
from ecgrepro.studies.paf_prediction.holter import read_holter
from ecgrepro.studies.paf_prediction.settings import HolterSettings
from ecgrepro.studies.registry import STUDIES

AF, PAF = STUDIES["af_termination"], STUDIES["paf_prediction"]


def parts_of(study, record, **settings):
    return {row.pop("part"): row for row in study.extract(record, Entry("", ""), settings)}


def findings_of(study, rows):
    rows = pd.DataFrame(rows).assign(recording=lambda table: table["record"])
    return score_claims(study, rows, study.evaluation(QUICK[study.name]))


def test_trimming_hides_where_a_record_was_cut():
    record = fibrillation(2, 0, 6, seconds=20)[0]
    beats = prepare(record, {})[1] / 128
    beat = beats[:-1][np.diff(beats) > 0.6][-1]
    early, late = (
        parts_of(
            AF, Record(record.signal[: round((beat + after) * record.fs)], record.fs, record.leads), methods=["best"]
        )
        for after in (0.25, 0.5)
    )
    assert [own["ending"]["after_last_beat"] for own in (early, late)] == pytest.approx([0.25, 0.5], abs=0.01)
    assert early["best"] != late["best"]
    for part in ("trimmed.best", "trimmed.ending"):
        assert early[part] == late[part]


def test_nearest_pairs_are_the_best_matching_when_partners_are_clear():
    rng = np.random.default_rng(0)
    for _ in range(20):
        points = rng.permutation(np.repeat(rng.normal(size=(3, 5)), 2, axis=0) + rng.normal(0, 0.05, (6, 5)))
        distances = np.linalg.norm(points[:, None] - points, axis=2)
        least = min(distances[order[::2], order[1::2]].sum() for order in permutations(range(6)))
        assert sum(distances[pair] for pair in nearest_pairs(distances)) == pytest.approx(least)
    assert nearest_pairs(np.array([[0, 3, 1], [3, 0, 2], [1, 2, 0]])) == [(0, 2)]


def set_b(shape_of):
    """Five learning and five tested patients, whose own rates differ far more than their S and T records do."""
    rng, rows = np.random.default_rng(0), []
    shapes = rng.normal(size=(10, 110, 2))
    for patient in range(10):
        for label in "ST":
            who = {"record": f"{label}{patient}", "subject": str(patient), "label": label}
            who["split"] = "b" if patient >= 5 else "train"
            ending = {
                "last_second_hz": 4 + patient - 0.2 * (label == "T"),
                "after_last_beat": 0.2 + 0.2 * (label == "T"),
            }
            beat = json.dumps((shapes[shape_of(patient, label)] + rng.normal(0, 0.05, (110, 2))).tolist())
            rows += [who | {"part": "ending", **ending}, who | {"part": "median_beat", "median_beat": beat}]
    return rows


def test_set_b_is_paired_by_the_beats_and_not_by_the_named_patient():
    found = findings_of(AF, set_b(lambda patient, _: patient))
    assert [
        found.score(("set_b", name, HELD_OUT)) for name in ("slower_in_pairs", "cut_time", "cut_time_in_pairs")
    ] == [1] * 3
    # Each tested T now has the beats of the patient before, whose f-waves are slower, but for the first.
    misled = findings_of(
        AF, set_b(lambda patient, label: 5 + (patient - 1) % 5 if patient >= 5 and label == "T" else patient)
    )
    assert misled.score(("set_b", "slower_in_pairs", HELD_OUT)) == pytest.approx(0.2)


def test_records_that_do_not_come_in_pairs_are_not_scored_in_pairs():
    found = findings_of(AF, [row for row in set_b(lambda patient, _: patient) if row["record"] != "T9"])
    assert {method for claim, method, _ in found.declared if claim == "set_b"} == {"cut_time"}


def test_the_published_cuts_learn_nothing():
    hertz = {"N": [5.0, 5.7, 6.0, 6.4], "T": [5.5, 5.6, 6.2, 7.0]}
    rows = [
        {"record": f"{label}{hz}", "subject": f"{label}{hz}", "label": label, "split": "", "part": "outside"}
        | {"peak_frequency": hz, "main_wave_entropy": hz}
        for label, own in hertz.items()
        for hz in own
    ]
    found = findings_of(AF, rows)
    for name, called in {"langley": 2, "xi": 4, "hayn": 6}.items():
        answers = found.predictions["set_a", name, HELD_OUT].sort_values("score", ascending=False)
        assert answers["predicted"].tolist() == ["T"] * called + ["N"] * (8 - called)
        assert answers["record"].iloc[0] == "N5.0"


def test_only_the_shortcut_sees_a_records_last_sample():
    record = sinus_with_ectopy(1, 0, 300, (0.02, 0.02))[0]
    spiked = Record(record.signal.copy(), record.fs, record.leads)
    spiked.signal[-1, 0] += 100
    plain, marked = (pd.DataFrame(parts_of(PAF, own, minutes=[5])) for own in (record, spiked))
    assert marked.pop("ending")["log_last_step"] == pytest.approx(2, abs=0.01)
    assert plain.pop("ending")["log_last_step"] < 0.5
    pd.testing.assert_frame_equal(plain, marked)


def test_the_rule_on_sd1_over_sd2_is_counted_by_hand():
    ratios = {"normal": [0.2, 0.4, 0.45, 0.8], "paf": [0.3, 0.4, 0.9, 1.2]}
    features = dict.fromkeys(PAF.module("claims").HRV_NAMES, 1.0)
    rows = [
        {"record": f"{label}{x}", "subject": f"{label}{x}", "label": label, "split": "", "part": "5min"}
        | features
        | {"SD1/SD2": x}
        for label, own in ratios.items()
        for x in own
    ]
    found = findings_of(PAF, rows)
    assert [found.score((claim, "paper", AS_PUBLISHED)) for claim in ("normal_ratio", "ratio_tells")] == [3 / 4, 5 / 8]


@pytest.mark.parametrize(
    ("study", "part", "labels", "shuffled"),
    [
        (PAF, "5min", ["distant", "pre-onset"], ("onset_vs_distant_5min", "paper")),
        (PAF, "5min", ["distant", "pre-onset", "normal"], ("accuracy_5min", "paper")),
        (AF, "best", ["N", "T"], ("set_a_learning", "best")),
    ],
)
def test_a_cohort_that_cannot_ask_the_papers_question_has_another_shuffled(study, part, labels, shuffled):
    rows = pd.DataFrame({"label": labels * 6, "part": part, "split": ""})
    rows = rows.assign(**dict.fromkeys(["record", "recording", "subject"], rows.index.astype(str)))
    claims = declared_claims(study, rows, study.evaluation({}))
    assert [(claim.name, claim.method.name) for claim in claims if claim.shuffles and len(claim.method.rows)] == [
        shuffled
    ]


def test_set_a_compares_sustained_with_paroxysmal_af(mirror):
    """The article and the task quote these two limits."""
    cohort, shares = (
        read_table(HOME / "config/cohorts/aftdb.tsv").query("split != 'b' and label != 'S'"),
        {"N": [], "T": []},
    )
    for row in cohort.itertuples():
        holter = read_holter(mirror / f"ltafdb/1.0.0/{row.subject.removeprefix('ltafdb-')}.atr", HolterSettings())
        label = row.label if row.split == "train" else published_label(mirror / row.file, mirror)
        shares[label].append(np.diff(holter.bursts).sum() / holter.beats.seconds)
    assert min(shares["N"]) >= 0.975
    assert max(shares["T"]) <= 0.93


def test_only_afpdbs_normal_records_have_coarse_steps(mirror):
    """The article and the manual quote these counts."""
    coarse = {"n": 0, "p": 0}
    for path in mirror.glob("afpdb/1.0.0/[np][0-9][0-9].hea"):
        leads = wfdb.rdrecord(path.with_suffix(""), sampfrom=192_000, physical=False).d_signal[:-1].T
        coarse[path.name[0]] += any(np.diff(np.unique(lead)).min(initial=3) == 2 for lead in leads)
    assert coarse == {"n": 26, "p": 0}


def test_a_long_stretch_before_the_first_rhythm_note_gives_no_window(mirror):
    holter = read_holter(mirror / "ltafdb/1.0.0/64.atr", HolterSettings())
    assert (len(holter.onsets(300)), len(holter.distant_ends(1800, HolterSettings()))) == (0, 0)
