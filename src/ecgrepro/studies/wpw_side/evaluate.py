"""The paper's tables 2 and 3, a clinical comparator, and what the same procedure scores on shuffled labels."""

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.evaluation.intervals import Estimate
from ecgrepro.evaluation.learners import learning_rows
from ecgrepro.evaluation.metrics import measure
from ecgrepro.evaluation.predictions import Findings, tested_rows, with_scores
from ecgrepro.evaluation.splits import AS_PUBLISHED, GROUPING, HELD_OUT, leave_one_group_out
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.selection import ForwardSelectionKNN
from ecgrepro.models.stored import Stored, store
from ecgrepro.progress import progress
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.rows import by_record
from ecgrepro.studies.wpw_side.protocols import LeaveOneOut, histogram
from ecgrepro.studies.wpw_side.settings import COLUMNS, EvaluationSettings
from ecgrepro.studies.wpw_side.shuffles import (
    SELECTIONS,
    WHOLE_SEARCH,
    permutation_test,
    search_accuracies,
    shuffled_labels,
)

CLASSES = ("right", "left")
TABLE2 = {"p1": [1], "p12": [12], "p1_p12": [1, 12]}
_BEAT_MEASURES = ("snr_db", "beat_start", "beat_end", "whole_beats", "v1_balance_mv", "transition_lead")


@takes_mappings
def evaluate(rows: pd.DataFrame, settings: EvaluationSettings, published: Published) -> Findings:
    findings, parts = Findings(), dict(list(rows.groupby("part")))
    beats = parts.pop("beat")
    if beats.groupby("label")["subject"].nunique().reindex(CLASSES, fill_value=0).min() < 2:
        raise InputError("after exclusions, one side has fewer than two subjects")
    codes = (beats["label"] == "left").to_numpy().astype(np.int64)
    results, null = [], pd.DataFrame()
    fakes = shuffled_labels(codes, beats["subject"], settings)
    for protocol in GROUPING:
        loops = {name: LeaveOneOut(table, protocol, settings) for name, table in parts.items()}
        tested = tested_rows(beats, loops["one_beat"].splits)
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
            searched = search_accuracies(loops, [codes, *fakes], settings)
            for claim in searched.columns.drop(WHOLE_SEARCH):
                findings.set_chance(claim, protocol, searched[claim][1:].mean())
            null[protocol] = searched["lo_sfs"][1:].to_numpy()
        else:
            shuffles = progress(fakes, "wpw_side", "shuffle")
            null[protocol] = [loops["one_beat"].accuracy(fake, settings.neighbours) for fake in shuffles]
    null[WHOLE_SEARCH] = searched[WHOLE_SEARCH][1:].to_numpy()
    observed = {name: measure(findings.predictions["lo_sfs", "paper", name], "accuracy").value for name in GROUPING}
    observed[WHOLE_SEARCH] = searched[WHOLE_SEARCH][0]
    _add_comparators(findings, beats)
    table = pd.DataFrame(results, columns=["claim", "protocol", "k", "features", "metric", *Estimate._fields])
    findings.tables |= {
        "table2": table[table["claim"].isin(TABLE2)].drop(columns="features"),
        "table3": table[~table["claim"].isin(TABLE2)],
        "shuffles": null,
        "permutation_test": permutation_test(observed, null, published["lo_sfs", "accuracy"], len(codes)),
        "beats": beats[["record", "label", *_BEAT_MEASURES]],
    }
    return findings


@takes_mappings
def train(rows: pd.DataFrame, method: str, settings: EvaluationSettings) -> Stored:
    rows = learning_rows(rows[rows["part"] == "one_beat"])
    columns = COLUMNS[:: 1 if settings.ties == "first" else -1]
    scaling = fit_scaling(rows[columns].to_numpy(), settings.scaler)
    model = ForwardSelectionKNN(settings.neighbours, n_features_to_select=settings.select)
    model.fit(scaling.apply(rows[columns].to_numpy()), rows["label"] == "left", rows["subject"])
    return {"part": "one_beat", "classes": CLASSES, "inputs": columns, "scaling": scaling, **store(model)}


def feature_table(rows: pd.DataFrame) -> pd.DataFrame:
    """P1 to P20 are those of the chosen beat; the other inputs' have a prefix."""
    return by_record(rows, {"one_beat": "", "three_beats": "three_beats.", "strip": "strip.", "beat": ""})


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
    """Two bedside rules. They are fixed, so no patient has been trained on."""
    everyone = tested_rows(beats, list(leave_one_group_out(np.arange(len(beats)))))
    rules = {"v1_polarity": beats["v1_balance_mv"], "transition_by_v2": 2.5 - beats["transition_lead"]}
    for name, scores in rules.items():
        findings.add("lo_sfs", name, HELD_OUT, with_scores(everyone, scores.to_numpy(), CLASSES))
