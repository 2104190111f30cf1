"""The paper's tables 2 and 3, a clinical comparator, and what the same procedure scores on shuffled labels."""

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.evaluation.intervals import Estimate, permutation_p
from ecgrepro.evaluation.learners import learning_rows
from ecgrepro.evaluation.metrics import measure
from ecgrepro.evaluation.predictions import Findings, tested_rows, with_scores
from ecgrepro.evaluation.splits import GROUPING, HELD_OUT, leave_one_group_out, shuffle_between_groups
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.selection import ForwardSelectionKNN
from ecgrepro.models.stored import Stored, store
from ecgrepro.studies import Published, Settings
from ecgrepro.studies.wpw_side.features import COLUMNS
from ecgrepro.studies.wpw_side.protocols import LeaveOneOut, histogram

CLASSES = ("right", "left")
TABLE2 = {"p1": [1], "p12": [12], "p1_p12": [1, 12]}
# Each row of table 3 that selects by LO-SFS: its input and distance.
SELECTIONS = {
    "lo_sfs": ("one_beat", "euclidean"),
    "lo_sfs_cosine": ("one_beat", "cosine"),
    "lo_sfs_three_beats": ("three_beats", "euclidean"),
    "lo_sfs_strip": ("strip", "euclidean"),
}


def evaluate(rows: pd.DataFrame, settings: Settings, published: Published) -> Findings:
    findings, parts = Findings(), dict(list(rows.groupby("part")))
    beats = parts["beat"]
    if beats.groupby("label")["subject"].nunique().reindex(CLASSES, fill_value=0).min() < 2:
        raise InputError("after exclusions, one side has fewer than two subjects")
    codes = (beats["label"] == "left").to_numpy().astype(np.int64)
    results, histograms, shuffled = [], [], []
    for protocol in GROUPING:
        loops = {name: LeaveOneOut(table, protocol, settings) for name, table in parts.items() if name != "beat"}
        tested = tested_rows(beats, loops["one_beat"].splits)
        for k in sorted({*settings["table_neighbours"], settings["neighbours"]}):
            for claim, loop, features, metric in _readings(loops, codes, k):
                table = with_scores(tested, loop.scores(codes, features, k, metric), CLASSES)
                results += _describe(claim, protocol, k, features, table)
                if k == settings["neighbours"]:
                    findings.add(claim, "paper", protocol, table)
                else:
                    findings.predictions[claim, f"k={k}", protocol] = table
        shuffled.append(_shuffled_accuracies(loops["one_beat"], codes, beats["subject"], settings))
        if protocol != HELD_OUT:
            for claim, (name, metric) in SELECTIONS.items():
                if name in loops:
                    histograms.append(
                        {"claim": claim}
                        | dict(
                            zip(
                                COLUMNS,
                                histogram(loops[name].selections(codes, settings["neighbours"], metric)),
                                strict=True,
                            )
                        )
                    )

    everyone = tested_rows(beats, list(leave_one_group_out(np.arange(len(beats)))))
    findings.add("lo_sfs", "v1_polarity", HELD_OUT, with_scores(everyone, beats["v1_balance_mv"].to_numpy(), CLASSES))
    findings.add(
        "lo_sfs",
        "transition_by_v2",
        HELD_OUT,
        with_scores(everyone, 2.5 - beats["transition_lead"].to_numpy(), CLASSES),
    )
    table = pd.DataFrame(results, columns=["claim", "protocol", "k", "features", "metric", *Estimate._fields])
    null = pd.DataFrame(dict(zip(GROUPING, shuffled, strict=True)))
    findings.tables |= {
        "table2": table[table["claim"].isin(TABLE2)].drop(columns="features"),
        "table3": table[~table["claim"].isin(TABLE2)],
        "histograms": pd.DataFrame(histograms),
        "shuffles": null,
        "permutation_test": _permutation_test(findings, null, published["lo_sfs", "accuracy"]),
        "beats": beats[
            [
                "record",
                "label",
                "snr_db",
                "beat_start",
                "beat_end",
                "whole_beats",
                "v1_balance_mv",
                "transition_lead",
            ]
        ],
    }
    return findings


def train(rows: pd.DataFrame, method: str, settings: Settings) -> Stored:
    rows = learning_rows(rows[rows["part"] == "one_beat"])
    columns = COLUMNS[:: 1 if settings["ties"] == "first" else -1]
    scaling = fit_scaling(rows[columns].to_numpy(), settings["scaler"])
    model = ForwardSelectionKNN(settings["neighbours"], n_features_to_select=settings["select"])
    model.fit(scaling.apply(rows[columns].to_numpy()), rows["label"] == "left", rows["subject"])
    return {"part": "one_beat", "classes": CLASSES, "inputs": columns, "scaling": scaling, **store(model)}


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
    choices = {tuple(sorted(fold + 1)) for fold in features}
    shown = (
        "by fold"
        if len(choices) > 1
        else "all"
        if len(features[0]) == len(COLUMNS)
        else " ".join(map(str, choices.pop()))
    )
    metrics = ("accuracy", "sensitivity", "specificity") if claim == "p1_p12" else ("accuracy",)
    return [(claim, protocol, k, shown, metric, *measure(table, metric, "left")) for metric in metrics]


def _shuffled_accuracies(loop: LeaveOneOut, codes: np.ndarray, subjects: pd.Series, settings: Settings) -> np.ndarray:
    """The whole procedure, selection included, on labels that mean nothing."""
    rng, k = np.random.default_rng(settings["seed"]), settings["neighbours"]
    members = np.unique(subjects, return_inverse=True)[1]
    accuracies = np.empty(settings["permutations"])
    for draw in range(len(accuracies)):
        fake = shuffle_between_groups(codes, members, rng)
        accuracies[draw] = np.mean(
            (loop.scores(fake, loop.by_selection(fake, k, "euclidean"), k) > 0) == fake[loop.tested]
        )
    return accuracies


def _permutation_test(findings: Findings, null: pd.DataFrame, published: float) -> pd.DataFrame:
    rows = []
    for protocol in null if len(null) else ():
        observed, scores = (
            measure(findings.predictions["lo_sfs", "paper", protocol], "accuracy").value,
            null[protocol],
        )
        rows.append(
            {
                "protocol": protocol,
                "accuracy": observed,
                "p_value": permutation_p(observed, scores),
                "shuffles": len(scores),
                "shuffled_mean": scores.mean(),
                "shuffled_95th_percentile": scores.quantile(0.95),
                "share_reaching_published": (scores >= published).mean(),
            }
        )
    return pd.DataFrame(rows)
