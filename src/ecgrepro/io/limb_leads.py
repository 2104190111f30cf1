"""Deriving the missing limb leads from any two."""

import numpy as np

from ecgrepro.io.leads import FROM_I_AND_II, LIMB, STANDARD
from ecgrepro.io.record import Record


def complete_limb_leads(record: Record) -> Record:
    """The standard leads first, in their order; unchanged if fewer than two limb leads are usable."""
    unusable = record.unusable_leads()
    known = [name for name in LIMB if name in record.leads and name not in unusable][:2]
    if len(known) < 2:
        return record
    names = [name for name in STANDARD if name in LIMB or name in record.leads]
    names += [name for name in record.leads if name not in STANDARD]
    if names == record.leads:
        return record
    to_i_and_ii = np.linalg.inv([FROM_I_AND_II[name] for name in known])
    first, second = (record.signal[:, record.leads.index(name)] for name in known)
    signal = np.empty((len(record.signal), len(names)))
    for column, name in enumerate(names):
        if name in record.leads:
            signal[:, column] = record.signal[:, record.leads.index(name)]
        else:
            a, b = FROM_I_AND_II[name] @ to_i_and_ii
            signal[:, column] = a * first + b * second
    return Record(signal, record.fs, names)
