"""The paper's tables 2 and 3, and what its search scores on shuffled labels, from the finished predictions."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT
from ecgrepro.evaluation.intervals import Estimate, permutation_p
from ecgrepro.evaluation.metrics import measure
from ecgrepro.evaluation.predictions import Explanation, Findings, Key
from ecgrepro.studies.answers import answer_table
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.rows import by_record, part_named
from ecgrepro.studies.view import View
from ecgrepro.studies.wpw_side.claims import KEPT_IN_TABLE3, PROTOCOLS, SELECTIONS, TABLE2, is_gated
from ecgrepro.studies.wpw_side.leave_one_out import histogram
from ecgrepro.studies.wpw_side.methods.paper import SelectedNeighbours
from ecgrepro.studies.wpw_side.methods.rule import decide, doubts
from ecgrepro.studies.wpw_side.settings import COLUMNS, EvaluationSettings

WHOLE_SEARCH = "best of the whole search"
_FOUR_ROWS, _THREE_TOGETHER = "best of table 3's four rows", "three rows together"
_BEAT_MEASURES = ("snr_db", "beat_start", "beat_end", "whole_beats", "v1_balance_mv", "transition_lead")
_SEARCHES = {
    HELD_OUT: ("none", "None: features chosen without the tested patient"),
    AS_PUBLISHED: ("one_reading", "Features chosen with every label, in one way"),
    _THREE_TOGETHER: ("together", "The same, reaching 87%, 84% and 84% in three ways at once"),
    _FOUR_ROWS: ("four_rows", "The best of the paper's four ways, each with its best k"),
    WHOLE_SEARCH: ("whole_search", "The best of every k, input and number of features"),
}


def tables(
    findings: Findings, rows: pd.DataFrame, settings: EvaluationSettings, published: Published
) -> dict[str, pd.DataFrame]:
    beats, readings, searches = part_named(rows, "beat"), _readings(findings), _searches(findings, published)
    tests = []
    for name, scores in searches.items():
        key, stated = ("lo_sfs", "paper", str(name)), published["lo_sfs", "accuracy"]
        records = len(beats if name == HELD_OUT else findings.predictions["lo_sfs", "paper", AS_PUBLISHED])
        # The two protocols have a score over the repeats. The wider searches are run once.
        score = findings.summary(key).score if key in findings.runs else scores[0]
        test = permutation_test({key[2]: score}, searches[[name]][1:], stated, records)
        tests.append(test.assign(accuracy=scores[0], score=score))
    found = {
        "table2": readings[readings["claim"].isin(TABLE2)].drop(columns="features"),
        "table3": readings[~readings["claim"].isin(TABLE2)],
        "shuffles": searches[1:],
        "permutation_test": pd.concat(tests, ignore_index=True),
        "beats": beats.filter(["record", "label", *_BEAT_MEASURES, "beat_snr_db"]),
        "gate": beats[is_gated(beats)].filter(["record", "subject", "label", "snr_db", "beat_snr_db"]),
        "polarity": _polarity(part_named(rows, "one_beat"), part_named(rows, "inverted"), beats),
        "rule": answer_table(beats, decide, doubts),
    }
    return found | ({"histograms": _histograms(findings)} if AS_PUBLISHED in searches else {})


def explanations(view: View, _variants: Mapping[str, pd.DataFrame]) -> Iterator[Explanation]:
    """Yield what would give the published 87%, from the shuffle test. The narrowest search comes first."""
    tests = {row.protocol: row for row in view.table("permutation_test").itertuples()}
    for protocol, names in _SEARCHES.items():
        if row := tests.get(protocol):
            scores = row.accuracy, row.shuffled_mean, row.share_reaching_published
            same_as = protocol * (protocol in PROTOCOLS)
            yield Explanation("lo_sfs", *names, view.published["lo_sfs", "accuracy"], *scores, same_as=same_as)


def feature_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each record. P1 to P20 are those of the chosen beat; the other inputs' have a prefix."""
    return by_record(rows, {"one_beat": "", "three_beats": "three_beats.", "strip": "strip.", "beat": ""})


def permutation_test(observed: dict[str, float], null: pd.DataFrame, published: float, records: int) -> pd.DataFrame:
    """Return each shuffle test. A score reaches the published one if it would be printed as that, or higher."""
    rows = [
        {
            "protocol": protocol,
            "accuracy": observed[str(protocol)],
            "p_value": permutation_p(observed[str(protocol)], scores),
            "shuffles": len(scores),
            "shuffled_mean": scores.mean(),
            "shuffled_95th_percentile": scores.quantile(0.95),
            "share_reaching_published": (scores.round(2) >= published).mean(),
            "records": records,
        }
        for protocol, scores in null.items()
        if len(scores)
    ]
    return pd.DataFrame(rows)


def _readings(findings: Findings) -> pd.DataFrame:
    """Return the rows of tables 2 and 3, each with the paper's numbers for the features that its folds used."""
    table = []
    for key, claim in findings.declared.items():
        if isinstance(classifier := claim.method.classifier, SelectedNeighbours) and claim.in_predictions:
            used, *others = findings.predictions[key]["features"].unique()
            features = "by fold" if others else "all" if len(used.split()) == len(COLUMNS) else used
            for metric in ("accuracy", "sensitivity", "specificity") if claim.name == "p1_p12" else ("accuracy",):
                estimate = measure(findings.predictions[key], metric, "left")
                score = findings.summary(key, metric)[:3]
                table.append((claim.name, claim.protocol.name, classifier.k, features, metric, *estimate, *score))
    columns = ["claim", "protocol", "k", "features", "metric", *Estimate._fields, "score", "score_low", "score_high"]
    return pd.DataFrame(table, columns=columns)


def _searches(findings: Findings, published: Published) -> pd.DataFrame:
    """Return a column for each width of search. Its first row is on the true labels, and each other on a shuffle."""

    def scores(key: Key) -> np.ndarray:
        return np.r_[findings.score(key), findings.shuffled[key]]

    searches = pd.DataFrame({key[2]: scores(key) for key in findings.shuffled if key[:2] == ("lo_sfs", "paper")})
    if tried := {key: scores(key) for key in findings.shuffled if key[2] == AS_PUBLISHED}:
        searches[WHOLE_SEARCH] = np.max(list(tried.values()), axis=0)
    in_table3 = [key for key in tried if findings.declared[key].method.classifier.kept == KEPT_IN_TABLE3.get(key[0])]
    if len({key[0] for key in in_table3}) == len(SELECTIONS):
        at_best_k = pd.DataFrame({key: tried[key] for key in in_table3}).T.groupby(level=0).max().T
        # Each of the first three rows is raised by its published distance from the headline, and the lowest counts.
        stated = pd.Series({claim: published[claim, "accuracy"] for claim in list(SELECTIONS)[:3]})
        searches[_FOUR_ROWS] = at_best_k.max(axis=1)
        searches[_THREE_TOGETHER] = (at_best_k[stated.index] + stated["lo_sfs"] - stated).min(axis=1)
    return searches


def _histograms(findings: Findings) -> pd.DataFrame:
    """Return how many folds selected each feature."""
    rows = []
    for claim in SELECTIONS:
        if (table := findings.predictions.get((claim, "paper", AS_PUBLISHED))) is not None:
            selections = [np.array(text.split(), int) - 1 for text in table.drop_duplicates("fold")["selected"]]
            rows.append((claim, *histogram(selections)))
    return pd.DataFrame(rows, columns=["claim", *COLUMNS])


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
