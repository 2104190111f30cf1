"""The nine sites, each with its other spellings, and the atrium in which each lies."""

from collections.abc import Iterable

import numpy as np

from ecgrepro.settings import takes_mappings
from ecgrepro.studies.fat_focus.settings import EvaluationSettings

SITES = {
    "crista_terminalis": ("ct", "crista"),
    "his_area": ("his",),
    "koch_triangle": ("cs", "koch", "koch_s_triangle", "coronary_sinus"),
    "tricuspid_annulus": ("ta",),
    "septum": (),
    "mitral_annulus": ("ma",),
    "left_appendage": ("laa", "left_atrial_appendage"),
    "right_pulmonary_veins": ("rpv", "right_pulmonary_vein"),
    "left_pulmonary_veins": ("lpv", "left_pulmonary_vein"),
}


SIDES = ("right", "left")


REGIONS = dict(zip(SITES, ["right"] * 4 + ["septum"] + ["left"] * 4, strict=True)) | {side: side for side in SIDES}


@takes_mappings
def sides_of(labels: Iterable[str], settings: EvaluationSettings) -> np.ndarray:
    """Return the atrium of each label. The settings say where the septum counts."""
    return np.array([REGIONS[label].replace("septum", settings.septum_side) for label in labels])
