"""The settings of each step. A step's group inherits those of the steps before it."""

from typing import Literal

import numpy as np

from ecgrepro.io.leads import INDEPENDENT
from ecgrepro.settings import RANGE, SET, Count, Group, Name, Positive, Repeated, option, stated, unstated
from ecgrepro.signal.settings import Detector, Skipping


class FilterSettings(Group):
    baseline_windows: list[Positive] = unstated([0.2, 0.6], "Median filters in s, the usual pair", min_length=1)
    band: list[Positive] = unstated([0.5, 40], "The monitoring band, in Hz", **RANGE)


class SegmentSettings(Skipping, FilterSettings):
    detector: Detector = stated("pan_tompkins", "Or our `robust` one")
    window: list[float] = unstated([-0.25, 0.3], "The whole beat, in s around the R peak", **RANGE)
    p_window: list[float] | None = option([-0.25, -0.06], "The P-wave variant; null skips it", **RANGE)
    rate: float = unstated(100, "Samples a second in a beat's vector", ge=20, le=500)
    leads: list[Name] = unstated(list(INDEPENDENT), "The independent leads", **SET)
    beats_a_record: int | None = option(40, "Evenly spread, so that fast rhythms do not dominate; null takes all", ge=2)

    def window_times(self) -> dict[str, np.ndarray]:
        """When each sample of each window is taken, in s from the R peak."""
        spans = {"beat": self.window} | ({"p_wave": self.p_window} if self.p_window else {})
        return {name: np.arange(start, stop - 1e-9, 1 / self.rate) for name, (start, stop) in spans.items()}


class FeatureSettings(SegmentSettings):
    join: Literal["concatenate", "magnitude"] = unstated(
        "concatenate", "Or magnitude, the root sum of squares over leads"
    )


class EvaluationSettings(Repeated):
    unit_norm: bool = unstated(True, "Atoms of length 1, as is usual")
    penalty: float = unstated(0.1, "Lambda over the least lambda with an empty code, GPSR's usual choice", gt=0, lt=1)
    tolerance: Positive = unstated(
        1e-10, "GPSR stops at this relative duality gap; a looser one lets the processor move the scores"
    )
    rounds: Count = option(100, "After these, a beat is counted as not converged")
    rule: Literal["l1", "residual"] = stated("l1", "The share of the l1 norm; or the smallest `residual`")
    septum_side: Literal["right", "left"] = unstated(
        "right", "Where the septum counts in stage 1, since it is reached from there"
    )
    vote: Literal["majority", "evidence"] = unstated(
        "majority", "How beats vote for a patient; or weighted by `evidence`"
    )
    test_patients: Count = stated(4, "In each run of stage 1")
    runs: Count = stated(5, "Of stage 1")
    test_share: float = stated(0.1, "Of each patient's beats, in stage 2", gt=0, le=0.5)
    folds: int = option(8, "With patients held out", ge=2)
    shuffles: int = option(200, "Of labels between patients, for stage 1", ge=0)
    site_shuffles: int = option(10, "For stage 2, where every shuffle needs new dictionaries", ge=0)
    noise_levels: list[Positive] = option(
        [0.5, 1, 1.5, 2],
        "Noise added to the beats, over their RMS, to see what a lower score under the beat split means",
        uniqueItems=True,
    )

    @property
    def least_subjects(self) -> int:
        """For the folds, and to leave two over after the test patients."""
        return max(self.folds, self.test_patients + 2)
