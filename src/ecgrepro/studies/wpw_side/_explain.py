"""What would give the published 87%? The rows come from the shuffle test, the narrowest search first."""

from collections.abc import Iterator

import pandas as pd

from ecgrepro.evaluation._departures import Departure
from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT
from ecgrepro.studies.view import View
from ecgrepro.studies.wpw_side.shuffles import _FOUR_ROWS, _THREE_TOGETHER, WHOLE_SEARCH

_SEARCHES = {
    HELD_OUT: ("none", "None: features chosen without the tested patient"),
    AS_PUBLISHED: ("one_reading", "Features chosen with every label, in one way"),
    _THREE_TOGETHER: ("together", "The same, reaching 87%, 84% and 84% in three ways at once"),
    _FOUR_ROWS: ("four_rows", "The best of the paper's four ways, each with its best k"),
    WHOLE_SEARCH: ("whole_search", "The best of every k, input and number of features"),
}


def explain(view: View, _variants: dict[str, pd.DataFrame]) -> Iterator[Departure]:
    tests = {row.protocol: row for row in view.table("permutation_test").itertuples()}
    for protocol, names in _SEARCHES.items():
        if row := tests.get(protocol):
            scores = row.accuracy, row.shuffled_mean, row.share_reaching_published
            yield Departure("lo_sfs", *names, view.published["lo_sfs", "accuracy"], *scores)
