"""The intervals and axes that an ECG cart prints, from a record's median beat."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ecgrepro.errors import InputError
from ecgrepro.io.record import Record
from ecgrepro.signal.delineation import delineate
from ecgrepro.signal.heart_vector import Axes, frontal_axes
from ecgrepro.signal.median_beat import MedianBeat, median_beat
from ecgrepro.signal.paper_ecgs import as_simultaneous


class CartMeasures(NamedTuple):
    """Intervals are in ms, and NaN where most beats lack the wave. `qtc` is Bazett's. Axes need two limb leads."""

    median: MedianBeat
    rate: float
    pr: float
    qrs: float
    qt: float
    qtc: float
    axes: Axes

    def lines(self) -> list[str]:
        def shown(value: float, unit: str) -> str:
            return f"{value:.0f}{unit}" if np.isfinite(value) else "not found"

        axes = ", ".join(
            f"{wave} {shown(angle, '°')}" for wave, angle in zip(("P", "QRS", "T"), self.axes, strict=True)
        )
        return [
            f"heart     {shown(self.rate, ' a minute')}",
            f"PR        {shown(self.pr, ' ms')}",
            f"QRS       {shown(self.qrs, ' ms')} (ours runs wider than a cart's)",
            f"QT        {shown(self.qt, ' ms')}",
            f"QTc       {shown(self.qtc, ' ms')} (Bazett)",
            f"axes      {axes if np.isfinite(self.axes).any() else 'need two limb leads'}",
        ]


def cart_measures(record: Record) -> CartMeasures:
    record = as_simultaneous(record).surface()
    median, axes = median_beat(record, waves := delineate(record)), Axes(np.nan, np.nan, np.nan)
    at = 1000 * median.bounds / record.fs
    with suppress(InputError):
        axes = frontal_axes(record, waves=waves)
    pr, qrs, qt = at["qrs_onset"] - at["p_onset"], at["qrs_offset"] - at["qrs_onset"], at["t_offset"] - at["qrs_onset"]
    axes = axes._replace(p=np.nan) if np.isnan(pr) else axes
    return CartMeasures(median, 60 / median.interval, pr, qrs, qt, qt / np.sqrt(median.interval), axes)
