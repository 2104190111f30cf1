"""The paper's tables 1 and 3, and tables on the quality of the RR series and the embedding."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import HELD_OUT, Task
from ecgrepro.evaluation.events import detection_rates
from ecgrepro.evaluation.predictions import Explanation, Findings
from ecgrepro.features.settings import HRV_NAMES
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.comparisons import comparators, side_by_side
from ecgrepro.studies.paf_prediction.claims import DRAWN, METRICS
from ecgrepro.studies.paf_prediction.methods.paper import kernel_table
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings
from ecgrepro.studies.paf_prediction.study import WHO
from ecgrepro.studies.rows import by_record, part_named
from ecgrepro.studies.view import View

_FEW_FALSE_NEIGHBOURS = 0.05
_OURS_AND_PAPERS = ("accuracy_5min", "best", HELD_OUT), ("accuracy_5min", "paper", HELD_OUT)


def tables(
    findings: Findings, rows: pd.DataFrame, settings: EvaluationSettings, published: Published
) -> dict[str, pd.DataFrame]:
    claims = findings.claims_table().query("method == 'paper'").drop(columns="method")
    parts = dict(list(rows.groupby("part")))
    found = {
        "table3": claims[claims["claim"].str.startswith((*METRICS, "accuracy"))],
        "questions": claims[claims["claim"].str.startswith("onset")],
        "early_beats": side_by_side(findings, [_OURS_AND_PAPERS]),
        "comparators": comparators("paf_prediction"),
        **feature_descriptions(parts, published),
    }
    if "5min" in parts:
        found["kernel"] = kernel_table(parts["5min"].drop_duplicates("recording")[list(HRV_NAMES)].to_numpy(), settings)
    if len(accuracies := mean_accuracies(findings)):
        found["spread"] = accuracies
    return found


def feature_descriptions(parts: dict[str, pd.DataFrame], published: Published) -> dict[str, pd.DataFrame]:
    """Return the tables that need no predictions, from the rows of each part of the features."""
    found = {"undefined": _undefined(pd.concat(parts.values()))}
    if "5min" in parts:
        found["table1"] = _table1(parts["5min"].drop_duplicates("recording"), published)
        found["plus_minus"] = _plus_minus(found["table1"])
    if "embedding" in parts:
        found["embedding"] = _embedding(parts["embedding"])
    if "beats" in parts and "tp" in parts["beats"]:
        found["beat_agreement"] = _agreement(parts["beats"])
    return found


def explanations(view: View, variants: Mapping[str, pd.DataFrame]) -> Iterator[Explanation]:
    """Yield the means of table 1 that we miss, under each other reading of the features."""
    readings = {
        "none": ("None: the features as the paper describes them", ["SD1/SD2", "ApEn", "SampEn"]),
        "cleaned": ("Premature beats removed", ["SD1/SD2"]),
        "whole_windows": ("Entropy of the whole window, with m = 2 and r = 0.2", ["ApEn", "SampEn"]),
    }
    for name, (words, features) in readings.items() if len(view.part("5min")) else ():
        means = (
            Task("", WHO).examples(part_named(variants.get(name, view.rows), "5min")).groupby("label")[features].mean()
        )
        for feature, group in product(features, WHO):
            stated = view.published[feature, group]
            yield Explanation(f"{feature}, {group}", name, words, stated, means.loc[group, feature], metric="mean")


def feature_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each record. The last five minutes' features bear the paper's names; others have a prefix."""
    parts = [part for part in rows["part"].unique() if part.endswith("min") or part in ("best", "times", "ending")]
    return by_record(rows, {part: "" if part == "5min" else f"{part}." for part in parts})


def hedges_g(first: pd.Series, second: pd.Series) -> float:
    """The second group's excess in pooled standard deviations, corrected for small samples."""
    freedom = first.count() + second.count() - 2
    spread = ((first - first.mean()) ** 2).sum() + ((second - second.mean()) ** 2).sum()
    if freedom < 1 or not spread:
        return np.nan
    return float((second.mean() - first.mean()) / np.sqrt(spread / freedom) * (1 - 3 / (4 * freedom - 1)))


def _table1(rows: pd.DataFrame, published: Published) -> pd.DataFrame:
    table = []
    for name in HRV_NAMES:
        normal, paf = rows.loc[rows["label"] == "normal", name], rows.loc[rows["label"] != "normal", name]
        onset = rows.loc[rows["label"] == "pre-onset", name]
        row: dict[str, object] = {"feature": name}
        for group, values in (("normal", normal), ("paf", paf)):
            row[f"published_{group}"], row[f"published_{group}_sd"] = (
                published[name, group],
                published.get((name, f"{group}_sd")),
            )
            row[group], row[f"{group}_sd"] = values.mean(), values.std()
        row |= {"pre_onset": onset.mean(), "pre_onset_sd": onset.std()}
        direction = np.sign(published[name, "paf"] - published[name, "normal"])
        for group, values in (("paf", paf), ("pre_onset", onset)):
            effect = hedges_g(normal, values)
            row[f"g_{group}"] = effect
            row[f"{group}_agrees"] = "" if np.isnan(effect) else "yes" if np.sign(effect) == direction else "no"
        table.append(row)
    return pd.DataFrame(table)


def _plus_minus(table1: pd.DataFrame) -> pd.DataFrame:
    """Compare our standard deviations with the paper's undefined "±", read as one and read as a variance."""
    cells = [
        (row["feature"], group, row[f"{group}_sd"], row[f"published_{group}_sd"])
        for row in table1.dropna(subset="published_normal_sd").to_dict("records")
        for group in ("normal", "paf")
    ]
    table = pd.DataFrame(cells, columns=["feature", "group", "our_deviation", "printed"])
    table["ours_over_theirs_if_deviation"] = table["our_deviation"] / table["printed"]
    table["ours_over_theirs_if_variance"] = table["our_deviation"] / table["printed"] ** 0.5
    medians = table.filter(like="ours_over").median().to_frame().T.assign(feature="median", group="both")
    return pd.concat([medians, table])[list(table)]


def _undefined(rows: pd.DataFrame) -> pd.DataFrame:
    counts: Counter[str] = sum((Counter(json.loads(text)) for text in rows["undefined"]), Counter())
    table = [(*key.split(": "), count) for key, count in sorted(counts.items())]
    return pd.DataFrame(table, columns=["feature", "reason", "count"])


def _embedding(rows: pd.DataFrame) -> pd.DataFrame:
    information, false = rows.filter(like="information@").to_numpy(), rows.filter(like="false@").to_numpy()
    rises, few = np.diff(information, axis=1, append=np.inf) > 0, false < _FEW_FALSE_NEIGHBOURS
    choices = (
        ("delay: first minimum of mutual information", 1, rises.argmax(axis=1)),
        (
            "dimension: first with under 5% false neighbours, else with the fewest",
            4,
            1 + np.where(few.any(axis=1), few.argmax(axis=1), false.argmin(axis=1)),
        ),
    )
    table = [(name, paper, np.median(found), np.mean(found == paper), len(found)) for name, paper, found in choices]
    return pd.DataFrame(table, columns=["choice", "paper", "median", "share_at_paper_value", "records"])


def _agreement(rows: pd.DataFrame) -> pd.DataFrame:
    counts = rows.set_index("record")[["tp", "fp", "fn", "rejected_intervals"]].dropna().astype(int)
    counts = pd.concat([counts.sum().to_frame("all records").T, counts])
    counts["f1"] = [detection_rates(row.tp, row.fp, row.fn)["f1"] for row in counts.itertuples()]
    counts = pd.concat([counts[:1], counts[1:].sort_values("f1", kind="stable")])
    return counts.rename(columns={"tp": "both", "fp": "ours_only", "fn": "supplied_only"}).reset_index(names="record")


def mean_accuracies(findings: Findings) -> pd.DataFrame:
    """Return the mean score of the trials, for each source of means and of spreads."""
    scores = [(*key[1].split("/")[:3], findings.score(key)) for key in findings.declared if key[0] == DRAWN.name]
    table = pd.DataFrame(scores, columns=["source", "means", "spreads", "accuracy"])
    return table.groupby(["source", "means", "spreads"], sort=False, as_index=False).mean()
