"""`ecgrepro predict`: the answer of a model or a rule for each file, or for each window of one."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ecgrepro._runtime.progress import progress
from ecgrepro.commands.batch import MOST_PLOTTED_FILES, Batch, check_plot_name, print_table, without_name
from ecgrepro.commands.choose_model import choose_model, describe_model, refuse_surrogate, replacement_notice
from ecgrepro.errors import InputError, collected_warnings, suggestion, warn
from ecgrepro.io.beat_times import Beats
from ecgrepro.io.cohort import Entry
from ecgrepro.io.long_records import open_signal_or_beats, read_stretch, recording_digest
from ecgrepro.io.read import RecordFile
from ecgrepro.io.record import Record
from ecgrepro.models.stored import Stored, score
from ecgrepro.settings import Group
from ecgrepro.signal.paper_ecgs import as_simultaneous
from ecgrepro.studies.premises import NOT_APPLICABLE, OK, UNREADABLE, Doubt, status_of
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.study import USUAL_METHODS, Study

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

Answer = dict[str, Any]
_LAST_COLUMNS = ("status", "doubts", "meaning")
_ANSWERS = ("label", "site", "side", "ranking")
_NO_ANSWER: Answer = {"label": "", "score": np.nan}
# Warnings about how a file was read that cast no doubt on what it holds.
_HARMLESS = ("channels are left out", "column ", "was read as RR intervals")
_LONGEST_PUBLIC = 3600  # seconds; the papers' databases hold no longer record, so a Holter need not be read through


def main(arguments: Namespace) -> int:
    study = _study(arguments)
    check_options(arguments)
    predictor, batch, rows = Predictor(study, arguments), Batch(arguments, arguments.files), []
    if arguments.plot and not arguments.every:
        from ecgrepro.plots.evidence import sheet

        figure, predictor.panels = sheet(min(len(arguments.files), MOST_PLOTTED_FILES))
    for entry in batch:
        answers: list[Answer] = []
        with batch.going_on(entry) as faults:
            answers = list(predictor.over_time(entry, arguments.every)) if arguments.every else [predictor.once(entry)]
        for fault in faults:
            answers = [({"time": ""} if arguments.every else {}) | _unanswered(UNREADABLE, fault)]
        predictor.close_panel(entry, answers[0])
        rows += [{"file": entry.file} | answer for answer in answers]
    columns = dict.fromkeys(key for row in rows for key in row if key not in _LAST_COLUMNS)
    print_table(rows, [*columns, *_LAST_COLUMNS])
    if arguments.plot and len(batch.faults) < len(arguments.files):
        if arguments.every:
            draw_scores(pd.DataFrame(rows), arguments.plot)
        else:
            from ecgrepro.plots.style import save

            save(figure, arguments.plot, "Not a medical device")
            if len(arguments.files) > MOST_PLOTTED_FILES:
                warn(f"{arguments.plot}: shows the first {MOST_PLOTTED_FILES} files")
    return batch.exit_status()


class Predictor:
    """A stored model or a clinical rule. It says once what it is, on standard error.

    Each file that is answered `once` is drawn in the first of `panels`, while any is left.
    """

    def __init__(self, study: Study, arguments: Namespace) -> None:
        self.study, self.model, self.path, self.arguments = study, None, Path(), arguments
        self.keeps_unfit = getattr(arguments, "keep_unfit", False)
        self.panels: list[SubFigure] = []
        self._said: set[str] = set()
        if not (arguments.method == "rule" and study.has_clinical_rule):
            self.path, self.model = choose_model(arguments)
            if not arguments.allow_surrogate:
                refuse_surrogate(self.path, self.model)
            if not (arguments.model or arguments.cohort) and (notice := replacement_notice(self.model)):
                warn(notice)
        self.method = self.model["method"] if self.model else "rule"
        self.settings = settings_of(self.model) if self.model else study.settings("features")()

    def once(self, entry: Entry) -> Answer:
        """Return the answer for the stretch of a file that the study reads."""
        source, start, end, remarks = self._opened(entry)
        side, length = self.study.module("filter").stretch_needed(entry, self.settings)
        start, end = (start, min(end, start + length)) if side == "first" else (max(start, end - length), end)
        # P marks are typed as times in the file.
        marks = {name: getattr(self.arguments, name, None) for name in ("p_start", "p_end")}
        entry = replace(entry, start=start, end=end)
        entry.p_start, entry.p_end = (None if mark is None else mark - start for mark in marks.values())
        record, more = _read(source, entry, start, end)
        for remark in more:
            warn(f"{entry.file}: {remark}")
        answer, doubts = self._judged(record, entry, [*remarks, *more])
        for doubt in (doubt for doubt in doubts if doubt not in (*remarks, *more)):
            warn(f"{entry.file}: {doubt}")
        if self.panels:
            self._draw(self.panels[0], record, entry)
        return answer

    def over_time(self, entry: Entry, every: float) -> Iterator[Answer]:
        """Each answer is about the stretch that ends at its `time`. One that cannot be given is left empty."""
        source, start, end, remarks = self._opened(entry)
        _, length = self.study.module("filter").stretch_needed(entry, self.settings)
        times = window_ends(start, end, every, self.study.least_seconds)
        failed, doubted = [], []
        # The first warning of each kind, since most of them count samples, which differ from window to window.
        kinds: set[str] = set()
        for time in progress(times, entry.file, "window"):
            window = replace(entry, start=max(start, time - length), end=time)
            try:
                record, more = _read(source, entry, max(start, time - length), time)
                for remark in more:
                    if (kind := "".join(filter(str.isalpha, remark))) not in kinds:
                        kinds.add(kind)
                        warn(f"{entry.file}: at {time:g} s: {remark}")
                answer, doubts = self._judged(record, window, [*remarks, *more])
                doubted += [f"at {time:g} s: {doubt}" for doubt in doubts[:1]]
            except InputError as error:
                answer = _unanswered(NOT_APPLICABLE, without_name(str(error), entry))
                failed.append(f"at {time:g} s: {answer['doubts']}")
            yield {"time": f"{time:.10g}"} | answer
        if len(failed) == len(times):
            raise InputError(failed[-1])
        for found, have in ((failed, "have no answer"), (doubted, "are doubtful or not applicable")):
            if found:
                warn(f"{entry.file}: {len(found)} of {len(times)} {have}, the first {found[0]}")

    def close_panel(self, entry: Entry, answer: Answer) -> None:
        """Write the answer over the file's drawing, if it has one, and move on to the next panel."""
        if self.panels:
            from ecgrepro.plots.evidence import headline

            words = ": ".join(filter(None, [answer["label"], answer["meaning"]])) or "no answer"
            notes = "" if answer["status"] == OK else f"{answer['status']}: {answer['doubts']}"
            headline(self.panels.pop(0), entry.file, words, notes)

    def _opened(self, entry: Entry) -> tuple[RecordFile | Beats, float, float, list[str]]:
        """Return the file, the start and the end of the part that was asked for, and the warnings from opening it."""
        with collected_warnings() as said:
            source = open_signal_or_beats(entry)
        remarks = [without_name(text, entry) for text in said]
        for remark in remarks:
            warn(f"{entry.file}: {remark}")
        start, seconds = getattr(self.arguments, "start", 0.0), getattr(self.arguments, "seconds", None) or np.inf
        if start >= source.seconds:
            raise InputError(f"--start {start:g} is outside its {source.seconds:g} s")
        if self.model and (learned := self.model.get("learned_files")):
            may_be_learned = self.model["cohort_kind"] != "paper" or source.seconds <= _LONGEST_PUBLIC
            if may_be_learned and recording_digest(Path(entry.path)).startswith(tuple(learned)):
                warn(f"{entry.file}: the model was trained on this file, so a right answer for it proves nothing")
        return source, start, min(start + seconds, source.seconds), remarks

    def _judged(self, record: Record | Beats, entry: Entry, remarks: list[str]) -> tuple[Answer, list[str]]:
        """Return the answer with its status, and its doubts. `remarks` are the warnings from reading the file."""
        if self.model or not isinstance(record, Record):
            self.study.check_record(record, getattr(self.settings, "leads", None))
        with collected_warnings() as said:
            try:
                failure, answer = None, self._answer(record, entry)
            except InputError as error:
                failure, answer = error, dict(_NO_ANSWER)
            try:
                doubts = self.study.doubts(record, entry, self.method)
            except InputError as error:
                doubts = [Doubt(f"whether the method applies could not be checked: {error}")]
        if failure and status_of(doubts) != NOT_APPLICABLE:
            raise failure
        doubts += [Doubt(without_name(text, entry)) for text in said]
        doubts += [Doubt(text) for text in remarks if not text.startswith(_HARMLESS)]
        status, texts = status_of(doubts), list(dict.fromkeys(doubt.text for doubt in doubts))
        if status == NOT_APPLICABLE and not self.keeps_unfit:
            answer |= {name: "" for name in _ANSWERS if name in answer}
        meaning = self.study.meanings.get(answer["label"], "")
        if (caveat := self.study.function("premises", "caveat")) and (words := caveat(answer["label"])):
            meaning = f"{meaning}. {words}"
        return answer | {"status": status, "doubts": "; ".join(texts), "meaning": meaning}, texts

    def _answer(self, record: Record | Beats, entry: Entry) -> Answer:
        if self.model is None:
            self._say("method rule, a published clinical rule that needs no training; see docs/rules.md.")
            anyway = self.study.function("methods.rule", "apply_rule_anyway") if self.keeps_unfit else None
            return dict((anyway or self.study.module("methods.rule").apply_rule)(record, entry))
        answer = answer_by_model(self.model, self.settings, record, entry)
        self._say(describe_model(self.path, self.model, _classifier(self.model, record)))
        return answer

    def _draw(self, panel: "SubFigure", record: Record | Beats, entry: Entry) -> None:
        """Draw what the answer rests on; or the plain recording, where the study has found nothing to read in it."""
        from ecgrepro.plots.evidence import draw_recording

        with collected_warnings(), suppress(InputError):
            if draw := self.study.function("evidence", "draw"):
                draw(panel, record, entry, self.settings, self.method)
                return
        panel.clear()
        draw_recording(panel.subplots(), record, entry.start or 0)

    def _say(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            print(f"{self.study.name}, {text} Not a medical device.", file=sys.stderr)


def _read(source: RecordFile | Beats, entry: Entry, start: float, end: float) -> tuple[Record | Beats, list[str]]:
    """Return a stretch, and the warnings from reading it."""
    with collected_warnings() as said:
        record = read_stretch(source, start, end)
    return record, [without_name(text, entry) for text in said]


def _unanswered(status: str, reason: str) -> Answer:
    return _NO_ANSWER | {"status": status, "doubts": reason, "meaning": ""}


def window_ends(start: float, end: float, every: float, least: float) -> list[float]:
    """Return each multiple of `every` seconds after `start`, from `least` seconds after it up to `end`."""
    times = start + every * np.arange(np.ceil(least / every), (end - start + 1e-9) // every + 1)
    if not len(times):
        raise InputError(f"{end - start:g} s is too short for an answer every {every:g} s")
    return times.tolist()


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
    can_mark = study.takes_p_marks and arguments.method in ("best", "rule") and not arguments.every
    if (arguments.p_start, arguments.p_end) != (None, None) and not (can_mark and len(arguments.files) == 1):
        marked = " or ".join(name for name in STUDIES if STUDIES[name].takes_p_marks)
        raise InputError(f"--p-start and --p-end are for one file, with {marked} and --method rule or best")
    return study


def check_options(arguments: Namespace, *, draws_once: bool = False) -> None:
    """Refuse options that cannot work. With `draws_once`, any number of files may be plotted."""
    if arguments.every is not None and not 1 <= arguments.every < np.inf:
        raise InputError("--every must be 1 s or more")
    if not 0 <= getattr(arguments, "start", 0) < np.inf:
        raise InputError("--start must be 0 s or more")
    if (seconds := getattr(arguments, "seconds", None)) is not None and not seconds >= 1:
        raise InputError("--seconds must be 1 or more")
    check_plot_name(arguments.plot)
    if arguments.plot and arguments.every and not draws_once and len(arguments.files) > MOST_PLOTTED_FILES:
        raise InputError(f"with --every, --plot draws at most {MOST_PLOTTED_FILES} files")


def draw_scores(rows: pd.DataFrame, path: Path) -> None:
    """Draw each file's scores over time. A row that was refused is marked, and its score is not drawn."""
    from ecgrepro.plots.evidence import scores_over_time
    from ecgrepro.plots.style import save

    rows = rows[rows["status"] != UNREADABLE] if "status" in rows else rows.assign(status=OK, label="", meaning="")
    rows = rows.assign(is_sound=rows["status"] == OK, is_refused=rows["status"] == NOT_APPLICABLE)
    high = rows.loc[(rows["score"] > 0) & (rows["meaning"] != ""), "meaning"].unique()
    save(scores_over_time(rows, f"Above zero: {high[0]}" if len(high) == 1 else ""), path, "Not a medical device")
