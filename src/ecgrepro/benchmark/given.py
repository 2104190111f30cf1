"""Predictions that were made elsewhere, checked against a task's splits and made into a method for the runner."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ecgrepro.benchmark.estimators import agreeing_scores
from ecgrepro.benchmark.matching import as_text, listed, record_names
from ecgrepro.benchmark.task import RANKING_METRICS, Task
from ecgrepro.errors import InputError, raise_faults, warn
from ecgrepro.evaluation.declare import Method
from ecgrepro.models.classifiers import Answers, Classifier, by_sign
from ecgrepro.models.folds import Folds, Split

_CODES = {"0": 0, "1": 1, "-1": 0, "False": 0, "True": 1}


@dataclass(eq=False, repr=False)
class _Given(Classifier):
    """Looks its answers up. `scores` has a row for each repeat, and a column for each example."""

    scores: np.ndarray

    def shares_work(self, folds: Folds) -> bool:
        return True

    def answer_fold(self, folds: Folds, y: np.ndarray, split: Split) -> Answers:
        return by_sign(self.scores[split.repeat % len(self.scores), folds.x[split.test, 0].astype(int)])


def given_methods(task: Task, table: pd.DataFrame, name: str, seed: int) -> tuple[list[Method], list[str]]:
    """Return a method that gives these predictions, and notes on how they were read.

    If the task's splits are dealt once and the table has several repeats, there is a method for each.
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"the predictions must be a DataFrame; got a {type(table).__name__}")
    table = table.reset_index(drop=any(level in table for level in table.index.names))
    if "record" not in table or not {"score", "predicted"} & set(table) or not table.columns.is_unique:
        raise InputError(
            f"the predictions need one column `record`, and one `score` or `predicted`; they have {listed(list(table))}"
        )
    tested = task.splits(seed).query("role == 'test'")
    repeats = as_text(table["repeat"]) if "repeat" in table else pd.Series("0", table.index)
    rows = pd.DataFrame({"repeat": repeats, "record": record_names(task, table["record"])})
    deals, doubts = list(as_text(tested["repeat"]).unique()), []
    if len(deals) > 1 and "repeat" not in table:
        doubts.append(
            f"{task.name} deals its folds {len(deals)} times, and the predictions have no `repeat`. The same ones are "
            "scored in every deal."
        )
    is_dealt = len(deals) > 1 and "repeat" in table
    names = deals if is_dealt else list(repeats.unique()) or ["0"]
    wanted = tested.assign(repeat=as_text(tested["repeat"]).to_numpy())
    if not is_dealt:
        wanted = pd.concat(wanted[wanted["repeat"] == "0"].assign(repeat=each) for each in names)
    _check_rows(task, table, rows, wanted)
    values, reading, more_doubts = _scores(task, table)
    scores = np.zeros((len(names), len(task.examples)))
    scores[pd.Index(names).get_indexer(repeats), pd.Index(task.examples["record"]).get_indexer(rows["record"])] = values
    who = task.examples.assign(label=task.examples["given"], row=np.arange(len(task.examples)))
    for doubt in (doubts := doubts + more_doubts):
        warn(doubt)
    parts = [scores] if is_dealt else np.split(scores, len(scores))
    return [Method(name, who, ["row"], _Given(part)) for part in parts], [*reading, *doubts]


def _check_rows(task: Task, table: pd.DataFrame, rows: pd.DataFrame, wanted: pd.DataFrame) -> None:
    """Refuse a table unless it has just one row for each of the `wanted` records and repeats."""

    def named(some: pd.DataFrame) -> str:
        in_repeat = " in repeat " + some["repeat"] if "repeat" in table else ""
        return listed((some["record"] + in_repeat).unique())

    keys, needed = (pd.MultiIndex.from_frame(own[["repeat", "record"]]) for own in (rows, wanted))
    is_known, is_tested = rows["record"].notna(), rows["record"].isin(wanted["record"])
    found = {
        "missing": named(wanted[~needed.isin(keys)]),
        "doubled": named(rows[is_tested & rows.duplicated()]),
        "unknown": listed([name or "(no name)" for name in as_text(table["record"])[~is_known].unique()]),
        "not tested, so to be left out": listed(rows["record"][is_known & ~is_tested].unique()),
        "unknown repeats": listed(rows["repeat"][~rows["repeat"].isin(wanted["repeat"])].unique()),
    }
    if not any(found.values()) and "fold" in table:
        folds = wanted["fold"].to_numpy()[needed.get_indexer(keys)]
        pairs = pd.DataFrame({"repeat": rows["repeat"], "given": as_text(table["fold"]), "fold": folds})
        # Folds may be numbered in any way. Those of a test set mean nothing to a user.
        is_wrong = pairs.groupby(["repeat", "given"])["fold"].transform("nunique") > 1
        found["in other folds than task.splits() has"] = named(rows[is_wrong & (not task.has_test_set)])
    if not any(found.values()) and "label" in table:
        own, typed = task.examples.set_index("record").loc[rows["record"]].reset_index(), as_text(table["label"])
        is_wrong = typed.isin(task.classes) & (typed != own["label"]) & (typed != own["given"])
        found["with another label than task.table has"] = named(rows[is_wrong])
    raise_faults(f"the predictions for {task.name}", [f"{what}: {names}" for what, names in found.items() if names])


def _scores(task: Task, table: pd.DataFrame) -> tuple[np.ndarray, list[str], list[str]]:
    """Return scores that are above 0 where the second class is called, how they were read, and any doubts."""
    is_ranked = task.metric in RANKING_METRICS
    if "score" not in table:
        doubt = "The predictions have no `score`, so records of one predicted class tie in the task's metric."
        return np.where(_calls(task, table), 1.0, -1.0), [], [doubt] * is_ranked
    scores = pd.to_numeric(table["score"], errors="coerce").to_numpy(float, na_value=np.nan)
    if not np.isfinite(scores).all():
        raise InputError(f"the `score` of {listed(table['record'][~np.isfinite(scores)].unique())} is no finite number")
    cut = 0.5 if ((scores >= 0) & (scores <= 1)).all() else 0.0
    if "predicted" in table:
        return _with_calls(scores - cut, _calls(task, table), task.classes[1]), [], []
    reading = f"A score above {cut:g} was taken to call {task.classes[1]}."
    if is_ranked or cut or len(set(scores > 0)) > 1:
        return scores - cut, [reading], []
    return scores, [], [f"{reading} All are on one side of that; give `predicted`, if another threshold is meant."]


def _with_calls(scores: np.ndarray, is_second: np.ndarray, second: str) -> np.ndarray:
    """Return the scores, moved so that their signs give the calls."""
    below, above = scores[~is_second], scores[is_second]
    if len(below) and len(above):
        if above.mean() < below.mean():
            raise InputError(f"`score` disagrees with `predicted`; it must be higher for {second}")
        if below.max() < above.min() and not below.max() <= 0 < above.min():
            return scores - (below.max() + above.min()) / 2
    return agreeing_scores(scores, is_second)


def _calls(task: Task, table: pd.DataFrame) -> np.ndarray:
    """Return whether each row calls the second class."""
    codes = _CODES | {name: number for number, name in enumerate(task.classes)}
    calls = (typed := as_text(table["predicted"])).map(codes)
    if calls.isna().any():
        at = calls.isna().idxmax()
        raise InputError(
            f"`predicted` must be {' or '.join(task.classes)}, or 0 or 1; {table['record'][at]} has '{typed[at]}'"
        )
    return calls.to_numpy() > 0
