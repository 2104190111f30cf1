"""Digitised paper ECGs, in which each column of three leads shows its own 2.5 s."""

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.leads import LIMB, STANDARD
from ecgrepro.io.limb_leads import APART, complete_limb_leads, limb_fault
from ecgrepro.io.record import Record
from ecgrepro.signal.delineation import delineate
from ecgrepro.signal.median_beat import BEFORE, MedianBeat, median_beat

_COLUMNS = [STANDARD[at : at + 3] for at in range(0, 12, 3)]
_REPEATS = 10


def is_page(record: Record) -> bool:
    """Return whether the leads were recorded one after another."""
    surface = record.surface()
    if np.isnan(surface.signal).any(axis=1).all():
        return True
    limbs = {name: surface.lead(name) for name in LIMB if name in surface.leads}
    return {"I", "II"} <= set(limbs) and limb_fault(limbs).startswith(APART)


def as_simultaneous(record: Record) -> Record:
    """Return a page's median beats, lined up and repeated at its rate. Any other record is returned as it is.

    Beats are lined up on the rhythm strip if one runs under every column, and otherwise on each column's QRS onset.
    """
    if not is_page(record):
        return record
    surface = record.surface()
    is_known = dict(zip(surface.leads, ~np.isnan(surface.signal).T, strict=True))
    strips = [name for name, known in is_known.items() if known.mean() > 0.9]
    if strips and np.isnan(surface.signal).any(axis=1).all():
        beats = [median_beat(surface, delineate(surface.select(strips)))]
    else:
        columns = [[name for name in column if name in is_known] for column in _COLUMNS]
        beats = [_column_beat(surface.select(names)) for names in columns if names]
    onsets, intervals = [beat.bounds["qrs_onset"] for beat in beats], [beat.interval for beat in beats]
    if np.isnan(onsets).any() or np.isnan(intervals).all():
        raise InputError(f"{APART}, and some column has no whole beat")
    interval = np.nanmedian(intervals)
    cycle = np.arange(round(interval * record.fs)) - round(min(0.35 * interval, BEFORE - 0.12) * record.fs)
    signal = np.hstack(
        [b.beat.signal.take(cycle + int(at), axis=0, mode="clip") for b, at in zip(beats, onsets, strict=True)]
    )
    leads = [name for beat in beats for name in beat.beat.leads]
    whole = Record(np.tile(signal, (_REPEATS, 1)), record.fs, leads)
    # I and II share a column, so the other limb leads are taken from them.
    return complete_limb_leads(whole.select([name for name in leads if name not in LIMB[2:] or "I" not in leads]))


def _column_beat(column: Record) -> MedianBeat:
    shared = Record(column.signal[~np.isnan(column.signal).any(axis=1)], column.fs, column.leads)
    if shared.seconds < 1:
        raise InputError(f"{APART}, and not in the usual columns of three")
    return median_beat(shared, delineate(shared))
