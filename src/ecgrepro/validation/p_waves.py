"""Kistler's algorithm where the answer is known: in sinus rhythm, and in simulated fast tachycardias."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ecgrepro.io.cohort import Entry
from ecgrepro.io.record import Record
from ecgrepro.settings import Values
from ecgrepro.signal.measurement import RATE
from ecgrepro.simulate.rhythms import FOCI, focal_tachycardia, interrupted_tachycardia
from ecgrepro.studies.fat_focus.methods.rule import answer, decide, doubts, measured_p_wave
from ecgrepro.studies.fat_focus.p_wave import p_measures
from ecgrepro.validation.twelve_leads import SINUS, cases_among, readings_of

# The kind of record, what the rule reads in it, and the site that it should give.
Example = tuple[str, dict[str, float], str]
_SLOW, _FAST = 80, (150, 165, 180)


def p_waves_table(headers: list[Path], settings: Values) -> pd.DataFrame:
    """Return how many records are answered, get the expected site, and get another without a doubt."""
    rows = []
    for group, measures, expected in (*_sinus(headers), *_simulated()):
        label, is_silent = answer(measures)["label"], not doubts(measures)
        is_right = label == expected
        rows.append((group, 1, bool(label), is_right, is_right and not is_silent, is_silent and not is_right))
    columns = ["tried_on", "records", "readable", "expected_site", "of_which_doubted", "other_site_without_a_doubt"]
    return pd.DataFrame(rows, columns=columns).groupby("tried_on", as_index=False, sort=False).sum()


def _sinus(headers: list[Path]) -> Iterator[Example]:
    cases = sorted((case for case in cases_among(headers) if case.kind == SINUS), key=lambda case: case.is_held_out)
    for case, reading in zip(cases, readings_of(cases), strict=True):
        half = "121-200 (held out)" if case.is_held_out else "1-120"
        yield f"sinus rhythm, LUDB {half}", reading.p_wave or p_measures(None, RATE), "crista_terminalis"


def _simulated() -> Iterator[Example]:
    """The expected site is the one that the rule gives the same patient at a rate that leaves the P wave clear."""
    for seed, site in enumerate([*FOCI] * len(_FAST), 500):
        rate = _FAST[(seed - 500) // len(FOCI)]
        expected = str(decide(_read(focal_tachycardia(seed, site, _SLOW, 10).record))["label"])
        yield "simulated, fast and unbroken", _read(focal_tachycardia(seed, site, rate, 10).record), expected
        for how, stops in (("with one blocked beat", False), ("until it stops", True)):
            yield f"simulated, fast {how}", _read(interrupted_tachycardia(seed, site, rate, stops=stops)), expected


def _read(record: Record) -> dict[str, float]:
    return measured_p_wave(record, Entry("", ""))
