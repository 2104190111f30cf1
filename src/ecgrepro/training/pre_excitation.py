"""The logistic model that tells pre-excitation from ordinary beats and from bundle-branch block."""

from pathlib import Path
from typing import Any

import numpy as np

from ecgrepro.models.tuning import fit_logistic
from ecgrepro.signal.network import Layer, to_content
from ecgrepro.validation.premise_records import twelve_lead_examples, upstroke_lessons


def train(headers: list[Path]) -> dict[str, Any]:
    rows, is_wpw, is_learned = upstroke_lessons(twelve_lead_examples(headers))
    weights, bias = fit_logistic(rows[is_learned], is_wpw[is_learned], 1.0)
    layer = Layer(np.column_stack([0 * weights, weights])[None], np.array([0, bias]), 0)
    return to_content({"pre_excitation": [layer]})
