"""Kistler's algorithm where the answer is known: in sinus rhythm, and in simulated fast tachycardias."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ecgrepro.io.cohort import Entry
from ecgrepro.io.formats.wfdb_pair import read_header
from ecgrepro.io.read import read_record
from ecgrepro.io.record import Record
from ecgrepro.settings import Values
from ecgrepro.simulate.rhythms import FOCI, focal_tachycardia, interrupted_tachycardia
from ecgrepro.studies.fat_focus.methods.rule import decide, doubts, measured_p_wave, unreadable_doubts

_SLOW, _FAST = 80, (150, 165, 180)


def p_waves_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    """Return how often the P wave is readable, the site is the expected one, and another is given without a doubt."""
    rows = []
    for group, record, expected in (*_sinus(headers), *_simulated()):
        measures = measured_p_wave(record, Entry("", ""))
        is_right, is_silent = decide(measures)["label"] == expected, not doubts(measures)
        rows.append(
            (
                group,
                1,
                not unreadable_doubts(measures),
                is_right,
                is_right and not is_silent,
                is_silent and not is_right,
            )
        )
    columns = ["tried_on", "records", "readable", "expected_site", "of_which_doubted", "other_site_without_a_doubt"]
    return pd.DataFrame(rows, columns=columns).groupby("tried_on", as_index=False, sort=False).sum()


def _sinus(headers: list[Path]) -> Iterator[tuple[str, Record, str]]:
    for header in sorted(headers, key=lambda header: int(header.stem)):
        notes = " ".join(read_header(header)[1]).lower()
        if "rhythm: sinus" in notes and "pacing" not in notes:
            half = "1-120" if int(header.stem) <= 120 else "121-200 (held out)"
            yield f"sinus rhythm, LUDB {half}", read_record(header), "crista_terminalis"


def _simulated() -> Iterator[tuple[str, Record, str]]:
    """The expected site is the one that the rule gives the same patient at a rate that leaves the P wave clear."""
    for seed, site in enumerate([*FOCI] * len(_FAST), 500):
        rate = _FAST[(seed - 500) // len(FOCI)]
        expected = str(decide(measured_p_wave(focal_tachycardia(seed, site, _SLOW, 10).record, Entry("", "")))["label"])
        yield "simulated, fast and unbroken", focal_tachycardia(seed, site, rate, 10).record, expected
        for how, stops in (("with one blocked beat", False), ("until it stops", True)):
            yield f"simulated, fast {how}", interrupted_tachycardia(seed, site, rate, stops=stops), expected
