"""Figures of scores: ours beside the published ones, the leaderboard, the departures, and a sweep's variants."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from ecgrepro.evaluation.printing import SCORE, score_text, with_scores
from ecgrepro.evaluation.sweeps import choice_columns, rows_of_claim
from ecgrepro.evaluation.verdicts import CONSISTENT, INCONCLUSIVE, NOT_REPRODUCED, NOT_TESTABLE
from ecgrepro.io.output import Row
from ecgrepro.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PROTOCOL_COLOURS, PURPLE, RED, panels, placeholder

_VERDICT_COLOURS = {CONSISTENT: GREEN, NOT_REPRODUCED: RED, NOT_TESTABLE: "#666666", INCONCLUSIVE: PURPLE}
_METRICS = {"auc": "AUC", "paired_accuracy": "pairs in the right order"}
_BLANK = {"color": "white", "pad": 0}
_SCORE_KEY = "score, with its 95% interval"
_KIND_KEYS = {"shortcut": ("a shortcut", ORANGE), "own": ("your method", GREEN)}
_WIDTH, _LINE = 4.7, 0.165  # inches, of a column of bars and of a line of its text
_LABEL_LENGTH, _HEADING_LENGTH = 42, 52  # characters a line
_TASKS_A_COLUMN = 4


class _Bars:
    """A column of bars from 0 to 100%, drawn from the top down, each under its label and its score in figures."""

    def __init__(self, axes: Axes, keys: dict[str, Artist]) -> None:
        self.axes, self.keys, self.y = axes, keys, 0.0
        axes.set(xlim=(-0.015, 1.015), yticks=[])
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.spines["left"].set_visible(False)

    def write(self, text: str, length: int, colour: str = INK, weight: str = "normal") -> None:
        lines = textwrap.wrap(text, length)
        self.axes.text(0, self.y, "\n".join(lines), va="top", color=colour, weight=weight, in_layout=False)
        self.y += 0.9 * len(lines) + 0.1

    def score(self, label: str, row: Row, kind: str = "") -> None:
        y = self._track(label, score_text(row.score, row.score_low, row.score_high), row)
        key, colour = _KIND_KEYS.get(kind, (_SCORE_KEY, BLUE))
        if pd.notna(row.score):
            self.axes.plot([row.score_low, row.score_high], [y, y], color=colour, lw=2, solid_capstyle="butt")
            self.axes.plot(row.score, y, "o", color=colour, ms=6.5, clip_on=False, zorder=3)
            self.keys[key] = Line2D([], [], marker="o", color=colour, lw=2)

    def entrants(self, rows: pd.DataFrame, task: Row) -> None:
        """Draw other groups' own figures on one bar, and give the highest."""
        scores, label = rows["score"], f"Other groups ({len(rows)})" if len(rows) > 1 else rows["method"].iloc[0]
        y = self._track(label, "up to " * (len(rows) > 1) + f"{scores.max():.0%}", task)
        marks = self.axes.plot(scores, [y] * len(rows), "s", color=PURPLE, ms=5, clip_on=False, zorder=6)
        self.keys["a group's best of several tries"] = marks[0]

    def _track(self, label: str, figures: str, row: Row) -> float:
        """Draw a bar with chance and the published figure on it, and return its place."""
        top = self.y
        self.write(label, _LABEL_LENGTH)
        self.axes.text(1, max(top, self.y - 1), figures, ha="right", va="top", weight="bold", in_layout=False)
        y, self.y = self.y + 0.3, self.y + 1.05
        self.axes.plot([0, 1], [y, y], color="#eeeeee", lw=8, solid_capstyle="butt", zorder=1)
        if pd.notna(row.published):
            [self.keys["published"]] = self.axes.plot(row.published, y, "D", color=RED, mec=INK, ms=5.5, zorder=4)
        if pd.notna(row.chance):
            [self.keys["chance"]] = self.axes.plot(row.chance, y, "|", color=INK, ms=10, mew=1.6, zorder=5)
        return y


def _columns(count: int = 1) -> tuple[Figure, list[_Bars]]:
    figure, grid = panels(1, count, height=1, width=_WIDTH * count, squeeze=False)
    keys: dict[str, Artist] = {}
    return figure, [_Bars(axes, keys) for axes in grid[0]]


def _finished(figure: Figure, columns: list[_Bars]) -> Figure:
    """Give a figure the height that its bars need, and a key to the marks that were drawn."""
    lines, keys, across = max(bars.y for bars in columns), columns[0].keys, 2 * len(columns)
    for bars in columns:
        bars.axes.set_ylim(lines, -0.1)
    figure.set_figheight(_LINE * lines + 0.5 + 0.19 * np.ceil(len(keys) / across))
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=across)
    return figure


def headline_figure(rows: pd.DataFrame) -> Figure:
    """Draw a bar for each row of claims.tsv, under its `label`."""
    if not len(rows):
        return placeholder("No published claim applies to these labels.")
    figure, [bars] = _columns()
    for row in with_scores(rows).itertuples():
        bars.score(row.label, row)
        bars.y += 0.35
    return _finished(figure, [bars])


def ranking_figure(rows: pd.DataFrame) -> Figure:
    """Draw each task's methods, from the highest score down. `rows` are those of leaderboard.tsv."""
    if not len(rows):
        return placeholder("No task is ranked.")
    tasks = list(with_scores(rows).assign(kind=rows.get("kind", "")).groupby("task", sort=False))
    figure, columns = _columns(1 + (len(tasks) - 1) // _TASKS_A_COLUMN)
    for place, (task, own) in enumerate(tasks):
        bars, is_entrant = columns[place * len(columns) // len(tasks)], own["kind"] == "published"
        measured = list(own[~is_entrant].sort_values("score", ascending=False, kind="stable").itertuples())
        first = measured[0]
        bars.y += 0.7 * bool(bars.y)
        bars.write(f"{task} [{_METRICS.get(first.metric, first.metric)}]", _HEADING_LENGTH, weight="bold")
        if isinstance(first.notice, str) and first.notice:
            bars.write(first.notice, _HEADING_LENGTH + 10, RED)
        bars.y += 0.3
        for row in measured:
            bars.score(row.method, row, row.kind)
        if is_entrant.any():
            bars.entrants(own[is_entrant], first)
    return _finished(figure, columns)


def forest_plot(claims: pd.DataFrame) -> Figure:
    """Draw rows of claims.tsv, with their verdicts. Each has a `heading` and a `description`."""
    if not len(claims):
        return placeholder("No published claim applies to these labels.")
    height = 1 + 0.3 * (claims["heading"].nunique() + len(claims.drop_duplicates(["heading", "claim"])))
    figure, axes = panels(height=height)
    edge, y = axes.get_yaxis_transform(), 0.0
    at_the_left = {"xycoords": edge, "textcoords": "offset points", "va": "center"}
    keys: dict[str, Artist] = {}
    for heading, cohort in with_scores(claims).groupby("heading", sort=False):
        axes.annotate(heading, (0, y + 0.1), (-245, 0), weight="bold", **at_the_left)
        y += 1
        for description, rows in cohort.groupby("description", sort=False):
            axes.annotate(textwrap.fill(str(description), 46), (0, y), (-238, 0), linespacing=0.95, **at_the_left)
            axes.axhspan(y - 0.45, y + 0.45, color="#f3f3f3", lw=0)
            if pd.notna(published := rows["published"].iloc[0]):
                [keys["published"]] = axes.plot(published, y, "D", color=INK, ms=5, zorder=4)
            for place, row in enumerate(rows.itertuples()):
                keys |= _forest_row(axes, y + 0.4 * (place - (len(rows) - 1) / 2), row)
            verdicts = list(dict.fromkeys(rows["verdict"]))
            colour = _VERDICT_COLOURS.get(verdicts[0], INK) if len(verdicts) == 1 else INK
            axes.text(1.02, y, " / ".join(verdicts), transform=edge, va="center", color=colour)
            y += 1
    axes.set(xlim=(0, 1.02), ylim=(y - 0.4, -0.4), yticks=[], xlabel="Score, with its 95% interval")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.spines["left"].set_visible(False)
    figure.legend([keys[name] for name in sorted(keys)], sorted(keys), loc="outside upper center", ncols=5)
    return figure


def _forest_row(axes: Axes, y: float, row: Row) -> dict[str, Artist]:
    """Draw one score, and return the keys to its marks."""
    colour, is_real = PROTOCOL_COLOURS[row.protocol], row.cohort_kind in ("paper", "own", "independent")
    axes.plot([row.score_low, row.score_high], [y, y], color=colour, lw=1.6)
    axes.plot(row.score, y, "o", color=colour, ms=5, mfc=colour if is_real else "white")
    keys: dict[str, Artist] = {f"ours, {row.protocol}": Line2D([], [], color=colour, lw=1.6)}
    if pd.notna(row.chance):
        [keys["chance"]] = axes.plot(row.chance, y, "|", color=INK, ms=8, mew=1.4, zorder=3)
    if not is_real:
        keys["simulated or stand-in"] = Line2D([], [], marker="o", ls="", color=GREY, mfc="white")
    return keys


def explanation_figure(rows: pd.DataFrame) -> Figure:
    """Draw a panel for each claim. `rows` are one study's in explanations.tsv, each with the claim's `description`."""
    claims = list(with_scores(rows).groupby("description", sort=False))
    if not claims:
        return placeholder("These settings leave no published score to explain.")
    sizes = [len(own) for _, own in claims]
    height = 0.5 + 0.4 * sum(sizes) + 0.55 * len(claims)
    figure, grid = panels(len(claims), height=height, width=4.6, squeeze=False, height_ratios=sizes)
    keys = {}
    for axes, (description, own) in zip(grid[:, 0], claims, strict=True):
        places = range(len(own))
        axes.hlines(places, 0, 1, color="#eeeeee", lw=7)
        [keys["true labels"]] = axes.plot(own["score"], places, "o", color=BLUE, clip_on=False, zorder=3)
        [keys["shuffled labels"]] = axes.plot(own["shuffled"], places, "x", color=INK, clip_on=False, zorder=4)
        keys["published"] = axes.axvline(own["published"].iloc[0], color=GREY, ls="--", lw=1.4)
        for place, row in enumerate(own.itertuples()):
            axes.text(
                0, place - 0.2, f"{row.protocol}: {row.score:.0%}", va="bottom", fontsize=8.5, zorder=5, bbox=_BLANK
            )
        axes.set(xlim=(0, 1.02), ylim=(len(own) - 0.6, -0.8), yticks=[])
        axes.set_title(textwrap.fill(str(description), 55), weight="bold")
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.spines["left"].set_visible(False)
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=3)
    return figure


def specification_curve(sweep: pd.DataFrame, claim: str) -> Figure:
    """Draw a claim's score in one run of each variant of a sweep, over the choices that make the variant."""
    rows = rows_of_claim(sweep, claim)
    rows = with_scores(rows.drop(columns=[name for name in SCORE if name in rows and rows[name].isna().all()]))
    variants = rows.drop_duplicates("variant").sort_values("score", kind="stable")
    place = pd.Series(np.arange(1, len(variants) + 1), variants["variant"])
    options = [(key, value) for key in choice_columns(rows) for value in variants[key].unique()]
    ratios = [2.8, 0.2 + 0.19 * len(options)]
    figure, (scores, choices) = panels(2, height=0.8 + sum(ratios), height_ratios=ratios, sharex=True)
    for shift, (protocol, own) in zip((-0.15, 0.15), rows.groupby("protocol"), strict=False):
        x = own["variant"].map(place) + shift
        scores.vlines(x, own["score_low"], own["score_high"], color=PROTOCOL_COLOURS[protocol], alpha=0.4)
        sound, colour = own["degenerate"].isna(), PROTOCOL_COLOURS[protocol]
        scores.plot(x[sound], own["score"][sound], "o", ms=3, color=colour, label=protocol)
        scores.plot(
            x[~sound],
            own["score"][~sound],
            "x",
            ms=3.5,
            color=GREY,
            label="degenerate" * (shift > 0 and not sound.all()),
        )
        if np.isfinite(chance := own["chance"].median()):
            scores.axhline(chance, color=colour, ls=":", label=f"chance, {chance:.0%}")
    for at in variants.loc[variants["default"], "variant"].map(place):
        scores.axvspan(at - 0.5, at + 0.5, color=GREEN, alpha=0.25, lw=0, label="the default")
        choices.axvspan(at - 0.5, at + 0.5, color=GREEN, alpha=0.25, lw=0, zorder=2)
    if np.isfinite(published := rows["published"].iloc[0]):
        scores.axhline(published, color=INK, ls="--", label=f"published, {published:.0%}")
    first = rows.iloc[0]
    scores.set(
        ylim=(0, 1.03),
        ylabel=first["metric"].replace("_", " "),
        title=f"{first['study']}, {claim}, on {first['cohort']}",
    )
    scores.yaxis.set_major_formatter(PercentFormatter(1))
    scores.legend(loc="lower right", ncols=4, fontsize=8)
    keys = choice_columns(rows)
    for y, (key, value) in enumerate(options):
        chosen = variants.loc[variants[key] == value, "variant"].map(place)
        choices.plot(chosen, np.full(len(chosen), y), "s", ms=min(3.5, 260 / len(variants)), color=INK)
        choices.axhspan(y - 0.5, y + 0.5, color="#f0f0f0" if keys.index(key) % 2 else "white", lw=0)
    labels = [f"{key.split('.', 2)[-1]} = {value}" for key, value in options]
    choices.set_yticks(range(len(options)), labels, fontsize=8)
    choices.set(ylim=(len(options) - 0.4, -0.6), xlabel="Variants, each run once, in order of score", xticks=[])
    return figure
