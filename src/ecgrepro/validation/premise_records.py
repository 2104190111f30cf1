"""The records on which the checks of premises learn and are tested: twelve-lead ECGs, and Holters with annotated AF."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ecgrepro._runtime.parallel import forked_map
from ecgrepro._runtime.paths import HOME
from ecgrepro.errors import collected_warnings
from ecgrepro.io.cohort import Entry
from ecgrepro.io.datasets import DS1
from ecgrepro.io.output import read_table
from ecgrepro.io.read import read_record
from ecgrepro.signal.median_beat import MedianBeat
from ecgrepro.simulate.rhythms import PATHWAYS, pre_excitation, sinus_rhythm
from ecgrepro.studies.paf_prediction.holter import Holter, read_holter
from ecgrepro.studies.paf_prediction.settings import HolterSettings
from ecgrepro.studies.wpw_side.premises import describe_upstroke, most_pre_excited

LUDB, BLOCK, WPW = "LUDB", "PTB-XL, bundle-branch block", "PTB-XL, pre-excitation"
_LAST_OF_DEVELOPMENT = 120


class Example(NamedTuple):
    """`is_learning` marks LUDB 1 to 120 and the blocks with an even number. The wiring model learns from those."""

    group: str
    is_learning: bool
    median: MedianBeat


def twelve_lead_examples(headers: list[Path]) -> list[Example]:
    """Return the median beat of each record of LUDB and PTB-XL among `headers`. Each is another patient's."""
    pre_excited = {Path(file).stem for file in read_table(HOME / "config/cohorts/ptbxl_wpw.tsv")["file"]}

    def example(header: Path) -> Example:
        with collected_warnings():
            median = most_pre_excited(read_record(header), Entry("", ""))
        number = int(header.stem.partition("_")[0])
        if "ludb" in header.parts[-4:]:
            return Example(LUDB, number <= _LAST_OF_DEVELOPMENT, median)
        return Example(WPW, False, median) if header.stem in pre_excited else Example(BLOCK, number % 2 == 0, median)

    return forked_map(example, [h for h in headers if h.parts[-4] == "ludb" or h.stem.endswith("_lr")])


def upstroke_lessons(examples: list[Example]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the inputs of the pre-excitation model, whether each row is pre-excited, and whether the model learns it.

    It learns from all of PTB-XL's records and LUDB 1 to 120. After `examples` come simulated patients, three for each
    pathway site and as many without one, since the few real pathways lack some sites.
    """
    sites = list(PATHWAYS) * 3
    records = [pre_excitation(100 + n, site, fs=500).record for n, site in enumerate(sites)]
    records += [sinus_rhythm(100 + n).record for n in range(len(sites))]
    medians = [*(one.median for one in examples), *(most_pre_excited(record, Entry("", "")) for record in records)]
    is_wpw = [one.group == WPW for one in examples] + [True] * len(sites) + [False] * len(sites)
    is_learned = [one.is_learning or one.group != LUDB for one in examples] + [True] * len(records)
    return np.array(list(map(describe_upstroke, medians))), np.array(is_wpw), np.array(is_learned)


def annotated_rhythms(path: Path) -> Holter | None:
    """Return the annotated beats and AF of the record with this header or annotation file, if it has them."""
    file = next((file for kind in (".atr", ".ecg") if (file := path.with_suffix(kind)).is_file()), None)
    return read_holter(file, HolterSettings(merged_gap_seconds=0)) if file else None


def is_learned_from(path: Path) -> bool:
    """The network learns from MIT-BIH's DS1, and from the records of ltafdb and nsr2db with an even number."""
    database = path.parts[-3]
    return path.stem in DS1 if database == "mitdb" else database in ("ltafdb", "nsr2db") and int(path.stem[-1]) % 2 == 0
