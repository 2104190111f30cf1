"""The logistic model that tells exchanged electrodes. It learns from sound records, and copies with each fault."""

from pathlib import Path
from typing import Any

import numpy as np
from sklearn.linear_model import LogisticRegression

from ecgrepro.signal.network import Layer, to_content
from ecgrepro.signal.wiring import WIRINGS, describe_wiring, rewired
from ecgrepro.validation.premise_records import twelve_lead_examples


def train(headers: list[Path]) -> dict[str, Any]:
    medians = [example.median for example in twelve_lead_examples(headers) if example.is_learning]
    rows = [
        describe_wiring(rewired(median, wiring), is_sinus=is_sinus)
        for wiring in WIRINGS
        for median in medians
        for is_sinus in (True, False)
    ]
    model = LogisticRegression(max_iter=2000).fit(rows, np.repeat(range(len(WIRINGS)), 2 * len(medians)))
    return to_content({"wiring": [Layer(model.coef_.T[None], model.intercept_, 0)]})
