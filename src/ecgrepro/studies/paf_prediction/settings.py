"""The settings of each step. A step's group inherits those of the steps before it."""

from typing import Annotated, Literal

from pydantic import Field

from ecgrepro.features.settings import HrvSettings
from ecgrepro.settings import (
    RANGE,
    SET,
    Count,
    Engined,
    Group,
    Name,
    Positive,
    Scaler,
    Seeded,
    option,
    stated,
    unstated,
)


class FilterSettings(Group):
    leads: list[Name] | None = unstated(None, "Lead names for beat detection; null combines all", **SET)
    band: list[Annotated[float, Field(gt=0, le=45)]] = stated([5, 15], "The detector's pass band in Hz", **RANGE)


class SegmentSettings(FilterSettings):
    methods: list[Literal["paper", "best"]] = option(["paper", "best"], "The paper's method, and our strongest", **SET)
    beats: Literal["detected", "supplied"] = option("detected", "Or `supplied`, from the .qrs files")
    ectopic: Literal["keep", "remove", "interpolate"] = unstated(
        "keep", "Or remove, interpolate; the paper mentions no correction"
    )
    minutes: list[Annotated[int, Field(ge=5, le=30, multiple_of=5)]] = stated(
        [5, 10, 15], "Five-minute windows, by when each starts before the end", **SET
    )


class FeatureSettings(Engined, HrvSettings, SegmentSettings):
    pass


class EvaluationSettings(Seeded):
    questions: list[Literal["paf_vs_normal", "onset_vs_normal", "onset_vs_distant"]] = option(
        ["paf_vs_normal", "onset_vs_normal", "onset_vs_distant"], "The paper's, and the two that it meant", **SET
    )
    scaler: Scaler = unstated(
        "minmax", "Or standard, robust, none; the one under which the published sigma is the usual distance"
    )
    C: Positive = stated(4.0, "The SVM's penalty")
    sigma: Positive = stated(0.9, "The width of its kernel")
    gamma: Literal["1/(2 sigma^2)", "1/sigma^2"] = unstated("1/(2 sigma^2)", "The usual Gaussian kernel, or 1/sigma^2")
    tuned_variant: bool = option(True, "Also tune C and sigma inside each training fold")
    folds: int = stated(4, "Three quarters train", ge=2)
    repeats: Count = option(10, "Fresh deals of the folds")
    spread_draws: int = option(
        20, "Cohorts drawn from the paper's table 1, to find where the gap lies; 0 skips it", ge=0
    )

    @property
    def least_subjects(self) -> int:
        return self.folds
