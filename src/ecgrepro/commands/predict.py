"""`ecgrepro predict`: choosing a model or a rule, and giving its answer for each file or each window of one."""

import csv
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from ecgrepro._runtime.progress import progress
from ecgrepro.errors import InputError, collected_warnings, naming, raise_faults, suggestion, warn
from ecgrepro.io.beat_times import Beats, read_signal_or_beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.output import FORMULA_STARTS
from ecgrepro.io.read import open_entry
from ecgrepro.io.record import Record
from ecgrepro.models.stored import FOLDER, Stored, load_model, score, shipped_path
from ecgrepro.settings import Group
from ecgrepro.signal.paper_ecgs import as_simultaneous
from ecgrepro.studies.catalog import carry_over
from ecgrepro.studies.premises import NOT_APPLICABLE, Doubt, status_of
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.study import USUAL_METHODS, Study

Answer = dict[str, Any]
_LAST_COLUMNS = ("status", "doubts", "meaning")
_ANSWERS = ("label", "site", "side", "ranking")
# Warnings about how a file was read that cast no doubt on what it holds.
_HARMLESS = ("channels are left out", "column ", "was read as RR intervals")
SURROGATES = ("independent", "stand-in", "simulated")
_PREFERENCE = ("own", "paper", *SURROGATES)
MOST_PLOTTED_FILES = 12


def main(arguments: Namespace) -> int:
    study = _study(arguments)
    draws_p = study.takes_p_marks and arguments.method in ("best", "rule") and not arguments.every
    if (arguments.p_start, arguments.p_end) != (None, None) and not (draws_p and len(arguments.files) == 1):
        marked = " or ".join(name for name in STUDIES if STUDIES[name].takes_p_marks)
        raise InputError(f"--p-start and --p-end are for one file, with {marked} and --method rule or best")
    check_options(arguments, draws_once=draws_p)
    predictor = Predictor(study, arguments)
    rows, faults, p_waves = [], [], []
    for file in tqdm(arguments.files, unit="record", delay=3):
        entry = Entry(file, file, rate=arguments.rate, units=arguments.units, leads=arguments.lead_names)
        entry.p_start, entry.p_end = arguments.p_start, arguments.p_end
        # The same file, in a form that no spreadsheet takes for a formula.
        name = f"./{file}" if file.startswith(FORMULA_STARTS) else file
        try:
            answers = predictor.over_time(entry, arguments.every) if arguments.every else [predictor.once(entry)]
            rows += [{"file": name} | answer for answer in answers]
            if draws_p and arguments.plot:
                p_waves.append(study.module("figures").p_wave_read(entry, predictor.settings))
        except InputError as error:
            faults.append(str(error))
    raise_faults("nothing was predicted", faults)
    if p_waves:
        from ecgrepro.plots.style import save

        save(study.module("figures").p_wave_figure(p_waves), arguments.plot, "Not a medical device")
    elif arguments.plot:
        draw_scores(pd.DataFrame(rows), arguments.plot)
    columns = dict.fromkeys(key for row in rows for key in row if key not in _LAST_COLUMNS)
    table = csv.DictWriter(sys.stdout, [*columns, *_LAST_COLUMNS], delimiter="\t", lineterminator="\n")
    table.writeheader()
    table.writerows({key: _cell(value) for key, value in row.items()} for row in rows)
    return 0


class Predictor:
    """A stored model or a clinical rule. It says once what it is, on standard error."""

    def __init__(self, study: Study, arguments: Namespace) -> None:
        self.study, self.model, self.path = study, None, Path()
        self._said: set[str] = set()
        if not (arguments.method == "rule" and study.has_clinical_rule):
            self.path, self.model = choose_model(arguments)
            if self.model["cohort_kind"] in SURROGATES and not arguments.allow_surrogate:
                raise InputError(
                    f"{self.path} was trained on {_trained_on(self.model)}, so it says nothing about your patients. "
                    f"Train on your own cohort with `ecgrepro run`, or pass --allow-surrogate{_rule_hint(study.name)}."
                )
        self.settings = settings_of(self.model) if self.model else study.settings("features")()

    def once(self, entry: Entry) -> Answer:
        with collected_warnings() as said:
            record = read_signal_or_beats(entry, self.study.module("filter").stretch_needed(entry, self.settings))
        remarks = [text.removeprefix(f"{Path(entry.path)}: ") for text in said]
        for remark in remarks:
            warn(f"{entry.file}: {remark}")
        with naming(entry.file):
            answer, doubts = self._judged(record, entry, [text for text in remarks if not text.startswith(_HARMLESS)])
        for doubt in (doubt for doubt in doubts if doubt not in remarks):
            warn(f"{entry.file}: {doubt}")
        return answer

    def over_time(self, entry: Entry, every: float) -> Iterator[Answer]:
        """Each answer is about the stretch that ends at its `time`. One that cannot be given is left empty."""
        _, length = self.study.module("filter").stretch_needed(entry, self.settings)
        reasons, doubted, count = [], [], 0
        for time, window in sliding_windows(entry, every, self.study.least_seconds, length):
            count += 1
            try:
                answer, doubts = self._judged(window, entry, [])
                doubted += [f"at {time:g} s: {doubt}" for doubt in doubts[:1]]
            except InputError as error:
                answer = {"label": "", "score": np.nan, "status": NOT_APPLICABLE, "doubts": str(error)}
                reasons.append(f"at {time:g} s: {error}")
            yield {"time": f"{time:.10g}"} | answer
        if len(reasons) == count:
            raise InputError(f"{entry.file}: {reasons[-1]}")
        for found, have in ((reasons, "have no answer"), (doubted, "are doubtful or not applicable")):
            if found:
                warn(f"{entry.file}: {len(found)} of {count} {have}, the first {found[0]}")

    def _judged(self, record: Record | Beats, entry: Entry, remarks: list[str]) -> tuple[Answer, list[str]]:
        """Return the answer with its status, and its doubts. `remarks` are the doubts from reading the file."""
        if self.model or not isinstance(record, Record):
            self.study.check_record(record, getattr(self.settings, "leads", None))
        with collected_warnings() as said:
            try:
                failure, answer = None, self._answer(record, entry)
            except InputError as error:
                failure, answer = error, {"label": "", "score": np.nan}
            try:
                doubts = self.study.doubts(record, entry, self.model["method"] if self.model else "rule")
            except InputError as error:
                doubts = [Doubt(f"whether the method applies could not be checked: {error}")]
        if failure and status_of(doubts) != NOT_APPLICABLE:
            raise failure
        doubts += [Doubt(text.removeprefix(f"{entry.file}: ")) for text in (*said, *remarks)]
        status, texts = status_of(doubts), list(dict.fromkeys(doubt.text for doubt in doubts))
        answer |= {name: "" for name in _ANSWERS if name in answer and status == NOT_APPLICABLE}
        meaning = self.study.meanings.get(answer["label"], "")
        return answer | {"status": status, "doubts": "; ".join(texts), "meaning": meaning}, texts

    def _answer(self, record: Record | Beats, entry: Entry) -> Answer:
        if self.model is None:
            self._say("method rule, a published clinical rule that needs no training; see docs/rules.md.")
            return dict(self.study.module("methods.rule").apply_rule(record, entry))
        answer = answer_by_model(self.model, self.settings, record, entry)
        self._say(_describe(self.path, self.model, _classifier(self.model, record)))
        return answer

    def _say(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            print(f"{self.study.name}, {text} Not a medical device.", file=sys.stderr)


def answer_by_model(model: Stored, settings: Group, record: Record | Beats, entry: Entry) -> Answer:
    study = STUDIES[model["study"]]
    study.check_record(record, getattr(settings, "leads", None))
    classifier = _classifier(model, record)
    if study.leads and model["method"] != "paper" and isinstance(record, Record):
        record = as_simultaneous(record)
    rows = [row for row in study.extract(record, entry, settings) if row["part"] == classifier["part"]]
    if classifier["kind"] == "sparse":
        apply_model = study.module(f"methods.{model['method']}").apply_model
        return dict(zip(("label", "score"), apply_model(pd.DataFrame(rows), classifier), strict=True))
    x = np.array([[row[name] for name in classifier["inputs"]] for row in rows], np.float64)
    if np.isnan(x).all():
        raise InputError("no feature is defined; too few sound beats near its end")
    if np.isnan(x).any():
        warn(f"{np.isnan(x).sum()} undefined feature(s) were imputed")
    value = float(score(classifier, x).mean())
    shown = {heading: float(rows[0][name]) for heading, name in classifier.get("shown", {}).items()}
    answer = {"label": classifier["classes"][value > 0], "score": value, **shown}
    if ranking := classifier.get("ranking"):
        sites = [ranking["sites"][at] for at in np.argsort(-score(ranking, x)[0], kind="stable")]
        if ranking["sides"][sites[0]] != answer["label"]:
            warn(f"the likeliest site is not on the {answer['label']}, which the model of the side chose")
        answer |= {"label": study.label(sites[0]) or answer["label"], "site": sites[0], "ranking": ", ".join(sites)}
    return answer


def settings_of(model: Stored) -> Group:
    """Return the settings that the model was trained with. Our own methods skip the features that only tables need."""
    study = STUDIES[model["study"]]
    older = study.settings_of_format_1 if model["format_version"] == 1 else {}
    spared = study.settings_for_predicting | {"methods": [model["method"]]} if model["method"] in USUAL_METHODS else {}
    return study.settings("features").of(older | model["settings"] | spared)


def _classifier(model: Stored, record: Record | Beats) -> Stored:
    """Return the classifier for this kind of record. That of `best` reads the signal, and has a sibling for beats."""
    classifier = model["classifier"]
    if isinstance(record, Record) or model["method"] != "best":
        return classifier
    if not classifier.get("from_times"):
        raise InputError("has beat times alone, and this model needs a signal; train it again, or use the shipped one")
    return classifier["from_times"]


def _describe(path: Path, model: Stored, classifier: Stored) -> str:
    source = "the shipped model" if path.parent == FOLDER else f"the model {path}"
    about = model | {key: classifier[key] for key in ("cohort", "subjects", "performance") if key in classifier}
    if classifier["part"] == "times" and "performance" not in classifier and classifier is not model["classifier"]:
        about["performance"] = ""  # it was measured for the signal's classifier
    alone = " on beat times alone," * (classifier["part"] == "times")
    performance = about.get("performance") or "How it does on unseen patients was not recorded."
    performance = performance.replace("not distinguishable from chance", "no better than chance")
    return f"method {model['method']}: {source}, trained{alone} on {_trained_on(about)}. {performance}"


def _trained_on(model: Stored) -> str:
    kind = "public" if model["cohort_kind"] == "paper" else model["cohort_kind"]
    return f"'{model['cohort']}' ({kind} data, {model['subjects']} subjects)"


def _study(arguments: Namespace) -> Study:
    predictors = [name for name in STUDIES if STUDIES[name].methods]
    if arguments.study not in predictors:
        raise InputError(
            f"'{arguments.study}' is not one of {', '.join(predictors)}{suggestion(arguments.study, predictors)}"
        )
    study = STUDIES[arguments.study]
    if arguments.method not in (None, *study.methods, *["rule"] * study.has_clinical_rule):
        raise InputError(f"{study.name} has no method '{arguments.method}'")
    if arguments.method == "rule" and study.has_clinical_rule and (arguments.model or arguments.cohort):
        raise InputError("a rule has no model, so --model and --cohort do not apply")
    return study


def _cell(value: object) -> object:
    return ("" if np.isnan(value) else f"{value:.6g}") if isinstance(value, float) else value


def choose_model(arguments: Namespace) -> tuple[Path, Stored]:
    """Yours; then the paper's database's, in ./results or else as shipped; then those of other cohorts."""
    study, method = arguments.study, arguments.method or "paper"
    paths = [arguments.model] if arguments.model else _candidates(study, method)
    found = [(path, load_model(path)) for path in paths]
    models = [(path, model) for path, model in found if arguments.cohort in (None, path.parent.name, model["cohort"])]
    if not models:
        of_cohort = f" of the cohort '{arguments.cohort}'" if arguments.cohort else ""
        remedies = f"train one with `ecgrepro run {study}`, or give --model{_rule_hint(study)}"
        raise InputError(f"no {study} model{of_cohort} under ./results; {remedies}")
    # A cohort that lacks a method's labels leaves an empty model, which must not hide the others.
    models = [found for found in models if found[1]["classifier"] is not None] or models
    if arguments.allow_surrogate:  # then any model in ./results wins over a shipped one
        models = [found for found in models if found[0] != shipped_path(study, method)] or models
    path, model = min(models, key=lambda found: _PREFERENCE.index(found[1]["cohort_kind"]))
    if len(own := [found["cohort"] for _, found in models if found["cohort_kind"] == "own"]) > 1:
        raise InputError(f"several of your cohorts have a {study} model; choose with --cohort: {', '.join(own)}")
    if model["study"] != study or arguments.method not in (None, model["method"]):
        raise InputError(f"{path}: is a model of {model['study']}, method {model['method']}")
    if model["classifier"] is None:
        raise InputError(f"{path}: holds no model; the method was switched off, or the cohort lacks its labels")
    return path, model


def _candidates(study: str, method: str) -> list[Path]:
    """Of two of one kind, the earlier wins."""
    final = Path(carry_over(study)["shipped"].get(method, ""))
    runs = ("cohorts/*/", "", "demo/")
    trained = [path for run in runs for path in sorted(Path("results").glob(f"{run}{study}/*/model-{method}.json"))]
    shipped = [path for path in [shipped_path(study, method)] if path.is_file()]
    return [*sorted(trained, key=lambda path: path != final), *shipped]


def _rule_hint(study: str) -> str:
    return ". A clinical rule needs no model: try --method rule" if STUDIES[study].has_clinical_rule else ""


def check_options(arguments: Namespace, *, draws_once: bool = False) -> None:
    """`draws_once` says that the method has a plot of its own, which needs no --every."""
    if arguments.every is not None and not 1 <= arguments.every < np.inf:
        raise InputError("--every must be 1 s or more")
    if arguments.plot and not (arguments.every or draws_once):
        raise InputError("--plot needs --every")
    if arguments.plot and arguments.plot.suffix.lower() != ".png":
        raise InputError(f"{arguments.plot}: the plot's name must end in .png")
    if arguments.plot and not draws_once and len(arguments.files) > MOST_PLOTTED_FILES:
        raise InputError(f"--plot draws at most {MOST_PLOTTED_FILES} files")


def sliding_windows(entry: Entry, every: float, least: float, length: float) -> Iterator[tuple[float, Record | Beats]]:
    """At each multiple of `every` from `least` seconds on, the `length` seconds before it, or as many as there are."""
    try:
        with collected_warnings():
            source = open_entry(entry)
    except InputError:
        source = read_signal_or_beats(entry)  # type: ignore[assignment]
    times = every * np.arange(np.ceil(least / every), source.seconds // every + 1)
    if not len(times):
        raise InputError(f"{entry.file}: {source.seconds:g} s is too short for an answer every {every:g} s")
    for time in progress(times.tolist(), entry.file, "window"):
        start = max(0, time - length)
        if isinstance(source, Beats):
            yield time, source.between(start, time)
        else:
            yield time, source.load(round(start * source.fs), round(time * source.fs))


def draw_scores(rows: pd.DataFrame, path: Path) -> None:
    from ecgrepro.plots.style import BLUE, GREY, panels, save

    files = rows.groupby("file", sort=False)
    figure, axes = panels(len(files), height=0.8 + 1.8 * len(files), squeeze=False)
    for own, (file, table) in zip(axes[:, 0], files, strict=True):
        own.axhline(0, color=GREY, ls="--")
        own.plot(table["time"].astype(float) / 3600, table["score"], ".-", color=BLUE, ms=3, lw=0.5)
        own.set(title=file, ylabel="Score", xlabel="Hours", xlim=(0, None))
    save(figure, path, "Not a medical device")
