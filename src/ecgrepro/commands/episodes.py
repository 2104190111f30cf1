"""`ecgrepro episodes`: the AF in Holter recordings, and a cohort table of the stretches that a study defines."""

import os
import shlex
import sys
from argparse import Namespace
from collections import Counter
from pathlib import Path

from ecgrepro.commands.batch import MOST_PLOTTED_FILES, Batch, check_plot_name, print_table
from ecgrepro.commands.cohort import check_new_table, file_cell, recordings_in, subject_names, write_new
from ecgrepro.errors import InputError, suggestion, warn
from ecgrepro.io.finding import without_companions
from ecgrepro.io.headings import REQUIRED
from ecgrepro.signal.episodes import UNSURE, Episodes, annotated_episodes, episodes_in
from ecgrepro.studies.stretches import LabelledStretch

_COLUMNS = ("file", "start", "end", "seconds")


def main(arguments: Namespace) -> int:
    check_plot_name(arguments.plot)
    if arguments.output and not arguments.cohort:
        raise InputError("-o names the table of --cohort STUDY; to keep the episodes, end the command with > FILE.tsv")
    cohort = _Cohort(arguments) if arguments.cohort else None
    batch, rows, judged = Batch(arguments, _recordings(arguments)), [], 0
    if arguments.plot:
        from ecgrepro.plots.episodes import Figure, draw_day
        from ecgrepro.plots.style import save

        figure = Figure(layout="constrained")
    for entry in batch:
        # A folder holds other things too, and they are no fault of the user's.
        with batch.going_on(entry, is_optional=entry.file not in arguments.files):
            found = annotated_episodes(entry) if arguments.annotations else episodes_in(entry)
            judged += 1
            batch.say(summary := f"{entry.file}: {_burden(found)}")
            for (start, end), review in zip(found.spans.round(2), found.reviews(), strict=True):
                cells = entry.file, f"{start:.2f}", f"{end:.2f}", f"{end - start:.2f}"
                rows.append(dict(zip(_COLUMNS, cells, strict=True)) | ({"review": review} if arguments.review else {}))
            if arguments.plot and judged <= MOST_PLOTTED_FILES:
                draw_day(figure, found, summary)
            if cohort:
                cohort.add(Path(entry.path), found)
    if not judged:
        batch.exit_status()
        raise InputError("no recording could be read")
    print_table(rows, [*_COLUMNS, *["review"] * arguments.review])
    status = batch.exit_status()
    if arguments.plot:
        save(figure, arguments.plot, "Not a medical device")
        if judged > MOST_PLOTTED_FILES:
            warn(f"{arguments.plot}: shows the first {MOST_PLOTTED_FILES} recordings")
    if cohort:
        cohort.write()
    return status


def _recordings(arguments: Namespace) -> list[str]:
    """Return the files, with each folder replaced by the recordings in it."""
    files: list[str] = []
    for typed in arguments.files:
        files += map(str, recordings_in(Path(typed))) if Path(typed).is_dir() else [typed]
    if not arguments.cohort:
        return files
    # In a cohort, a recording counts once, even if `*` has named each of its files.
    kept = set(without_companions([Path(file) for file in files]))
    return list({Path(file).resolve(): file for file in files if Path(file) in kept}.values())


def _burden(found: Episodes) -> str:
    count, unsure = len(found.spans), int((found.marks == UNSURE).any(axis=1).sum())
    unjudged = found.beats.seconds - found.judged_seconds
    return (
        f"AF burden {found.af_seconds / found.judged_seconds:.1%} of {_duration(found.judged_seconds)}, "
        f"in {count} episode{'s' * (count != 1)}"
        + f", {unsure} with an unsure start or end" * bool(unsure)
        + f"; {_duration(unjudged)} could not be judged" * (unjudged >= 1)
    )


def _duration(seconds: float) -> str:
    return (
        f"{seconds / 3600:.1f} h"
        if seconds >= 7200
        else f"{seconds / 60:.0f} min"
        if seconds >= 600
        else f"{seconds:.0f} s"
    )


class _Cohort:
    """The table of --cohort. Its name and its study are checked before any recording is read."""

    def __init__(self, arguments: Namespace) -> None:
        from ecgrepro.studies.registry import STUDIES

        if not (study := STUDIES.get(arguments.cohort)) or not study.function("stretches", "labelled_stretches"):
            known = [name for name in STUDIES if STUDIES[name].function("stretches", "labelled_stretches")]
            raise InputError(f"--cohort is {' or '.join(known)}{suggestion(arguments.cohort, known)}")
        self.study, self.table = study, arguments.output or Path("cohort.csv")
        check_new_table(self.table)
        rate, leads = arguments.rate and f"{arguments.rate:.10g}", ",".join(arguments.lead_names or ())
        self.given = {
            name: cell for name, cell in (("rate", rate), ("units", arguments.units), ("leads", leads)) if cell
        }
        self.stretches: dict[Path, list[LabelledStretch]] = {}

    def add(self, path: Path, found: Episodes) -> None:
        self.stretches[path] = sorted(self.study.module("stretches").labelled_stretches(found), key=lambda s: s.start)

    def write(self) -> None:
        needs = self.study.module("stretches").NEEDS
        if not (used := {path: own for path, own in self.stretches.items() if own}):
            raise InputError(f"{self.table} was not written, since {self.study.name} needs a recording with {needs}")
        paths = [path.absolute() for path in used]
        subjects = subject_names(paths, Path(os.path.commonpath([path.parent for path in paths])))
        rows = [
            [file_cell(path, self.table), subject, label, f"{start:.2f}", f"{end:.2f}", *self.given.values(), review]
            for (path, own), subject in zip(used.items(), subjects, strict=True)
            for label, start, end, review in own
        ]
        write_new([[*REQUIRED, "start", "end", *self.given, "review"], *rows], self.table)
        labels, reviews = Counter(row[2] for row in rows), sum(bool(row[-1]) for row in rows)
        counts = ", ".join(f"{labels[label]} {label}" for label in self.study.labels if label in labels)
        lines = [f"Wrote {self.table}, from {len(used)} of {len(self.stretches)} recordings. Rows: {counts}."]
        lines += [f"A recording gets no row unless it has {needs}."] * (len(used) < len(self.stretches))
        lines += [f"Check {reviews} of the rows against the ECG; the column `review` says why."] * bool(reviews)
        lines += ["Every row has the same label, and a study needs two; add more recordings."] * (len(labels) == 1)
        lines += ["Each subject is its file's name; give one patient's recordings the same subject."]
        lines += [f"Then: ecgrepro run {self.study.name} --cohort {shlex.quote(str(self.table))}"]
        print(*lines, sep="\n", file=sys.stderr)
