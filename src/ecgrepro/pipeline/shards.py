"""Running one step over one shard of a cohort. A record that a step cannot use is passed on with the reason."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ecgrepro._runtime.parallel import forked_map
from ecgrepro._runtime.progress import progress
from ecgrepro.errors import InputError, collected_warnings
from ecgrepro.io.cohort import Entry, part_of
from ecgrepro.io.output import save_frame
from ecgrepro.io.record import Record
from ecgrepro.pipeline.contents import require_unchanged
from ecgrepro.studies.products import Product, file_name, load_notes, load_product, save_exclusion, save_product
from ecgrepro.studies.rows import EXCLUDED, NOTE, Rows, Stretch, load_entries, load_record

if TYPE_CHECKING:
    import pandas as pd

StepSettings = TypeVar("StepSettings")


class Shard:
    """One part, such as "2of3", of a checked cohort."""

    def __init__(self, checked: str, part: str) -> None:
        self.entries = part_of(load_entries(checked), part)

    def filter(
        self,
        step: Callable[[Record, Entry, StepSettings], object],
        settings: StepSettings,
        stretch: Callable[[Entry, StepSettings], Stretch],
        output: str,
    ) -> None:
        def filtered(entry: Entry) -> object:
            if entry.unfit:
                raise InputError(entry.unfit)
            return step(load_record(entry, stretch(entry, settings)), entry, settings)

        self._save_each(filtered, "filtering", output)

    def segment(
        self,
        step: Callable[[Product, Entry, StepSettings], object],
        settings: StepSettings,
        source: tuple[type[Product], str],
        output: str,
    ) -> None:
        self._save_each(lambda entry: step(_load(source, entry), entry, settings), "segmenting", output, source)

    def measure(
        self,
        step: Callable[[Product, Entry, StepSettings], Rows],
        settings: StepSettings,
        source: tuple[type[Product], str],
        output: str,
    ) -> None:
        def noted_rows(entry: Entry) -> Rows:
            with collected_warnings() as notes:
                rows = step(_load(source, entry), entry, settings)
            return rows + [{"part": NOTE, "reason": note} for note in _notes(source, entry) + notes]

        save_frame(gather_rows(noted_rows, progress(self.entries, "measuring", "record")), output)

    def _save_each(
        self, make: Callable[[Entry], object], doing: str, output: str, source: tuple[type, str] | None = None
    ) -> None:
        """Each record's product, with its notes from `source` and from this step; or else why it is excluded."""

        def save(entry: Entry) -> None:
            path = Path(output, file_name(entry))
            try:
                with collected_warnings() as notes:
                    made = make(entry)
                save_product(made, path, (_notes(source, entry) if source else []) + notes)
            except InputError as error:
                require_unchanged(entry)
                save_exclusion(str(error), path)
            else:
                if not source:  # this step has read the recording
                    require_unchanged(entry)

        forked_map(save, self.entries, lambda entries: progress(entries, doing, "record"))


def gather_rows(measure: Callable[[Entry], Rows], entries: Iterable[Entry]) -> "pd.DataFrame":
    """An excluded record gets one row, which holds the reason."""
    import pandas as pd

    rows: Rows = []
    for entry in entries:
        try:
            rows += [row | {"line": entry.line} for row in measure(entry)]
        except InputError as error:
            require_unchanged(entry)
            rows.append({"part": EXCLUDED, "reason": str(error), "line": entry.line})
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["part", "line"])


def _load(source: tuple[type[Product], str], entry: Entry) -> Product:
    return load_product(source[0], Path(source[1], file_name(entry)))


def _notes(source: tuple[type, str], entry: Entry) -> list[str]:
    return load_notes(Path(source[1], file_name(entry)))
