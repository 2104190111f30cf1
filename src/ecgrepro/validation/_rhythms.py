"""Records whose AF is annotated, and which of them the rhythm check may learn from."""

from pathlib import Path

from ecgrepro.io.datasets import DS1
from ecgrepro.studies.paf_prediction.episodes import Holter, read_holter
from ecgrepro.studies.paf_prediction.settings import HolterSettings


def annotated_rhythms(path: Path) -> Holter | None:
    """Return the annotated beats and AF of the record with this header or annotation file, if it has them."""
    file = next((file for kind in (".atr", ".ecg") if (file := path.with_suffix(kind)).is_file()), None)
    return read_holter(file, HolterSettings(merged_gap_seconds=0)) if file else None


def is_learned_from(path: Path) -> bool:
    """The network learns from MIT-BIH's DS1, and from the records of ltafdb and nsr2db with an even number."""
    database = path.parts[-3]
    return path.stem in DS1 if database == "mitdb" else database in ("ltafdb", "nsr2db") and int(path.stem[-1]) % 2 == 0
