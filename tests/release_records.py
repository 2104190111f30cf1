"""Records for the release's stored models, made from parts of the simulator that have not changed since."""

import numpy as np

from ecgrepro import Record
from ecgrepro.simulate.holter import sinus_with_ectopy
from ecgrepro.simulate.rhythms import focal_tachycardia, pre_excitation, sinus_rhythm
from ecgrepro.studies.registry import STUDIES


def record_for(study, seed):
    if study == "af_termination":
        leads = sinus_rhythm(seed, 95, seconds=20, fs=128).record.select(["II", "V1"])
        atrial = 0.06 * np.sin(2 * np.pi * np.outer(np.arange(2560) / 128, [5 + seed % 2, 5.3 + seed % 2]))
        return Record(leads.signal + atrial, 128, leads.leads)
    if study == "paf_prediction":
        return sinus_with_ectopy(seed, 0, 320, (0, 0.1 * (seed % 2)))[0]
    if study == "wpw_side":
        return pre_excitation(seed, ("right_lateral", "left_lateral")[seed % 2], fs=500).record
    if study in ("fat_focus", "time_vcg"):
        return focal_tachycardia(seed, ("crista_terminalis", "left_appendage")[seed % 2], seconds=6).record
    # A newer study has no stored model here, and brings its own simulator.
    return next(STUDIES[study].module("cohorts").simulated(4, np.random.default_rng(seed)))[0]
