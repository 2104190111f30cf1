"""Figures of scores: ours beside the published ones, the leaderboard, the departures, and a sweep's variants."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from ecgrepro.evaluation.sweeps import choice_columns, rows_of_claim
from ecgrepro.evaluation.verdicts import CONSISTENT, INCONCLUSIVE, NOT_REPRODUCED, NOT_TESTABLE
from ecgrepro.plots.style import BLUE, GREEN, GREY, INK, PROTOCOL_COLOURS, PURPLE, RED, panels, placeholder

_CHARACTERS_A_LINE = 58
_VERDICT_COLOURS = {CONSISTENT: GREEN, NOT_REPRODUCED: RED, NOT_TESTABLE: "#666666", INCONCLUSIVE: PURPLE}
_METRICS = {"auc": "AUC", "paired_accuracy": "pairs in the right order"}
_BLANK = {"color": "white", "pad": 0}


def headline_figure(rows: pd.DataFrame) -> Figure:
    """Draw a bar for each row of claims.tsv, under its `label`. `repeats` has the score of each of a row's repeats."""
    if not len(rows):
        return placeholder("No published claim applies to these labels.")
    labels = [textwrap.fill(label, _CHARACTERS_A_LINE) for label in rows["label"]]
    lines = sum(1 + label.count("\n") for label in labels)
    figure, axes = panels(height=0.8 + 0.36 * len(rows) + 0.17 * lines, width=4.6)
    keys, y = {}, 0.0
    for label, row in zip(labels, rows.itertuples(), strict=True):
        axes.text(0, y, label, va="top", fontsize=9.5)
        y += 0.75 + 0.85 * (1 + label.count("\n"))
        axes.plot([0, 1], [y, y], color="#eeeeee", lw=9, solid_capstyle="butt")
        interval = [[row.value - row.low], [row.high - row.value]]
        keys["one run, with its 95% interval"] = axes.errorbar(
            row.value, y, xerr=interval, fmt="o", color=BLUE, lw=2, ms=7
        )
        if pd.notna(row.published):
            [keys["published"]] = axes.plot(row.published, y, "D", color=RED, mec=INK, ms=6, zorder=4)
        if pd.notna(row.chance):
            [keys["chance"]] = axes.plot(row.chance, y, "|", color=INK, ms=15, mew=1.6, zorder=5)
        if len(row.repeats):
            [keys["each repeat"]] = axes.plot(
                row.repeats, [y + 0.5] * len(row.repeats), "^", color=INK, ms=4, alpha=0.35, mew=0
            )
        y += 1.05
    axes.set(xlim=(-0.01, 1.03), ylim=(y, -0.1), yticks=[])
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.spines["left"].set_visible(False)
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=2)
    return figure


def forest_plot(claims: pd.DataFrame) -> Figure:
    """`claims` holds rows of claims.tsv, with a `heading` and a `description` each."""
    if not len(claims):
        return placeholder("No published claim applies to these labels.")
    height = 1 + 0.3 * (claims["heading"].nunique() + len(claims.drop_duplicates(["heading", "claim"])))
    figure, axes = panels(height=height)
    edge, y = axes.get_yaxis_transform(), 0.0
    for heading, cohort in claims.groupby("heading", sort=False):
        axes.text(-0.58, y + 0.1, heading, transform=edge, weight="bold", va="center")
        y += 1
        for description, rows in cohort.groupby("description", sort=False):
            axes.text(-0.56, y, description, transform=edge, va="center")
            axes.axhspan(y - 0.45, y + 0.45, color="#f3f3f3", lw=0)
            axes.plot(rows["published"].iloc[0], y, "D", color=INK, ms=5, zorder=4)
            for place, row in enumerate(rows.itertuples()):
                at, colour = y + 0.4 * (place - (len(rows) - 1) / 2), PROTOCOL_COLOURS[row.protocol]
                axes.plot([row.low, row.high], [at, at], color=colour, lw=1.6)
                axes.plot(row.chance, at, "|", color=INK, ms=8, mew=1.4, zorder=3)
                axes.plot(
                    row.value,
                    at,
                    "o",
                    color=colour,
                    ms=5,
                    mfc=colour if row.cohort_kind in ("paper", "own", "independent") else "white",
                )
            verdicts = list(dict.fromkeys(rows["verdict"]))
            colour = _VERDICT_COLOURS.get(verdicts[0], INK) if len(verdicts) == 1 else INK
            axes.text(1.02, y, " / ".join(verdicts), transform=edge, va="center", color=colour)
            y += 1
    axes.set(xlim=(0, 1.02), ylim=(y - 0.4, -0.4), yticks=[], xlabel="Score, with its 95% interval")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.spines["left"].set_visible(False)
    keys = [Line2D([], [], marker="D", ls="", color=INK, label="published")]
    keys.append(Line2D([], [], marker="|", ms=8, mew=1.4, ls="", color=INK, label="chance"))
    keys += [
        Line2D([], [], marker="o", color=colour, label=f"ours, {name}") for name, colour in PROTOCOL_COLOURS.items()
    ]
    keys.append(Line2D([], [], marker="o", ls="", color=GREY, mfc="white", label="simulated or stand-in"))
    figure.legend(handles=keys, loc="outside upper center", ncols=5)
    return figure


def ranking_figure(rows: pd.DataFrame) -> Figure:
    """Draw a panel for each task. `rows` are those of leaderboard.tsv."""
    tasks = list(rows.groupby("task", sort=False))
    heights = [len(own) + 1 for _, own in tasks]
    figure, grid = panels(
        len(tasks),
        height=0.6 + 0.22 * sum(heights) + 0.65 * len(tasks),
        width=4.8,
        squeeze=False,
        height_ratios=heights,
    )
    keys = {}
    for axes, (task, own) in zip(grid[:, 0], tasks, strict=True):
        first, places = own.iloc[0], range(len(own))
        axes.hlines(places, own["low"], own["high"], color=BLUE, lw=2)
        [keys["score, 95% interval"]] = axes.plot(own["value"], places, "o", color=BLUE, clip_on=False)
        keys["guessing"] = axes.axvline(first["chance"], color=GREY, ls="--")
        if pd.notna(first["published"]):
            keys["published"] = axes.axvline(first["published"], color=INK, ls=":", lw=1.5)
        axes.set(xlim=(0, 1.02), ylim=(len(own) - 0.4, -0.6), yticks=places, yticklabels=own["method"])
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.set_title(textwrap.fill(f"{task} [{_METRICS.get(first['metric'], first['metric'])}]", 44))
        if isinstance(first["notice"], str) and first["notice"]:
            axes.set_xlabel(textwrap.fill(first["notice"], 52), color=RED, fontsize=8, loc="left")
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=3)
    return figure


def explanation_figure(rows: pd.DataFrame) -> Figure:
    """Draw a panel for each claim. `rows` are one study's in explanations.tsv, each with the claim's `description`."""
    claims = list(rows.groupby("description", sort=False))
    if not claims:
        return placeholder("These settings leave no published score to explain.")
    sizes = [len(own) for _, own in claims]
    height = 0.5 + 0.4 * sum(sizes) + 0.55 * len(claims)
    figure, grid = panels(len(claims), height=height, width=4.6, squeeze=False, height_ratios=sizes)
    keys = {}
    for axes, (description, own) in zip(grid[:, 0], claims, strict=True):
        places = range(len(own))
        axes.hlines(places, 0, 1, color="#eeeeee", lw=7)
        [keys["true labels"]] = axes.plot(own["value"], places, "o", color=BLUE, clip_on=False, zorder=3)
        [keys["shuffled labels"]] = axes.plot(own["shuffled"], places, "x", color=INK, clip_on=False, zorder=4)
        keys["published"] = axes.axvline(own["published"].iloc[0], color=GREY, ls="--", lw=1.4)
        for place, row in enumerate(own.itertuples()):
            axes.text(
                0, place - 0.2, f"{row.protocol}: {row.value:.0%}", va="bottom", fontsize=8.5, zorder=5, bbox=_BLANK
            )
        axes.set(xlim=(0, 1.02), ylim=(len(own) - 0.6, -0.8), yticks=[])
        axes.set_title(textwrap.fill(str(description), 55), weight="bold")
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.spines["left"].set_visible(False)
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=3)
    return figure


def specification_curve(sweep: pd.DataFrame, claim: str) -> Figure:
    rows = rows_of_claim(sweep, claim)
    variants = rows.drop_duplicates("variant").sort_values("value", kind="stable")
    place = pd.Series(np.arange(1, len(variants) + 1), variants["variant"])
    options = [(key, value) for key in choice_columns(rows) for value in variants[key].unique()]
    ratios = [2.8, 0.2 + 0.19 * len(options)]
    figure, (scores, choices) = panels(2, height=0.8 + sum(ratios), height_ratios=ratios, sharex=True)
    for shift, (protocol, own) in zip((-0.15, 0.15), rows.groupby("protocol"), strict=False):
        x = own["variant"].map(place) + shift
        scores.vlines(x, own["low"], own["high"], color=PROTOCOL_COLOURS[protocol], alpha=0.4)
        sound, colour = own["degenerate"].isna(), PROTOCOL_COLOURS[protocol]
        scores.plot(x[sound], own["value"][sound], "o", ms=3, color=colour, label=protocol)
        scores.plot(
            x[~sound],
            own["value"][~sound],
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
    choices.set(ylim=(len(options) - 0.4, -0.6), xlabel="Variants, from the lowest score to the highest", xticks=[])
    return figure
