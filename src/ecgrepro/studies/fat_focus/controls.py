"""What the controls score: stage 1, by beat, with subjects held out."""

import pandas as pd

from ecgrepro.evaluation.splits import HELD_OUT
from ecgrepro.studies.fat_focus.experiment import Experiment
from ecgrepro.studies.fat_focus.settings import EvaluationSettings


def held_out_accuracy(rows: pd.DataFrame, settings: EvaluationSettings) -> float:
    experiment = Experiment(rows[rows["part"] == "beat"], settings)
    return experiment.score("stage_1", HELD_OUT, experiment.labels)
