"""What is particular to the claims and tables of the vectorcardiogram, WPW and the tachycardia."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from feature_rows import QUICK, feature_rows, rows_of

from ecgrepro.evaluation.declare import AS_PUBLISHED
from ecgrepro.evaluation.run import Runner
from ecgrepro.models.folds import Split
from ecgrepro.pipeline.assess import assess
from ecgrepro.pipeline.tables import claims_of
from ecgrepro.signal.delineation import delineate
from ecgrepro.simulate.rhythms import sinus_rhythm
from ecgrepro.studies.fat_focus import claims as focus
from ecgrepro.studies.fat_focus.methods.paper import Coder, Guesses
from ecgrepro.studies.fat_focus.tables import spread_of_runs
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.time_vcg.claims import t_wave_claims
from ecgrepro.studies.time_vcg.inputs import COLUMNS, beat_inputs, loop_picture
from ecgrepro.studies.time_vcg.tables import t_wave_tables
from ecgrepro.studies.wpw_side.claims import nearest_site


def settings_of(study, **changes):
    return STUDIES[study].evaluation(QUICK.get(study, {}) | changes)


def t_wave_findings(normal, abnormal):
    labels = ["normal"] * len(normal) + ["abnormal"] * len(abnormal)
    rows = rows_of(np.r_[normal, abnormal], labels, range(len(labels)), ["t_axis"]).eval("t_axis_error = 0 * t_axis")
    return Runner(0).run(t_wave_claims(rows, settings_of("time_vcg"))), rows


def test_the_t_axis_scores_the_mean_of_two_rates_and_an_unmeasured_axis_is_wrong():
    findings, rows = t_wave_findings([15, 75, 40, 40, 40, 40, 14, 76], [-60, 40, 40, np.nan])
    assert t_wave_tables(findings, rows)["sector"]["score"].tolist() == [1 / 4, 6 / 8]
    assert findings.summary(("t_axis_flags", "paper", AS_PUBLISHED)).score == pytest.approx(0.5)


@pytest.mark.parametrize(("spread", "verdict"), [(90, "consistent"), (25, "inconclusive")])
def test_independent_patients_give_the_t_axis_a_verdict(spread, verdict):
    rng = np.random.default_rng(0)
    findings, _ = t_wave_findings(rng.normal(45, 25, 200), rng.normal(45, spread, 200))
    claims = claims_of({"study": "time_vcg", "cohort": "ptbxl_t_waves", "kind": "independent"}, findings)
    assert claims.set_index("claim")["verdict"]["t_axis_flags"] == verdict


def test_the_curve_is_a_linear_map_of_two_leads_and_the_loop_has_no_time():
    record = sinus_rhythm(1).record
    inputs = pd.Series(beat_inputs(record, delineate(record, method="speed")))
    second, third = inputs[COLUMNS["two_leads"]].to_numpy().reshape(2, -1)
    np.testing.assert_allclose(inputs[COLUMNS["curve"]], np.r_[second - third, (second + third) / 3**0.5], atol=1e-9)
    vector = np.random.default_rng(0).normal(0, 0.2, (100, 2))
    assert (loop_picture(vector) == loop_picture(vector[::-1])).all()
    assert (loop_picture(vector) != loop_picture(-vector)).any()


def test_the_curve_is_said_to_be_better_only_than_an_input_without_the_effect():
    rng, labels = np.random.default_rng(0), ["normal", "abnormal"] * 40
    names = [name for form in ("curve", "two_leads", "loop") for name in COLUMNS[form]]
    curve = rng.normal(size=(80, 60)) + np.arange(80)[:, None] % 2
    rows = rows_of(np.c_[curve, curve, rng.normal(size=(80, 60))], labels, range(80), names)
    rows = rows.assign(t_axis=40.0, t_axis_error=0.0)
    findings = Runner(0).run(t_wave_claims(rows, settings_of("time_vcg")))
    better = t_wave_tables(findings, rows)["inputs"].set_index("against")["better"]
    assert better.to_dict() == {"two_leads": "", "loop": "paper"}


@pytest.fixture(scope="module")
def wpw():
    rows = feature_rows("wpw_side", effect=0.1, subjects=12)
    rows = rows[rows["record"].str[1:].astype(int) % 2 == 0]
    beat = rows[rows["part"] == "one_beat"]
    redrawn = beat.assign(part="one_beat#1", **{name: -beat[name][::-1].to_numpy() for name in ("P1", "P12")})
    others = [beat.assign(part=part) for part in ("three_beats", "strip", "inverted")]
    rows = pd.concat([rows, redrawn, *others], ignore_index=True)
    return assess(STUDIES["wpw_side"], rows, settings_of("wpw_side", permutations=19, spread_repeats=1))


def test_table_3_keeps_the_papers_counts_and_scores_its_named_sets(wpw):
    used = wpw.tables["table3"].query("protocol == @AS_PUBLISHED").set_index("claim")["features"]
    selected = ["lo_sfs", "lo_sfs_cosine", "lo_sfs_three_beats", "lo_sfs_strip"]
    assert [len(own.split()) for own in used[selected]] == [2, 3, 5, 5]
    assert used.filter(like="named").tolist() == ["1 2 3 4 5 7 15 18 19", "1 2 19", "1 4 5 12 13", "2 3 5 17 19"]


def test_wpws_tables_hold_the_score_of_the_claims(wpw):
    claims = wpw.claims_table().query("method == 'paper'").set_index(["claim", "protocol"])
    tables = pd.concat([wpw.tables["table2"].query("metric == 'accuracy'"), wpw.tables["table3"]])
    tests = wpw.tables["permutation_test"].assign(claim="lo_sfs").set_index(["claim", "protocol"])[:2]
    assert (claims["score"] != claims["value"]).any()
    for table in (tables.set_index(["claim", "protocol"]), tests):
        assert table["score"].tolist() == claims["score"][table.index].tolist()
    assert tests["p_value"].tolist() == claims["p_value"][tests.index].tolist()


@pytest.mark.parametrize(
    ("answer", "site"),
    [("left_anterolateral", "left_lateral"), ("right_anteroseptal", "right_septal"), ("right_posterolateral", None)],
)
def test_easy_wpws_site_counts_as_the_cohorts_site_that_holds_it(answer, site):
    assert nearest_site(answer, ["left_lateral", "right_septal", "right_posteroseptal"]) == (site or answer)


@pytest.mark.parametrize("readable", [0, 10])
def test_kistlers_rule_is_scored_only_where_it_answers(readable):
    rows = feature_rows("fat_focus").assign(p_size_mv=0.2, t_to_p_ms=80.0, p_found=0.0)
    rows.loc[rows["record"].isin([f"r{n}" for n in range(readable)]), "p_found"] = 1.0
    claims = (claim for claim in focus.claims(rows, settings_of("fat_focus")) if claim.method.name == "rule")
    table = Runner(0).run(claims).claims_table().set_index("claim")
    assert table["score"]["answered"] == pytest.approx(readable / 36)
    assert table["subjects"].get("stage_1", 0) == readable / 2


def test_the_share_of_small_spreads_is_that_of_every_set_of_runs():
    right = [8, 8, 8, 8, 7, 7, 6, 4, 2, 8, 7, 8]
    beats = [(run // 5, run % 5, "a", "ab"[beat >= count]) for run, count in enumerate(right) for beat in range(8)]
    runs = pd.DataFrame(beats, columns=["repeat", "fold", "label", "predicted"])
    table = spread_of_runs(runs, settings_of("fat_focus"), {("stage_1", "spread"): 0.06})
    every = np.std(list(combinations(np.divide(right, 8), 5)), axis=1, ddof=1)
    expected = [np.mean(every <= 0.06), np.mean(every / 5**0.5 <= 0.06)]
    np.testing.assert_allclose(table["share_reaching_published"], expected, atol=0.01)


def test_a_guess_changes_no_score_and_saves_rounds():
    rng, patient = np.random.default_rng(0), np.arange(120) // 6
    beats, sides = rng.normal(size=(20, 30))[patient] + rng.normal(2, 0.2, (120, 30)), np.where(patient % 2, "left", "")
    settings, guesses = settings_of("fat_focus"), Guesses(120)
    for others in ([1], [2, 3], [5, 8, 13]):
        split = Split.testing(np.isin(patient, [0, *others]))
        cold, warm = (Coder(beats, settings, own).side_scores(split, sides, "l1") for own in (None, guesses))
        np.testing.assert_allclose(warm, cold, atol=1e-9)
    hasty = [Coder(beats, settings.changed(rounds=1), own) for own in (None, guesses)]
    for coder in hasty:
        coder.side_scores(Split.testing(patient < 2), sides, "l1")
    assert [coder.unconverged for coder in hasty] == [12, 0]
