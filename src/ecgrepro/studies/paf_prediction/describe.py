"""The paper's table 1, and tables on the quality of the RR series and the embedding."""

import json
from collections import Counter

import numpy as np
import pandas as pd

from ecgrepro.evaluation.events import detection_rates
from ecgrepro.features.settings import HRV_NAMES
from ecgrepro.studies.catalog import Published

_FEW_FALSE_NEIGHBOURS = 0.05


def tables(parts: dict[str, pd.DataFrame], published: Published) -> dict[str, pd.DataFrame]:
    found = {"undefined": _undefined(pd.concat(parts.values()))}
    if "5min" in parts:
        found["table1"] = _table1(parts["5min"].drop_duplicates("recording"), published)
        found["plus_minus"] = _plus_minus(found["table1"])
    if "embedding" in parts:
        found["embedding"] = _embedding(parts["embedding"])
    if "beats" in parts and "tp" in parts["beats"]:
        found["beat_agreement"] = _agreement(parts["beats"])
    return found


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
