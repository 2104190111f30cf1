"""The paper's tables 2 and 3, a clinical comparator, and what the same procedure scores on shuffled labels."""

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.evaluation._spread import draw_of
from ecgrepro.evaluation.declare import AS_PUBLISHED, GROUPING, HELD_OUT
from ecgrepro.evaluation.intervals import Estimate
from ecgrepro.evaluation.metrics import measure
from ecgrepro.evaluation.predictions import Findings, tested_rows, with_scores
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.answers import answer_table, beside
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.rows import by_record
from ecgrepro.studies.wpw_side.delta import _BALANCES, MEASURES
from ecgrepro.studies.wpw_side.methods import best
from ecgrepro.studies.wpw_side.methods.paper import CLASSES
from ecgrepro.studies.wpw_side.methods.rule import decide, doubts
from ecgrepro.studies.wpw_side.protocols import LeaveOneOut, histogram
from ecgrepro.studies.wpw_side.settings import COLUMNS, EvaluationSettings
from ecgrepro.studies.wpw_side.shuffles import (
    _AT_BEST_K,
    _FOUR_ROWS,
    _THREE_TOGETHER,
    SELECTIONS,
    WHOLE_SEARCH,
    permutation_test,
    search_accuracies,
    shuffled_accuracies,
    shuffled_labels,
)

TABLE2 = {"p1": [1], "p12": [12], "p1_p12": [1, 12]}
_BEAT_MEASURES = ("snr_db", "beat_start", "beat_end", "whole_beats", "v1_balance_mv", "transition_lead")


@takes_mappings
def evaluate(rows: pd.DataFrame, settings: EvaluationSettings, published: Published) -> Findings:
    rows, inverted = draw_of(rows[rows["part"] != "inverted"]), rows[rows["part"] == "inverted"]
    findings, beats = Findings(), rows[rows["part"] == "beat"]
    results, nulls, tests = [], {}, []
    for protocol, own in _by_protocol(rows, settings).items():
        parts = dict(list(own.groupby("part")))
        members = parts.pop("beat")
        loops = {name: LeaveOneOut(table, protocol, settings) for name, table in parts.items()}
        results += _score(findings, protocol, loops, members, settings)
        for name, (observed, null) in _shuffle(findings, protocol, loops, members, settings, published).items():
            nulls[name] = null
            stated = published["lo_sfs", "accuracy"]
            tests.append(permutation_test({name: observed}, pd.DataFrame({name: null}), stated, len(members)))
    _add_comparators(findings, beats)
    if set(_BALANCES) <= set(beats):
        findings.add("lo_sfs", "best", HELD_OUT, best.held_out(beats, settings))
        if (sites := best._held_out_sites(beats)) is not None and len(sites):
            findings.add("site", "best", HELD_OUT, sites)
    table = pd.DataFrame(results, columns=["claim", "protocol", "k", "features", "metric", *Estimate._fields])
    order = [name for name in (*GROUPING, WHOLE_SEARCH, _FOUR_ROWS, _THREE_TOGETHER) if name in nulls]
    findings.tables |= {
        "table2": table[table["claim"].isin(TABLE2)].drop(columns="features"),
        "table3": table[~table["claim"].isin(TABLE2)],
        "shuffles": pd.DataFrame(nulls)[order],
        "permutation_test": pd.concat([tests[list(nulls).index(name)] for name in order], ignore_index=True),
        "beats": beats.filter(["record", "label", *_BEAT_MEASURES, "beat_snr_db"]),
        "gate": beats[_is_gated(beats)].filter(["record", "subject", "label", "snr_db", "beat_snr_db"]),
        "polarity": _polarity(rows[rows["part"] == "one_beat"], inverted, beats),
    }
    return findings


def _repeat(rows: pd.DataFrame, settings: EvaluationSettings) -> Findings:
    """Score forward selection on one beat."""
    findings, k = Findings(), settings.neighbours
    for protocol, own in _by_protocol(rows, settings).items():
        beats = own[own["part"] == "one_beat"]
        loop, codes = LeaveOneOut(beats, protocol, settings), _codes(beats)
        scores = loop.scores(codes, loop.by_selection(codes, k, "euclidean"), k)
        findings.add("lo_sfs", "paper", protocol, with_scores(tested_rows(beats, loop.splits), scores, CLASSES))
    return findings


def feature_table(rows: pd.DataFrame) -> pd.DataFrame:
    """P1 to P20 are those of the chosen beat; the other inputs' have a prefix."""
    return by_record(rows, {"one_beat": "", "three_beats": "three_beats.", "strip": "strip.", "beat": ""})


def _by_protocol(rows: pd.DataFrame, settings: EvaluationSettings) -> dict[str, pd.DataFrame]:
    """Return each protocol's rows. As published, only those that pass the paper's SNR gate, if enough do."""
    beats = rows[rows["part"] == "beat"]
    if not _has_both_sides(beats):
        raise InputError("after exclusions, one side has fewer than two subjects")
    passing, least = beats[~_is_gated(beats)], max([settings.neighbours, *settings.table_neighbours]) + 2
    if len(passing) == len(beats) or (_has_both_sides(passing) and passing["recording"].nunique() >= least):
        return {AS_PUBLISHED: rows[rows["record"].isin(passing["record"])], HELD_OUT: rows}
    return {HELD_OUT: rows}


def _is_gated(beats: pd.DataFrame) -> pd.Series:
    return beats.reindex(columns=["passes_literal_gate"])["passes_literal_gate"] == 0


def _polarity(upright: pd.DataFrame, inverted: pd.DataFrame, beats: pd.DataFrame) -> pd.DataFrame:
    """Return how much the features change when a beat is turned upside down, and how near to 1 LAM and DET stay."""
    change = (inverted.set_index("record")[COLUMNS] / upright.set_index("record")[COLUMNS] - 1).abs()
    right = beats[beats["label"] == "right"]
    row = {
        "largest_change_when_inverted": round(change.max(axis=None), 6),
        "lowest_lam_or_det": upright[COLUMNS[::2]].min(axis=None),
        "right_sided_records": len(right),
        "of_which_change_sign_from_v1_to_v2": (right["transition_lead"] == 2).sum(),
    }
    return pd.DataFrame([row])


def _has_both_sides(beats: pd.DataFrame) -> bool:
    return beats.groupby("label")["subject"].nunique().reindex(CLASSES, fill_value=0).min() >= 2


def _codes(beats: pd.DataFrame) -> np.ndarray:
    return (beats["label"] == "left").to_numpy().astype(np.int64)


def _score(
    findings: Findings, protocol: str, loops: dict[str, LeaveOneOut], beats: pd.DataFrame, settings: EvaluationSettings
) -> list[tuple[object, ...]]:
    """Adds one protocol's claims, and returns its rows of tables 2 and 3."""
    codes, tested, results = _codes(beats), tested_rows(beats, loops["one_beat"].splits), []
    for k in sorted({*settings.table_neighbours, settings.neighbours}):
        for claim, loop, features, metric in _readings(loops, codes, k):
            table = with_scores(tested, loop.scores(codes, features, k, metric), CLASSES)
            results += _describe(claim, protocol, k, features, table)
            if k == settings.neighbours:
                findings.add(claim, "paper", protocol, table)
            else:
                findings.predictions[claim, f"k={k}", protocol] = table
    if protocol == AS_PUBLISHED:
        findings.tables["histograms"] = _histograms(loops, codes, settings.neighbours)
    return results


def _shuffle(
    findings: Findings,
    protocol: str,
    loops: dict[str, LeaveOneOut],
    beats: pd.DataFrame,
    settings: EvaluationSettings,
    published: Published,
) -> dict[str, tuple[float, np.ndarray]]:
    """The accuracy on true labels and on each shuffle. As published, that of the whole search too."""
    codes = _codes(beats)
    fakes = shuffled_labels(codes, beats["subject"], settings)
    observed = measure(findings.predictions["lo_sfs", "paper", protocol], "accuracy").value
    if protocol == HELD_OUT:
        return {protocol: (observed, shuffled_accuracies(loops["one_beat"], fakes, settings.neighbours))}
    searched = search_accuracies(loops, [codes, *fakes], settings)
    for claim in searched.columns.intersection([*SELECTIONS, "t_test"]):
        findings.set_chance(claim, protocol, searched[claim][1:].mean())
    searches = {protocol: searched["lo_sfs"], WHOLE_SEARCH: searched[WHOLE_SEARCH]}
    at_best_k = searched.filter(like=_AT_BEST_K).rename(columns=lambda name: name.removesuffix(_AT_BEST_K))
    if len(at_best_k.columns) == len(SELECTIONS):
        # Each of the first three rows is raised by its published distance from the headline, and the lowest counts.
        stated = pd.Series({claim: published[claim, "accuracy"] for claim in list(SELECTIONS)[:3]})
        together = (at_best_k[stated.index] + stated["lo_sfs"] - stated).min(axis=1)
        searches |= {_FOUR_ROWS: at_best_k.max(axis=1), _THREE_TOGETHER: together}
    return {name: (scores[0], scores[1:].to_numpy()) for name, scores in searches.items()}


def _readings(
    loops: dict[str, LeaveOneOut], codes: np.ndarray, k: int
) -> list[tuple[str, LeaveOneOut, list[np.ndarray], str]]:
    one_beat = loops["one_beat"]
    fixed = TABLE2 | {"all_features": list(range(1, len(COLUMNS) + 1))}
    readings = [(claim, one_beat, one_beat.fixed(numbers), "euclidean") for claim, numbers in fixed.items()]
    readings.append(("t_test", one_beat, one_beat.by_t_test(codes), "euclidean"))
    for claim, (name, metric) in SELECTIONS.items():
        if name in loops:
            readings.append((claim, loops[name], loops[name].by_selection(codes, k, metric), metric))
    return readings


def _describe(
    claim: str, protocol: str, k: int, features: list[np.ndarray], table: pd.DataFrame
) -> list[tuple[object, ...]]:
    metrics = ("accuracy", "sensitivity", "specificity") if claim == "p1_p12" else ("accuracy",)
    return [(claim, protocol, k, _numbers(features), metric, *measure(table, metric, "left")) for metric in metrics]


def _numbers(features: list[np.ndarray]) -> str:
    """The paper's numbers for the features that the folds used."""
    choices = {tuple(sorted(fold + 1)) for fold in features}
    if len(choices) > 1:
        return "by fold"
    return "all" if len(features[0]) == len(COLUMNS) else " ".join(map(str, choices.pop()))


def _histograms(loops: dict[str, LeaveOneOut], codes: np.ndarray, k: int) -> pd.DataFrame:
    """How many folds selected each feature."""
    rows = [
        (claim, *histogram(loops[name].selections(codes, k, metric)))
        for claim, (name, metric) in SELECTIONS.items()
        if name in loops
    ]
    return pd.DataFrame(rows, columns=["claim", *COLUMNS])


def _add_comparators(findings: Findings, beats: pd.DataFrame) -> None:
    """EASY-WPW and two bedside rules. They are fixed, so no patient has been trained on."""
    everyone = beats.filter(["record", "subject", "label"]).reset_index(drop=True)
    everyone = everyone.assign(repeat=0, fold=everyone.index)[["repeat", "fold", *everyone]]
    rules = {"v1_polarity": beats["v1_balance_mv"], "transition_by_v2": 2.5 - beats["transition_lead"]}
    for name, scores in rules.items():
        findings.add("lo_sfs", name, HELD_OUT, with_scores(everyone, scores.to_numpy(), CLASSES))
    if set(MEASURES) <= set(beats):
        answers = answer_table(beats, decide, doubts)
        findings.tables["rule"] = answers
        findings.add("lo_sfs", "rule", HELD_OUT, beside(findings.predictions["lo_sfs", "paper", HELD_OUT], answers))
