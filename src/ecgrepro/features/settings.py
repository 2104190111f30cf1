"""The names and settings of the two large feature sets. Light to import, unlike the code that computes them."""

from typing import Annotated, Literal

from pydantic import Field

from ecgrepro.settings import RANGE, SET, Count, Group, Positive, stated, unstated

FREQUENCY_STATISTICS = ("mean", "median", "kurtosis", "skewness", "sd", "max", "min")
FLATNESS_STATISTICS = ("mean", "median", "kurtosis", "skewness", "sd", "q1", "q3")
MAP_NAMES = (
    *(f"frequency_{name}" for name in FREQUENCY_STATISTICS),
    "concentration",
    *(f"flatness_{name}" for name in FLATNESS_STATISTICS),
    "renyi",
    "sample_entropy",
)
HRV_NAMES = ("Lmean", "Lmax", "REC", "DET", "ShanEn", "SD1/SD2", "ApEn", "SampEn", "D2", "LLE")


class MapSettings(Group):
    """Of the features of a Stockwell map."""

    concentration: Literal["printed", "usual"] = unstated(
        "printed", "Equation 9 as `printed`, (sum S^2)^2, or the `usual` (sum S^0.5)^2"
    )
    renyi_order: int = unstated(3, "The usual order", ge=2, le=8)
    renyi_normalised: bool = unstated(
        True, "Divide the map by its sum first, as an entropy needs but equation 11 omits"
    )
    entropy_m: int = unstated(2, "Template length of sample entropy", ge=2, le=32)
    entropy_r: Positive = unstated(0.2, "Its tolerance, in SD of the row")


class HrvSettings(Group):
    """Of the nonlinear features of an RR series."""

    delay: int = stated(1, "Of every embedding, in beats", ge=1, le=3)
    recurrence_dimension: int = stated(10, "Embedding of the recurrence plot", ge=1, le=15)
    min_line: Count = unstated(2, "Shortest diagonal line, the usual value")
    lyapunov_dimension: Count = stated(4, "Embedding of the Lyapunov exponent")
    lyapunov_steps: int = unstated(5, "Beats over which divergence is fitted, before it saturates", ge=2)
    d2_dimensions: list[Count] = unstated([3, 4, 5], "Embeddings averaged for D2, around the paper's 4", **SET)
    scaling_region: list[Positive] = unstated(
        [0.25, 1.0], "Radii for D2 in SD, above the 8 ms step of the intervals", **RANGE
    )
    entropy_m: list[Annotated[int, Field(ge=2, le=8)]] = unstated(
        [2, 3], 'The paper says "several"; antropy takes no m under 2', **SET
    )
    entropy_r: list[Positive] = stated([0.1, 0.2], "In SD of the piece", **SET)
    entropy_piece_seconds: Positive | None = stated(30, "Null is the whole window")
