"""Both stages' scores beside those on shuffled labels, and by site, from the finished predictions."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import AS_PUBLISHED, GROUPING, HELD_OUT, is_first_copy
from ecgrepro.evaluation.intervals import permutation_p
from ecgrepro.evaluation.predictions import Explanation, Findings
from ecgrepro.studies.answers import answer_table
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.fat_focus.claims import BEAT_SPLIT, METRICS
from ecgrepro.studies.fat_focus.labels import REGIONS
from ecgrepro.studies.fat_focus.methods.rule import answer, doubts
from ecgrepro.studies.fat_focus.settings import EvaluationSettings, FeatureSettings
from ecgrepro.studies.rows import part_named
from ecgrepro.studies.view import View

SCORE = ["score", "score_low", "score_high"]
_SETS_OF_RUNS = 20_000
_SOUND, _SPLIT = ("none", "None: every patient tested, and held out"), "Each patient's beats on both sides"
_PROTOCOLS = {
    ("stage_1", HELD_OUT): _SOUND,
    ("stage_1", AS_PUBLISHED): ("few_patients", "A few patients drawn for testing, as in the paper"),
    (BEAT_SPLIT, AS_PUBLISHED): ("beat_split", _SPLIT),
    ("stage_2", HELD_OUT): _SOUND,
    ("stage_2", AS_PUBLISHED): ("beat_split", f"{_SPLIT}, as in the paper"),
}


def tables(
    findings: Findings, rows: pd.DataFrame, settings: EvaluationSettings, published: Published
) -> dict[str, pd.DataFrame]:
    stages = findings.claims_table().query("method == 'paper'").drop(columns="method")
    waves = part_named(rows[is_first_copy(rows)], "polarity").filter(regex="^(?!beat@|p_wave@)")
    found = {
        "stages": stages,
        "leak_control": _leak_control(findings, stages.set_index(["claim", "protocol"])["score"]),
        "convergence": _convergence(findings),
        "runs": _runs(findings.predictions["stage_1", "paper", AS_PUBLISHED], published),
        "spread": spread_of_runs(findings.runs["stage_1", "paper", AS_PUBLISHED], settings, published),
        "rule": answer_table(waves, answer, doubts),
        **_by_class(findings),
    }
    return found | ({"noise": noise} if len(noise := by_noise(findings, settings)) else {})


def by_noise(findings: Findings, settings: EvaluationSettings) -> pd.DataFrame:
    """Return stage 2's scores at each level of added noise."""
    table = []
    for level in settings.noise_levels:
        split, held_out = ((f"noise {level}", "paper", protocol) for protocol in GROUPING)
        if split in findings.predictions:
            table.append((level, findings.score(split), findings.shuffled[split].mean(), findings.score(held_out)))
    return pd.DataFrame(table, columns=["added_noise", "beat_split", "beat_split_shuffled", "patients_held_out"])


def spread_of_runs(runs: pd.DataFrame, settings: EvaluationSettings, published: Published) -> pd.DataFrame:
    """Return how often stage 1's runs vary as little as the paper's, under two readings of its ±.

    Each run draws its test patients afresh, so any runs of any repeats are a set that the protocol could have given.
    """
    accuracies = (runs["label"] == runs["predicted"]).groupby([runs["repeat"], runs["fold"]]).mean().to_numpy()
    stated, rows = published["stage_1", "spread"], []
    if 1 < settings.runs < len(accuracies):
        orders = np.random.default_rng(settings.seed).permuted(np.tile(accuracies, (_SETS_OF_RUNS, 1)), axis=1)
        deviations = orders[:, : settings.runs].std(axis=1, ddof=1)
        for reading, own in (("standard deviation", deviations), ("standard error", deviations / settings.runs**0.5)):
            rows.append((reading, 100 * stated, 100 * own.mean(), (own <= stated).mean(), len(accuracies)))
    return pd.DataFrame(rows, columns=["reading", "published_points", "our_points", "share_reaching_published", "runs"])


def explanations(view: View, _variants: Mapping[str, pd.DataFrame]) -> Iterator[Explanation]:
    """Yield what would give the published 81% and 64%, from the leak control and the table of added noise."""

    def departure(claim: str, name: str, words: str, value: float, shuffled: float) -> Explanation:
        stated = view.published[claim, METRICS[claim]]
        return Explanation(claim, name, words, stated, value, shuffled, metric=METRICS[claim])

    tests = {(row.claim, row.protocol): row for row in view.table("leak_control").itertuples()}
    for key, names in _PROTOCOLS.items():
        if row := tests.get(key):
            found = departure(row.claim.removesuffix("_beat_split"), *names, row.accuracy, row.shuffled_mean)
            yield found._replace(same_as=row.protocol * (row.claim != BEAT_SPLIT))
    for row in view.table("noise").itertuples():
        words = f"The same, with noise of {row.added_noise:g} times the signal"
        yield departure("stage_2", f"noise_{row.added_noise:g}", words, row.beat_split, row.beat_split_shuffled)


def feature_table(rows: pd.DataFrame, settings: FeatureSettings) -> pd.DataFrame:
    """Return a row for each beat. A column such as V1_-120ms is a lead's voltage at that time from the R peak."""
    beats = part_named(rows, "beat")
    leads = ["magnitude"] if settings.join == "magnitude" else settings.leads
    names = [f"{lead}_{round(1000 * time):+}ms" for lead in leads for time in settings.window_times()["beat"]]
    return beats[["record", "subject", "label", "split", "beat"]].join(
        beats.filter(like="beat@").set_axis(names, axis=1)
    )


def _runs(table: pd.DataFrame, published: Published) -> pd.DataFrame:
    """Return the accuracy of each run of stage 1, and then their mean and spread beside the paper's."""
    runs = (table["label"] == table["predicted"]).groupby(table["repeat"] + 1).mean()
    rows = [(f"run {number}", accuracy, np.nan) for number, accuracy in runs.items()]
    rows.append(("mean", runs.mean(), published["stage_1", "accuracy"]))
    rows.append(("standard deviation, or the paper's ±", runs.std(), published["stage_1", "spread"]))
    return pd.DataFrame(rows, columns=["run", "accuracy", "published"])


def _by_class(findings: Findings) -> dict[str, pd.DataFrame]:
    """Return the confusion matrix and each class's accuracy, for the last stage that the labels allow."""
    claim = "stage_2" if ("stage_2", "paper", HELD_OUT) in findings.predictions else "stage_1"
    beats = pd.concat(
        {protocol: findings.predictions[claim, "paper", protocol] for protocol in GROUPING}, names=["protocol"]
    ).reset_index(0)
    classes = [name for name in REGIONS if name in {*beats["label"], *beats["predicted"]}]
    held_out = beats[beats["protocol"] == HELD_OUT]
    confusion = pd.crosstab(held_out["label"].to_numpy(), held_out["predicted"].to_numpy()).reindex(
        index=classes, columns=classes, fill_value=0
    )
    accuracy = beats.assign(right=beats["label"] == beats["predicted"]).groupby(["label", "protocol"], as_index=False)
    by_site = accuracy.agg(patients=("subject", "nunique"), beats=("right", "size"), accuracy=("right", "mean"))
    scores = [
        (label, key[2], *replace(findings, runs={key: own}).summary(key, "accuracy")[:3])
        for key in ((claim, "paper", protocol) for protocol in GROUPING)
        for label, own in findings.runs[key].groupby("label")
    ]
    return {
        "confusion": confusion.rename_axis(index="label", columns=None).reset_index(),
        "by_site": by_site.merge(pd.DataFrame(scores, columns=["label", "protocol", *SCORE]), how="outer"),
    }


def _leak_control(findings: Findings, scores: pd.Series) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "claim": key[0],
            "protocol": key[2],
            "accuracy": findings.score(key),
            "shuffled_mean": null.mean(),
            "shuffled_lowest": null.min(),
            "shuffled_highest": null.max(),
            "shuffles": len(null),
            "p_value": permutation_p(scores[key[::2]], null),
            "score": scores[key[::2]],
        }
        for key, null in findings.shuffled.items()
        if key[0] in METRICS and len(null)
    )


def _convergence(findings: Findings) -> pd.DataFrame:
    """Return how many beats were coded for each window, and for how many of them the solver did not converge."""
    counts = []
    for window, method in (("beat", "paper"), ("p_wave", "p_wave")):
        if claim := findings.declared.get(("stage_1", method, HELD_OUT)):
            coders = claim.method.classifier.coders.values()
            counts.append((window, sum(c.coded for c in coders), sum(c.unconverged for c in coders)))
    return pd.DataFrame(counts, columns=["window", "beats_coded", "not_converged"])
