"""The range of each measurement, over all records and for each diagnosis; and the scores on T waves."""

import numpy as np
import pandas as pd

from ecgrepro.evaluation.declare import AS_PUBLISHED, HELD_OUT
from ecgrepro.evaluation.predictions import Findings
from ecgrepro.signal.heart_vector import NORMAL_QRS, NORMAL_T
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.rows import by_record
from ecgrepro.studies.time_vcg.claims import RESAMPLED, T_WAVES, axis_diagnosis_of, rhythm_of, t_wave_of
from ecgrepro.studies.time_vcg.settings import EvaluationSettings

_SPREADS = ["step_uv", "pair_difference_uv", "mixed_difference_uv", "projection_error_uv", "augmented_ratio"]
_SPREADS += ["qrs_axis_error", "t_axis_error"]


def tables(
    findings: Findings, rows: pd.DataFrame, _settings: EvaluationSettings, _published: Published
) -> dict[str, pd.DataFrame]:
    rows = rows.drop_duplicates("recording")
    return {
        "geometry": rows[_SPREADS].agg(["min", "median", "max"]).T.reset_index(names="measure"),
        "loop_rates": _spread(rows["loop_rate"], rhythm_of(rows["label"])),
        "axes": _axes(rows["qrs_axis"].dropna(), axis_diagnosis_of(rows["label"]), NORMAL_QRS),
        "t_axes": _t_axes(rows),
        "sector": _sector(findings),
        "measurements": _without_beat(rows).drop(columns=["part", "split", "recording"]),
    }


def t_wave_tables(findings: Findings, rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the tables of a cohort that tests the claims about T waves alone."""
    rows = rows.drop_duplicates("recording")
    found = {"t_axes": _t_axes(rows), "sector": _sector(findings)}
    if ("t_axis_flags", RESAMPLED, AS_PUBLISHED) in findings.predictions:
        found["resampling"] = _resampling(rows)
    return found | ({"inputs": gains} if len(gains := _gains_of_the_curve(findings)) else {})


def feature_table(rows: pd.DataFrame) -> pd.DataFrame:
    return by_record(_without_beat(rows), {"record": ""})


def _without_beat(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.loc[:, ~rows.columns.str.contains("@")]


def _sector(findings: Findings) -> pd.DataFrame:
    return findings.metrics_table(["t_axis_flags"], ["sensitivity", "specificity"], T_WAVES[1])


def _gains_of_the_curve(findings: Findings) -> pd.DataFrame:
    """Return the classifier's accuracy on the curve, less that on each other form of the beat."""
    table = findings.differences(("t_waves", "paper", HELD_OUT))
    names = {"second": "against", "low": "difference_low", "high": "difference_high"}
    return table[["second", "difference", "low", "high", "subjects", "better"]].rename(columns=names)


def _resampling(rows: pd.DataFrame) -> pd.DataFrame:
    """Return how far each axis moves at the lower rate, and in how many records it crosses a limit of its range."""
    table = []
    for wave, normal in (("QRS", NORMAL_QRS), ("T", NORMAL_T)):
        axes = rows[[f"{wave.lower()}_axis", f"resampled_{wave.lower()}_axis"]].dropna().to_numpy()
        moves, is_inside = np.abs((np.diff(axes) + 180) % 360 - 180), (axes >= normal[0]) & (axes <= normal[1])
        table.append((wave, len(axes), *np.quantile(moves, [0.5, 0.95]), np.diff(is_inside).sum()))
    return pd.DataFrame(
        table, columns=["axis", "records", "median_degrees", "degrees_95th_percentile", "answers_changed"]
    )


def _t_axes(rows: pd.DataFrame) -> pd.DataFrame:
    return _axes(rows["t_axis"].dropna(), t_wave_of(rows["label"]), NORMAL_T)


def _axes(axes: pd.Series, diagnoses: pd.Series, normal: tuple[float, float]) -> pd.DataFrame:
    return _spread(axes, diagnoses).assign(in_normal_range=axes.between(*normal).groupby(diagnoses).sum().to_numpy())


def _spread(values: pd.Series, diagnoses: pd.Series) -> pd.DataFrame:
    return values.groupby(diagnoses.rename("diagnosis")).agg(["count", "min", "median", "max"]).reset_index()
