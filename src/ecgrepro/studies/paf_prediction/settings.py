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
    Repeated,
    Scaler,
    option,
    part,
    stated,
    unstated,
)
from ecgrepro.signal.settings import Detector, Skipping


class _Band(Group):
    leads: list[Name] | None = unstated(None, "Lead names for beat detection; null combines all", **SET)
    band: list[Annotated[float, Field(gt=0, le=45)]] = stated([5, 15], "The detector's pass band in Hz", **RANGE)


class FilterSettings(Skipping, _Band):
    """Bad stretches are found in this step, so that the variants of a sweep share them."""


class SegmentSettings(FilterSettings):
    detector: Detector = unstated(
        "pan_tompkins", "For the paper's method, whose band is that of Pan-Tompkins; or `robust`"
    )
    ectopy: Literal["rule", "classifier", "classifier_svdb"] = option(
        "rule",
        "What finds premature beats for `best`: a timing rule; `classifier_svdb`, which is `classify_beats`; or "
        "`classifier`, its networks as learned from MIT-BIH alone",
    )
    methods: list[Literal["paper", "best"]] = option(["paper", "best"], "The paper's method, and our strongest", **SET)
    beats: Literal["detected", "supplied"] = option("detected", "Or `supplied`, from the .qrs files")
    ectopic: Literal["keep", "remove", "interpolate"] = unstated(
        "keep", "Or remove, interpolate; the paper mentions no correction"
    )
    minutes: list[Annotated[int, Field(ge=5, le=30, multiple_of=5)]] = stated(
        [5, 10, 15], "Five-minute windows, by when each starts before the end", **SET
    )


class FeatureSettings(Engined, HrvSettings, SegmentSettings):
    last_sample: bool = option(True, "Also the jump to each record's last sample, which is scored as a shortcut")


class HolterSettings(Group):
    least_episode_seconds: Positive = option(30, "Of an episode of AF in ltafdb, the usual clinical limit")
    merged_gap_seconds: float = option(10, "Episodes with a shorter gap between them are one", ge=0)
    clear_minutes: float = option(
        30, "Without any AF, however brief, before an onset; also a window's length", ge=10, le=30
    )
    short_clear_minutes: float = option(5, "The same, for a second set of windows with more onsets", ge=4, le=30)
    distant_minutes: Positive = option(45, "Between a distant window and any AF, as in afpdb")
    distant_windows: Count = option(8, "At most this many a record, of each length")
    early_minutes: list[Annotated[float, Field(gt=0, le=5)]] = option(
        [1, 5], "Windows also end this long before the onset, to show any leak of its first beats", uniqueItems=True
    )
    alarm_step_minutes: float = option(10, "How often a model is asked, over a whole record", ge=1, le=30)
    alarm_horizon_minutes: Positive = option(30, "An alarm is true if an onset follows within this time")
    alarm_specificity: float = option(
        0.9, "Of the threshold, on the other patients' windows with no onset near", gt=0, lt=1
    )
    watch_step_seconds: float = option(30, "How often `best` is asked, for the curve of alarms", ge=5, le=60)
    watch_horizons_minutes: list[Annotated[float, Field(ge=1, le=60)]] = option(
        [1, 5, 30], "For that curve, how long an alarm warns", **SET
    )


class EvaluationSettings(Repeated):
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
    permutations: int = option(200, "Shuffles of the labels", ge=0)
    holter: HolterSettings = part(HolterSettings)

    @property
    def least_subjects(self) -> int:
        return self.folds
