"""The public twelve-lead records, each measured once for all the checks; and our intervals against a cart's."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ecgrepro._runtime.parallel import forked_map
from ecgrepro._runtime.paths import HOME
from ecgrepro._runtime.run_cache import once_a_run
from ecgrepro.errors import InputError, collected_warnings
from ecgrepro.io.cohort import Entry
from ecgrepro.io.formats.wfdb_pair import read_header
from ecgrepro.io.leads import INDEPENDENT
from ecgrepro.io.output import read_table
from ecgrepro.io.read import read_record
from ecgrepro.settings import Values
from ecgrepro.signal.measurement import measure_ecg
from ecgrepro.signal.median_beat import MedianBeat
from ecgrepro.studies.fat_focus import premises as tachycardia
from ecgrepro.studies.fat_focus.methods.rule import measured_p_wave
from ecgrepro.studies.premises import Doubt
from ecgrepro.studies.wpw_side.delta_wave import pre_excited_beats

LUDB, CHAPMAN, PTB_XL = "LUDB", "Chapman", "PTB-XL"
WPW, BLOCK, SINUS, PACED, ATRIAL = "pre-excitation", "bundle-branch block", "sinus rhythm", "paced", "AF or flutter"
NORMAL, ABNORMAL_T = "normal", "abnormal T waves"
LAST_TUNED_OF_LUDB = 120
INTERVALS = ("rate", "pr_ms", "qrs_ms", "qt_ms", "qtc_ms")
# Each table of config/cohorts, with its database and the kind of its records. Otherwise the label is the kind.
_TABLES = {
    "ptbxl_premises": (PTB_XL, {}),
    "ptbxl_wpw": (PTB_XL, dict.fromkeys(("left", "right"), WPW)),
    "ptbxl_bundle_branch": (PTB_XL, dict.fromkeys(("left", "right"), BLOCK)),
    "ptbxl_t_waves": (PTB_XL, {"abnormal": ABNORMAL_T}),
    "chapman_cart": (CHAPMAN, dict.fromkeys(("sinus", "sinus bradycardia", "sinus tachycardia"), SINUS)),
}


class Reading(NamedTuple):
    """A record's INTERVALS; the beat that the WPW rule reads; and what Kistler's rule reads and doubts.

    The last three are empty if the record lacks a lead that the rules need, or has no beat that can be trusted.
    """

    intervals: dict[str, float]
    median: MedianBeat | None
    p_wave: dict[str, float]
    p_doubts: list[Doubt]


class Case(NamedTuple):
    """A record. The limits of the measurements were chosen on those that are not held out.

    Held out are LUDB 121 to 200, and elsewhere the patients with an odd number.
    """

    header: Path
    database: str
    kind: str
    patient: str

    @property
    def is_held_out(self) -> bool:
        return int(self.header.stem) > LAST_TUNED_OF_LUDB if self.database == LUDB else int(self.patient[-1]) % 2 == 1

    @property
    def group(self) -> str:
        return f"{self.database}, {self.kind}"


def cases_among(headers: list[Path]) -> list[Case]:
    """Return the twelve-lead records, each once and in a fixed order."""
    listed = {
        Path(row.file).name: (database, kinds.get(row.label, row.label), row.subject)
        for name, (database, kinds) in _TABLES.items()
        for row in read_table(HOME / f"config/cohorts/{name}.tsv").itertuples()
    }
    return [
        _of_ludb(header) if header.parts[-4] == "ludb" else Case(header, *listed[header.name])
        for header in sorted(set(headers))
        if header.parts[-4] == "ludb" or header.name in listed
    ]


def _of_ludb(header: Path) -> Case:
    notes = " ".join(read_header(header)[1]).lower()
    kind = ATRIAL if "rhythm: atrial" in notes else PACED if "pacing" in notes else SINUS
    return Case(header, LUDB, kind, f"ludb-{header.stem}")


def readings_of(cases: list[Case]) -> list[Reading]:
    return forked_map(_reading, [case.header for case in cases])


@once_a_run
def _reading(header: Path) -> Reading:
    with collected_warnings():
        record, nobody = read_record(header), Entry("", "")
        measured = measure_ecg(record)
        intervals = {name: getattr(measured, name) for name in INTERVALS}
        try:
            median = pre_excited_beats(record, nobody)[1].median
            median = median._replace(beat=median.beat.select(INDEPENDENT))
            return Reading(
                intervals, median, measured_p_wave(record, nobody), tachycardia.doubts(record, nobody, "rule")
            )
        except InputError:
            return Reading(intervals, None, {}, [])


def cart_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    """Return the mean and standard deviation of `measure_ecg` less the GE cart's own figure, on Chapman's records.

    The cart's PR interval is not public, so for PR there is only the number of records that get one.
    """
    cases, cart = cases_among(headers), read_table(HOME / "config/cohorts/chapman_cart.tsv").set_index("subject")
    rows = [
        (
            "held out" if case.is_held_out else "tuned on",
            case.kind,
            name,
            value,
            value - float(cart.loc[case.patient].get(f"cart_{name}", np.nan)),
        )
        for case, reading in zip(cases, readings_of(cases), strict=True)
        for name, value in reading.intervals.items()
    ]
    differences = pd.DataFrame(rows, columns=["part", "rhythm", "measure", "ours", "difference"])
    return differences.groupby(["part", "rhythm", "measure"], as_index=False).agg(
        records=("ours", "size"),
        measured=("ours", "count"),
        mean_difference=("difference", "mean"),
        sd_of_difference=("difference", "std"),
    )
