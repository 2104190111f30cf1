"""How the study is scored. Nothing is trained, so it has no tasks."""

from ecgrepro.studies._declarations import Scoring
from ecgrepro.studies.time_vcg.evaluate import evaluate

SCORING = Scoring(evaluate)
