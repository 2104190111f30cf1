"""The settings of each step. A step's group inherits those of the steps before it."""

from typing import Literal

from ecgrepro.settings import RANGE, SET, Count, Engined, Group, Positive, Repeated, Scaler, option, stated, unstated
from ecgrepro.signal.settings import Delineation, Skipping

COLUMNS = [f"P{number}" for number in range(1, 21)]


class FilterSettings(Group):
    rate: float = stated(
        2000, "Every record is brought to it, in Hz, since lines are measured in samples", ge=100, le=4000
    )
    band: list[Positive] = stated([0.5, 100], "In Hz", **RANGE)
    least_snr: float = stated(10, "In dB, over the chest leads; held out, the chosen beat's own SNR may pass instead")


class SegmentSettings(Skipping, FilterSettings):
    delineation: Delineation = option(
        "speed", "How a beat's ends are found; or by the `network`, not validated on delta waves"
    )
    strip_seconds: float = stated(3, "Taken from the start of the record", ge=0.5, le=60)


class FeatureSettings(Engined, SegmentSettings):
    inputs: list[Literal["one_beat", "three_beats", "strip"]] = stated(
        ["one_beat", "three_beats", "strip"], "What the plots are made of", contains={"const": "one_beat"}, **SET
    )
    normalise: bool = unstated(
        False, "Each lead to mean 0 and SD 1; the paper names no such step, and relies on amplitude"
    )
    redraws: int = option(20, "Other choices of the beat and its ends, which the repeats use in turn", ge=0)
    dimension: int = stated(2, "Of the embedding", ge=1, le=10)
    delay_lead: Literal["first", "second", "mean"] = unstated("first", "Of the pair; or second, mean")
    norm: Literal["euclidean", "maximum"] = unstated("euclidean", "Or maximum")
    recurrence_rate: float = unstated(0.1, "A usual value", gt=0, le=1)
    min_line: int = unstated(2, "Shortest line, the usual value", ge=1, le=32)


class EvaluationSettings(Repeated):
    scaler: Scaler = unstated("standard", "Or minmax, robust, none")
    neighbours: Count = unstated(3, "The k of the claims: the middle of the paper's three")
    table_neighbours: list[Count] = stated([1, 3, 5], "The k of tables 2 and 3", uniqueItems=True)
    select: int | None = unstated(
        None, "Features that selection takes; null stops when accuracy no longer rises", ge=1, le=20
    )
    ties: Literal["first", "last"] = unstated("first", "Or last: which of two equally good features is taken")
    frequent: int = unstated(2, "How many features count as frequent; the paper's main result has two", ge=1, le=20)
    papers_counts: bool = stated(True, "Table 3's last three rows keep 3, 5 and 5 features; false keeps `frequent`")
    t_test_alpha: float = stated(0.05, "Level of the t-test", gt=0, le=1)
    permutations: int = option(1000, "Shuffles of the labels", ge=0)

    @property
    def least_subjects(self) -> int:
        """Two are left out in turn, and the neighbours must remain."""
        return self.neighbours + 2
