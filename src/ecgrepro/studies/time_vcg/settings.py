"""The settings of each step. A step's group inherits those of the steps before it."""

from typing import Literal

from ecgrepro.settings import PAIR, RANGE, Group, Positive, Seeded, option, stated, unstated
from ecgrepro.signal.settings import Delineation, Skipping


class FilterSettings(Group):
    seconds: float = option(10, "Length analysed, from the start of the record", ge=2, le=600)
    band: list[Positive] = unstated([0.5, 40], "Filter of the drawn and exported curve, in Hz", **RANGE)


class SegmentSettings(Skipping, FilterSettings):
    delineation: Delineation = option("network", "How wave boundaries are found; or by the heart vector's `speed`")


class FeatureSettings(SegmentSettings):
    pair: list[Literal["I", "II", "III", "aVR", "aVL", "aVF"]] = stated(
        ["II", "III"], "The leads of the drawn and exported curve, those of figure 5", **PAIR
    )
    correct_augmented: bool = option(True, "Scale an augmented lead by 2/sqrt(3), so that every pair agrees")
    count_loops: bool = option(True, "Measure the rate of the curve's loops, for the claims about rhythm")
    beat_inputs: bool = option(True, "Keep the median beat in four forms, for the task `t_waves`")
    lower_rate: float | None = option(None, "Also measure the axes after resampling to this rate, in Hz", ge=50)


class EvaluationSettings(Seeded):
    """The task's classifier and folds were fixed before it was first scored, so there is nothing to set."""
