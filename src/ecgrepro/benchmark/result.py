"""The result of scoring a method: plain data, which can be printed, drawn, saved and compared."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from ecgrepro._runtime.paths import PathLike, atomic
from ecgrepro.benchmark import writing
from ecgrepro.errors import InputError, naming
from ecgrepro.evaluation.scores import differences
from ecgrepro.io.output import write_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT, FORMAT_VERSION = "ecgrepro result", 1


@dataclass(eq=False, repr=False)
class Result:
    """A method's score on a task. Print it for a table.

    Attributes
    ----------
    score, score_low, score_high
        The score as a fraction, and its 95% interval, which covers the patients, the training and any repeats.
    value, low, high
        The score over all rows of `predictions`, with a narrower interval that takes the patients as independent.
    chance, p_value
        The score of a method that knows nothing, and the share of shuffles of the labels that score as well as this
        one. `p_value` is NaN if there were none.
    sensitivity, specificity, auc
        These three for the task's second class. `metrics` has them beside the task's own metric, with their intervals.
    predictions
        A row for each tested example, in each repeat of the folds.
    comparison
        A row for this method, for each of ours, and for the published figure. `difference` is this score less that
        row's, with its own 95% interval. `better` names the better of the two, if a test that allows for the number
        of `comparisons` can tell.
    name, task, task_version, metric, seed, versions
        What was scored, and under which versions of the libraries.
    notes
        Sentences on how the input was read, and on any doubt about it.
    """

    name: str
    task: str
    task_version: str
    metric: str
    seed: int
    versions: dict[str, str]
    score: float
    score_low: float
    score_high: float
    value: float
    low: float
    high: float
    chance: float
    subjects: int
    p_value: float
    shuffled: list[float]
    overlap: float
    description: str
    notes: list[str]
    about: writing.About
    metrics: pd.DataFrame
    comparison: pd.DataFrame
    predictions: pd.DataFrame

    @property
    def sensitivity(self) -> float:
        return self._other("sensitivity")

    @property
    def specificity(self) -> float:
        return self._other("specificity")

    @property
    def auc(self) -> float:
        return self._other("auc")

    def _other(self, metric: str) -> float:
        return float(self.metrics.set_index("metric")["score"][metric])

    def save(self, path: PathLike) -> None:
        """Write the result as JSON, which `load_result` reads."""
        content = {field.name: _as_json(getattr(self, field.name)) for field in fields(self)}
        with naming(path):
            write_json({"format": FORMAT, "format_version": FORMAT_VERSION, **content}, path, indent=None)

    def to_latex(self, *others: "Result | Sequence[Result]") -> str:
        """Return a LaTeX table of this result and any `others`, with our methods and the published figure."""
        return writing.latex_table(_named(_results([self, *others])))

    def methods_text(self) -> str:
        """Return a paragraph for a paper's methods, and then the citations and BibTeX for any public data."""
        return writing.methods_text(self)

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Return a Matplotlib figure of the comparison, and save it to any `path`, such as a PDF or an SVG file."""
        from ecgrepro.plots.scores import ranking_figure

        is_published = self.comparison["kind"] == writing.PUBLISHED
        published = self.comparison["score"][is_published].max()
        task = {"task": f"{self.task}, version {self.task_version}", "metric": self.metric, "notice": self.about.notice}
        figure = ranking_figure(self.comparison[~is_published].assign(**task, chance=self.chance, published=published))
        if path is not None:
            if (kind := Path(path).suffix[1:].lower()) not in figure.canvas.get_supported_filetypes():
                raise InputError(f"{path}: a figure's name must end in its format, such as .pdf, .svg or .png")
            with naming(path), atomic(path) as scratch:
                figure.savefig(scratch, format=kind, bbox_inches="tight")
        return figure

    def __repr__(self) -> str:
        before, table, after = writing.printout(self)
        return "\n".join([*before, "", *map(str.rstrip, table.to_string(index=False).splitlines()), "", *after])

    def _repr_html_(self) -> str:
        before, table, after = writing.printout(self)
        opening, closing = ("".join(f"<p>{escape(line)}</p>" for line in lines) for lines in (before, after))
        return opening + table.to_html(index=False, border=0) + closing


def load_result(path: PathLike) -> Result:
    """Return the result that `Result.save` wrote. Its numbers are read, and not computed again."""
    with naming(path):
        try:
            content = json.loads(Path(path).read_bytes())
        except ValueError:
            raise InputError("is not whole JSON, so it is no saved result") from None
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise InputError("is not a result that `save` wrote")
        if (version := content.get("format_version")) != FORMAT_VERSION:
            raise InputError(f"has the format version {version}, and this ecgrepro reads {FORMAT_VERSION}; upgrade it")
        if lacking := [field.name for field in fields(Result) if field.name not in content]:
            raise InputError(f"the result lacks its '{lacking[0]}'")
        try:
            return Result(**{field.name: _from_json(content[field.name], field.type) for field in fields(Result)})
        except (TypeError, ValueError) as error:
            raise InputError(f"the result is damaged: {error}") from None


def compare(*results: Result | Sequence[Result]) -> pd.DataFrame:
    """Return a row for each pair of results on one task: `first`, `second`, `difference`, `low` and `high`.

    The difference is the first score less the second, with its own 95% interval, which allows for the overlap of the
    training sets. `p_adjusted` also allows for the number of `comparisons`, and `better` names the better of the two
    where that is 0.05 or less. Results that share a name are numbered.
    """
    named = _named(_results(results))
    if len(named) < 2:
        raise InputError("compare needs two results or more")
    first, *others = named.values()
    if other := next((each for each in others if each.task_version != first.task_version), None):
        tasks = " and ".join(f"{each.task}, version {each.task_version}," for each in (first, other))
        raise InputError(f"{tasks} are different tasks, so their results cannot be compared")
    runs = {name: result.predictions.assign(overlap=result.overlap) for name, result in named.items()}
    return differences(runs, first.metric, first.about.classes[1])


def _results(given: Iterable[Result | Sequence[Result]]) -> list[Result]:
    results = [each for item in given for each in (item if isinstance(item, list | tuple) else [item])]
    if wrong := [type(each).__name__ for each in results if not isinstance(each, Result)]:
        raise InputError(f"a result comes from evaluate, score_predictions or load_result; got a {wrong[0]}")
    return cast(list[Result], results)


def _named(results: list[Result]) -> dict[str, Result]:
    """Return the results by their names, with their places added to those that several share."""
    counts = Counter(result.name for result in results)
    return {each.name + f" ({at})" * (counts[each.name] > 1): each for at, each in enumerate(results, 1)}


def _as_json(value: object) -> object:
    """Return plain values. JSON has no NaN, so that becomes null."""
    if isinstance(value, pd.DataFrame):
        return {name: list(map(_as_json, cells)) for name, cells in value.to_dict("list").items()}
    if isinstance(value, writing.About):
        return asdict(value)
    return None if isinstance(value, float) and np.isnan(value) else value


def _from_json(value: object, kind: object) -> Any:
    if kind is pd.DataFrame or kind is writing.About:
        if not isinstance(value, dict):
            raise TypeError(f"{value!r} is not a mapping")
        if kind is writing.About:
            return writing.About(**value)
        return pd.DataFrame({name: [np.nan if x is None else x for x in cells] for name, cells in value.items()})
    return float(np.array(value, float)) if kind is float else value
