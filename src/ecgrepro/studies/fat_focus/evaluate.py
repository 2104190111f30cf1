"""Both stages as published and with patients held out, and the same on shuffled labels."""

import numpy as np
import pandas as pd

from ecgrepro.errors import InputError
from ecgrepro.evaluation.declare import AS_PUBLISHED, GROUPING, HELD_OUT
from ecgrepro.evaluation.intervals import permutation_p
from ecgrepro.evaluation.metrics import measure
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.settings import takes_mappings
from ecgrepro.studies.answers import answer_table, beside
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.fat_focus.experiment import BEAT_SPLIT, METRICS, Experiment, noise_table
from ecgrepro.studies.fat_focus.labels import SITES
from ecgrepro.studies.fat_focus.methods import _best
from ecgrepro.studies.fat_focus.methods.paper import one_of_each_recording
from ecgrepro.studies.fat_focus.methods.rule import decide, doubts
from ecgrepro.studies.fat_focus.p_wave import MEASURES
from ecgrepro.studies.fat_focus.polarity import site_from_polarity
from ecgrepro.studies.fat_focus.settings import EvaluationSettings, FeatureSettings
from ecgrepro.studies.fat_focus.stages import REGIONS, sides_of, vote


@takes_mappings
def evaluate(rows: pd.DataFrame, settings: EvaluationSettings, published: Published) -> Findings:
    findings, parts = Findings(), dict(list(one_of_each_recording(rows).groupby("part")))
    if len(set(sides_of(parts["beat"]["label"], settings))) < 2:
        raise InputError("one class only: every patient's focus is in the same atrium")
    main, rule = Experiment(parts["beat"], settings), settings.rule
    variants = {"residual" if rule == "l1" else "l1": (main, "residual" if rule == "l1" else "l1")}
    if "p_wave" in parts:
        variants["p_wave"] = Experiment(parts["p_wave"], settings), rule
    controls = []
    for claim, protocol in main.splits:
        table = main.predictions(claim, protocol, rule)
        findings.add(claim, "paper", protocol, table, METRICS[claim])
        null = main.shuffled_accuracies(claim, protocol)
        controls.append(_control(claim, protocol, table, null))
        claims = [claim]
        if claim != BEAT_SPLIT:
            findings.add(f"{claim}_by_patient", "paper", protocol, _by_patient(table, claim, settings.vote))
            for name, (experiment, its_rule) in variants.items():
                findings.add(claim, name, protocol, experiment.predictions(claim, protocol, its_rule), METRICS[claim])
        if claim == "stage_2":
            findings.add_measure("stage_2_by_beat", "paper", protocol, table, "accuracy", "")
            claims += ["stage_2_by_beat", "stage_2_by_patient"]
            for region, beats in table.groupby(table["label"].map(REGIONS)):
                estimate, sites = measure(beats, METRICS[claim]), table["label"].nunique()
                findings.add_estimate(f"stage_2_{region}", "paper", protocol, METRICS[claim], estimate, 1 / sites)
                claims.append(f"stage_2_{region}")
        if protocol == AS_PUBLISHED and claim != "stage_1":
            # The beat split leaks, so only shuffles tell its chance, and only for the very score that they repeat.
            for name in claims:
                findings.set_chance(name, protocol, np.nan)
            findings.set_chance(claim, protocol, null.mean() if len(null) else np.nan, "paper")
    if settings.noise_levels and ("stage_2", HELD_OUT) in main.splits:
        findings.tables["noise"] = noise_table(parts["beat"], settings)
    _polarity(findings, parts["polarity"], settings)
    if set(MEASURES) <= set(rows):
        _kistler(findings, parts["polarity"])
    if set(_best.INPUTS) <= set(rows):
        for claim, table in _best.held_out(parts["polarity"], settings).items():
            findings.add(claim, "best", HELD_OUT, table, METRICS[claim])
    coders = {"beat": main.coder} | ({"p_wave": variants["p_wave"][0].coder} if "p_wave" in parts else {})
    findings.tables |= {
        "stages": findings.claims_table().query("method == 'paper'").drop(columns="method"),
        "leak_control": pd.DataFrame([control for control in controls if control]),
        "convergence": pd.DataFrame(
            [(name, c.coded, c.unconverged) for name, c in coders.items()],
            columns=["window", "beats_coded", "not_converged"],
        ),
        "runs": _runs(findings.predictions["stage_1", "paper", AS_PUBLISHED], published),
        **_by_class(findings),
    }
    return findings


def _repeat(rows: pd.DataFrame, settings: EvaluationSettings) -> Findings:
    """Score both stages as published, and stage 1 with patients held out. Stage 2 held out costs far more."""
    findings, experiment = Findings(), Experiment(one_of_each_recording(rows[rows["part"] == "beat"]), settings)
    for claim, protocol in (key for key in experiment.splits if key[0] != BEAT_SPLIT and key != ("stage_2", HELD_OUT)):
        findings.add(claim, "paper", protocol, experiment.predictions(claim, protocol, settings.rule), METRICS[claim])
    return findings


def _runs(table: pd.DataFrame, published: Published) -> pd.DataFrame:
    """Return the accuracy of each run of stage 1, and then their mean and spread beside the paper's."""
    runs = (table["label"] == table["predicted"]).groupby(table["repeat"] + 1).mean()
    rows = [(f"run {number}", accuracy, np.nan) for number, accuracy in runs.items()]
    rows.append(("mean", runs.mean(), published["stage_1", "accuracy"]))
    rows.append(("standard deviation, or the paper's ±", runs.std(), published["stage_1", "spread"]))
    return pd.DataFrame(rows, columns=["run", "accuracy", "published"])


def feature_table(rows: pd.DataFrame, settings: FeatureSettings) -> pd.DataFrame:
    """A row a beat. A column such as V1_-120ms is a lead's voltage at that time from the R peak."""
    beats = rows[rows["part"] == "beat"]
    leads = ["magnitude"] if settings.join == "magnitude" else settings.leads
    names = [f"{lead}_{round(1000 * time):+}ms" for lead in leads for time in settings.window_times()["beat"]]
    return beats[["record", "subject", "label", "split", "beat"]].join(
        beats.filter(like="beat@").set_axis(names, axis=1)
    )


def _control(claim: str, protocol: str, table: pd.DataFrame, null: np.ndarray) -> dict[str, object]:
    if not len(null):
        return {}
    observed = measure(table, METRICS[claim]).value
    return {
        "claim": claim,
        "protocol": protocol,
        "accuracy": observed,
        "shuffled_mean": null.mean(),
        "shuffled_lowest": null.min(),
        "shuffled_highest": null.max(),
        "shuffles": len(null),
        "p_value": permutation_p(observed, null),
    }


def _by_patient(beats: pd.DataFrame, claim: str, how: str) -> pd.DataFrame:
    rows = []
    for (repeat, fold, subject), own in beats.groupby(["repeat", "fold", "subject"]):
        evidence = own["score"].abs() if claim == "stage_1" else own["score"]
        predicted = vote(own["predicted"].to_numpy(), evidence.to_numpy(), how)
        rows.append((repeat, fold, subject, own["label"].iloc[0], predicted, own["score"].mean()))
    return pd.DataFrame(rows, columns=["repeat", "fold", "subject", "label", "predicted", "score"])


def _polarity(findings: Findings, rows: pd.DataFrame, settings: EvaluationSettings) -> None:
    """The rule is fixed, so no patient has been trained on."""
    sites = [site_from_polarity(*values) for values in rows[["v1_early", "v1_late", "i", "ii", "avl"]].to_numpy()]
    table = rows[["record", "subject", "label"]].assign(predicted=sites)
    sides = table.assign(label=sides_of(table["label"], settings), predicted=sides_of(sites, settings))
    findings.add("stage_1_by_patient", "p_polarity", HELD_OUT, sides)
    if set(table["label"]) <= set(SITES):
        findings.add("stage_2_by_patient", "p_polarity", HELD_OUT, table)


def _kistler(findings: Findings, rows: pd.DataFrame) -> None:
    """The rule answers once for a record, where the paper's method answers for each beat."""
    answers = findings.tables["rule"] = answer_table(rows, decide, doubts)
    for claim, column in (("stage_1", "side"), ("stage_2", "predicted")):
        if (tested := findings.predictions.get((claim, "paper", HELD_OUT))) is not None:
            findings.add(claim, "rule", HELD_OUT, beside(tested, answers, column), METRICS[claim])


def _by_class(findings: Findings) -> dict[str, pd.DataFrame]:
    """Of the last stage that the cohort's labels allow."""
    claim = "stage_2" if ("stage_2", "paper", HELD_OUT) in findings.predictions else "stage_1"
    beats = pd.concat(
        {protocol: findings.predictions[claim, "paper", protocol] for protocol in GROUPING}, names=["protocol"]
    ).reset_index(0)
    classes = [name for name in REGIONS if name in {*beats["label"], *beats["predicted"]}]
    held_out = beats[beats["protocol"] == HELD_OUT]
    confusion = pd.crosstab(held_out["label"].to_numpy(), held_out["predicted"].to_numpy()).reindex(
        index=classes, columns=classes, fill_value=0
    )
    accuracy = beats.assign(right=beats["label"] == beats["predicted"]).groupby(["label", "protocol"])
    return {
        "confusion": confusion.rename_axis(index="label", columns=None).reset_index(),
        "by_site": accuracy.agg(
            patients=("subject", "nunique"), beats=("right", "size"), accuracy=("right", "mean")
        ).reset_index(),
    }
