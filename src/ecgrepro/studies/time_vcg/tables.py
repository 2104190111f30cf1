"""The range of each measurement, over all records and for each diagnosis."""

import pandas as pd

from ecgrepro.evaluation.predictions import Findings
from ecgrepro.signal.heart_vector import NORMAL_QRS, NORMAL_T
from ecgrepro.studies.catalog import Published
from ecgrepro.studies.rows import by_record
from ecgrepro.studies.time_vcg.claims import axis_diagnosis_of, rhythm_of, t_wave_of
from ecgrepro.studies.time_vcg.settings import EvaluationSettings

_SPREADS = ["step_uv", "pair_difference_uv", "mixed_difference_uv", "projection_error_uv", "augmented_ratio"]
_SPREADS += ["qrs_axis_error", "t_axis_error"]


def tables(
    _findings: Findings, rows: pd.DataFrame, _settings: EvaluationSettings, _published: Published
) -> dict[str, pd.DataFrame]:
    rows = rows.drop_duplicates("recording")
    return {
        "geometry": rows[_SPREADS].agg(["min", "median", "max"]).T.reset_index(names="measure"),
        "loop_rates": _spread(rows["loop_rate"], rhythm_of(rows["label"])),
        "axes": _axes(rows["qrs_axis"].dropna(), axis_diagnosis_of(rows["label"]), NORMAL_QRS),
        "t_axes": _axes(rows["t_axis"].dropna(), t_wave_of(rows["label"]), NORMAL_T),
        "measurements": rows.drop(columns=["part", "split", "recording"]),
    }


def feature_table(rows: pd.DataFrame) -> pd.DataFrame:
    return by_record(rows, {"record": ""})


def _axes(axes: pd.Series, diagnoses: pd.Series, normal: tuple[float, float]) -> pd.DataFrame:
    return _spread(axes, diagnoses).assign(in_normal_range=axes.between(*normal).groupby(diagnoses).sum().to_numpy())


def _spread(values: pd.Series, diagnoses: pd.Series) -> pd.DataFrame:
    return values.groupby(diagnoses.rename("diagnosis")).agg(["count", "min", "median", "max"]).reset_index()
