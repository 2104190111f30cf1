"""How much the paper's protocol flatters: run it on many small cohorts, and score its model on the other patients.

This is the one module of a study with a loop of its own. A draw is a new cohort, not a fold, and its model is that of a
whole leaky run; no protocol says that plainly.
"""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ecgrepro.evaluation.splitters import leave_one_group_out
from ecgrepro.models.folds import Folds
from ecgrepro.models.neighbours import neighbour_scores
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.plots.style import BLUE, GREY, INK, ORANGE, panels
from ecgrepro.studies.wpw_side.leave_one_out import LeaveOneOut
from ecgrepro.studies.wpw_side.settings import COLUMNS, EvaluationSettings

PAPERS_SIZE = 31
SIZES = (15, PAPERS_SIZE, 60, 100, 140)
DRAWS = 200


def draw_cohorts(rows: pd.DataFrame, settings: EvaluationSettings, draws: int = DRAWS) -> pd.DataFrame:
    """Return both scores of each drawn cohort, which is half left and half right. `rows` has one for each patient."""
    x, codes = rows[COLUMNS].to_numpy(), (rows["label"] == "left").to_numpy().astype(np.int64)
    rng, k, table = np.random.default_rng(settings.seed), settings.neighbours, []
    recordings = rows["recording"].to_numpy()
    sides = [np.flatnonzero(codes == code) for code in (1, 0)]
    for size in (size for size in SIZES if size < 1.6 * min(map(len, sides))):
        # A larger cohort varies less, and costs more.
        for _ in range(max(1, draws * PAPERS_SIZE // max(size, PAPERS_SIZE))):
            drawn = [
                rng.choice(side, count, replace=False)
                for side, count in zip(sides, (size // 2, size - size // 2), strict=True)
            ]
            own = rng.permutation(np.concatenate(drawn))
            others, groups = np.setdiff1d(np.arange(len(x)), own), recordings[own]
            loop = LeaveOneOut(Folds(x[own], groups, list(leave_one_group_out(groups)), leaks_labels=True), settings)
            features = loop.by_selection(codes[own], k, "euclidean")
            promised = np.mean((loop.scores(codes[own], features, k) > 0) == codes[own][loop.tested])
            z = fit_scaling(x[own], settings.scaler).apply(x)[:, features[0]]
            delivered = np.mean((neighbour_scores(z[own], codes[own], z[others], k, "euclidean") > 0) == codes[others])
            table.append((size, promised, delivered))
    return pd.DataFrame(table, columns=["patients", "promised", "delivered"])


def by_size(draws: pd.DataFrame) -> pd.DataFrame:
    groups = draws.assign(excess=draws["promised"] - draws["delivered"]).groupby("patients", as_index=False)
    return groups.agg(
        cohorts=("excess", "size"),
        promised=("promised", "mean"),
        delivered=("delivered", "mean"),
        excess=("excess", "mean"),
        excess_95th_percentile=("excess", lambda excess: excess.quantile(0.95)),
    )


def promise_figure(draws: pd.DataFrame) -> Figure:
    figure, (scatter, trend) = panels(1, 2, height=4)
    own = draws[draws["patients"] == PAPERS_SIZE]
    scatter.axline((0.5, 0.5), slope=1, color=GREY, ls=":", label="as promised")
    scatter.plot(own["promised"], own["delivered"], "o", ms=3.5, alpha=0.4, color=INK, label="a cohort")
    scatter.set(
        title=f"{len(own)} cohorts of {PAPERS_SIZE}",
        xlabel="Promised by the paper's protocol",
        ylabel="Delivered on the other patients",
        xlim=(0.3, 1),
        ylim=(0.3, 1),
    )
    scatter.xaxis.set_major_formatter(PercentFormatter(1))
    for name, colour in (("promised", ORANGE), ("delivered", BLUE)):
        scores = draws.groupby("patients")[name]
        trend.fill_between(
            scores.mean().index, scores.quantile(0.05), scores.quantile(0.95), color=colour, alpha=0.2, lw=0
        )
        trend.plot(scores.mean(), "o-", color=colour, label=name)
    trend.set(title="Mean, and the middle 90% of cohorts", xlabel="Patients in the cohort", ylim=(0.3, 1))
    for axes in (scatter, trend):
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.legend(loc="lower right")
    return figure
