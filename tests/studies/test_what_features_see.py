"""The vectorcardiogram's tests can fail, and WPW's features are blind to polarity."""

import numpy as np
import pandas as pd
import pytest

from ecgrepro import Record
from ecgrepro.io.cohort import Entry
from ecgrepro.pipeline.tables import claims_of, find
from ecgrepro.signal import heart_vector
from ecgrepro.simulate.rhythms import pre_excitation, sinus_rhythm
from ecgrepro.studies.time_vcg import features as vcg
from ecgrepro.studies.wpw_side import features as wpw

SOUND = heart_vector.lead_direction
FAULTS = {
    "constant": (heart_vector, "_direction", lambda *_, **__: 45.0),
    "halved": (heart_vector, "lead_direction", lambda lead: SOUND(lead) * [1, 2]),
    "mirrored": (heart_vector, "lead_direction", lambda lead: SOUND(lead) * [1, -1]),
}


@pytest.mark.parametrize("fault", [None, *FAULTS])
def test_a_wrong_axis_or_curve_is_not_found_consistent(fault, monkeypatch):
    if fault:
        monkeypatch.setattr(*FAULTS[fault])
    rows = []
    for seed, axis in enumerate(np.linspace(20, 70, 8)):
        record = sinus_rhythm(seed, axis=axis, seconds=4, fs=250, variation=0.7).record
        [row] = vcg.extract(Record(record.signal.round(3), 250, record.leads), Entry("", ""), {"delineation": "speed"})
        rows.append(
            row | dict.fromkeys(("record", "recording", "subject"), str(seed)) | {"label": "normal", "split": ""}
        )
    identity = {"study": "time_vcg", "cohort": "c", "kind": "paper"}
    claims = claims_of(identity, find(identity, pd.DataFrame(rows), {}, {})).set_index("claim")
    assert set(claims["verdict"][["t_axis", "qrs_axis_normal"]] == "consistent") == {fault is None}
    geometry = claims["value"][["pairs_agree", "augmented_inside", "projections"]]
    assert set(geometry) == {0 if fault in ("halved", "mirrored") else 1}


def test_other_cuts_move_wpws_features_and_inverting_the_beat_does_not():
    record = pre_excitation(0, "left_lateral", fs=500).record
    rows = wpw.extract(record, Entry("", ""), {"rate": 500, "inputs": ["one_beat"], "redraws": 3})
    features = pd.DataFrame(rows).set_index("part").filter(regex=r"^P\d")
    np.testing.assert_allclose(features.loc["inverted"], features.loc["one_beat"])
    assert len(features.filter(like="one_beat", axis=0).drop_duplicates()) == 4


@pytest.mark.parametrize(("site", "changes"), [("right_posteroseptal", True), ("right_lateral", False)])
def test_a_right_septal_pathway_changes_sign_from_v1_to_v2(site, changes):
    record = pre_excitation(0, site, fs=500, variation=0).record
    beat = wpw.extract(record, Entry("", ""), {"rate": 500, "inputs": ["one_beat"], "redraws": 0})[0]
    assert (beat["transition_lead"] == 2) == changes
