"""Compiling the kernels of the later steps, on a core that the earlier ones leave idle."""

import numpy as np

from ecgrepro.models.neighbours import forward_select
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.shared_selection import SharedSelection
from ecgrepro.studies.wpw_side.features import recurrence_features
from ecgrepro.studies.wpw_side.settings import FeatureSettings


def compile_kernels(settings: FeatureSettings) -> None:
    """Each is run once on a little noise, which leaves it in the cache."""
    noise, groups = np.random.default_rng(0).normal(size=(20 + 4 * settings.dimension, 6)), np.arange(8)
    recurrence_features(noise, settings.changed(engine="fast"))
    SharedSelection(noise[:8], groups, fit_scaling(noise, "none")).steps(groups[None] % 2, 1, 1)
    forward_select(noise[:8], groups % 2, groups, 1, False, 1)
