"""Tables that set results side by side: two of our own scores, or the figures that a paper quotes from other groups."""

from collections.abc import Iterable

import pandas as pd

from ecgrepro.evaluation.predictions import Findings, Key
from ecgrepro.studies.catalog import other_published

_QUOTED = "quoted: "
_COLUMNS = ["claim", "method", "first", "second", "difference", "difference_low", "difference_high"]


def side_by_side(findings: Findings, pairs: Iterable[tuple[Key, Key]]) -> pd.DataFrame:
    """Return two scores and the first less the second, for each pair that was scored. The first names the row."""
    rows = [
        (*pair[0][:2], *(findings.summary(key).score for key in pair), *findings.difference(*pair)[:3])
        for pair in pairs
        if all(key in findings.runs for key in pair)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def comparators(study: str) -> pd.DataFrame:
    """Return the figures of other groups that a study's paper compares itself with."""
    rows = other_published().query("study == @study")
    rows = rows[rows["item"].str.startswith(_QUOTED)]
    groups = rows["item"].str.removeprefix(_QUOTED)
    return pd.DataFrame(
        {"source": rows["source"], "group": groups, "figure": rows["quantity"], "published": rows["value"]}
    )
