"""The settings of each step. A step's group inherits those of the steps before it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ecgrepro.features.settings import MAP_NAMES, MapSettings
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
    Seeded,
    option,
    part,
    stated,
    unstated,
)
from ecgrepro.signal.settings import Detector, EchoStateSettings, Skipping

FS = 128.0
COLUMNS = [f"lead{number}_{name}" for number in (1, 2) for name in MAP_NAMES]


class FilterSettings(Group):
    leads: list[Name] | None = option(
        None, "One or two lead names; null takes the first two usable ones", max_length=2, **SET
    )
    seconds: float = stated(60, "Length analysed, from the end of the record", ge=8, le=300)
    highpass: float = stated(0.5, "In Hz", gt=0, le=10)
    filter_order: int = unstated(4, "Of the Butterworth filter, run both ways", ge=1, le=10)


class SegmentSettings(Seeded, Skipping, FilterSettings):
    detector: Detector = stated("pan_tompkins", "Or our `robust` one")
    methods: list[Literal["paper", "best", "rule"]] = option(
        ["paper", "best", "rule"], "The paper's method, our logistic model, and a threshold on one frequency", **SET
    )
    extractor: Literal["pica_esn", "average_beat", "fitted_beat"] = stated(
        "pica_esn", "Or plain `average_beat` subtraction, or our `fitted_beat` cancellation"
    )
    reference: Literal["beat_averaged", "raw_component"] = unstated(
        "beat_averaged", "The network's ventricular input; the `raw_component` takes the f-waves out with the beats"
    )
    esn: EchoStateSettings = part(EchoStateSettings)
    reservoirs: Count = option(5, "Random reservoirs that the repeats use in turn; all else uses the first")
    comparator: bool = option(True, "Also average beat subtraction, for table 2")
    outside_methods: bool = option(True, "Also the published methods of other groups, as a control on real data")
    endings: bool = option(True, "Also what is read from a record's end, and every method again on trimmed records")
    segment_seconds: float | None = stated(4, "For tables 5 and 6; null skips them", ge=1)


class FeatureSettings(Engined, MapSettings, SegmentSettings):
    band: list[Annotated[float, Field(gt=0, le=FS / 2)]] = stated([1, 40], "Of the Stockwell transform, in Hz", **RANGE)
    frequency_step: Positive | None = unstated(0.5, "Hz between rows of the map; null is every DFT bin")


class Svm(Group):
    kernel: Literal["rbf", "linear", "polynomial"] = stated("rbf", "The paper tried all three, and kept the best")
    C: Positive = unstated(1.0, "scikit-learn's default")
    gamma: Positive | Annotated[str, Field(pattern="^(scale|auto)$")] = unstated(
        "scale", "1 / (features x variance), or a number"
    )


class Perceptron(Group):
    hidden: list[Count] = stated([70, 30, 15], "Units in each layer", min_length=1)
    activations: list[Literal["tanh", "logistic"]] = unstated(
        ["tanh", "tanh", "logistic"], "The paper names both, but not which layer has which", min_length=1
    )
    max_iter: Count = stated(1000, "Steps of Levenberg-Marquardt")

    @model_validator(mode="after")
    def _layers_match(self) -> Self:
        if len(self.hidden) != len(self.activations):
            raise ValueError("needs one activation for each hidden layer")
        return self


class AdaBoost(Group):
    trees: Count = stated(100, "Weak learners")
    depth: Count = unstated(1, "Stumps, the usual weak learner")


class EvaluationSettings(Repeated):
    scaler: Scaler = unstated("standard", 'Or minmax, robust, none; the paper says only "normalised"')
    svm: Svm = part(Svm)
    mlp: Perceptron = part(Perceptron)
    adaboost: AdaBoost = part(AdaBoost)
    folds: int = stated(10, "For the segments, and for a cohort without a test set", ge=2)
    permutations: int = option(100, "Shuffles of the labels", ge=0)
    variants: bool = option(True, "Also the other kernels, and folds over all whole records, which the paper mentions")

    @property
    def least_subjects(self) -> int:
        return self.folds
