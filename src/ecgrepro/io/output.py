"""Files that are either whole or absent, and tables in which text stays text."""

import gzip
import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from ecgrepro._runtime.paths import PathLike, atomic

if TYPE_CHECKING:
    import pandas as pd

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# Text that starts like a formula, after any apostrophes of its own, gets one more when it is written.
_GUARDED = re.compile(r"'*[=+\-@\t\r]")


def write_text(text: str, path: PathLike) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def write_json(content: Any, path: PathLike, indent: int | None = 1) -> None:
    text = json.dumps(content, indent=indent, ensure_ascii=False, default=lambda array: array.tolist())
    write_text(text + "\n", path)


def read_json(path: PathLike) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def write_table(table: "pd.DataFrame", path: PathLike) -> None:
    """TSV to six digits, gzipped if so named. Text that a spreadsheet would run as a formula gets an apostrophe."""
    safe = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        safe[name] = table[name].astype(object).map(_as_text)
    text = safe.to_csv(sep="\t", index=False, float_format="%.6g", lineterminator="\n")
    if Path(path).suffix != ".gz":
        write_text(text, path)
        return
    with atomic(path) as scratch:
        scratch.write_bytes(gzip.compress(text.encode(), compresslevel=1, mtime=0))


def to_digits(values: Any, digits: int) -> Any:
    """Return a number or an array rounded to this many significant digits."""
    import numpy as np

    rounded = [float(f"{value:.{digits}g}") + 0.0 for value in np.ravel(values).tolist()]  # adding 0.0 turns -0 into 0
    return np.reshape(rounded, np.shape(values))[()]


def read_table(path: PathLike) -> "pd.DataFrame":
    """A table that `write_table` wrote. Identifiers such as 007 and NA stay text."""
    import pandas as pd

    identifiers = dict.fromkeys(("record", "subject", "label", "predicted", "cohort", "recording"), str)
    return without_guards(pd.read_csv(path, sep="\t", dtype=identifiers, keep_default_na=False, na_values=[""]))


def without_guards(table: "pd.DataFrame") -> "pd.DataFrame":
    """Return the table without the apostrophes that `write_table` put before its text."""
    for name in table.select_dtypes(exclude=["number", "bool"]):
        if (is_guarded := table[name].astype(str).str.match(f"'{_GUARDED.pattern}", na=False)).any():
            table.loc[is_guarded, name] = table.loc[is_guarded, name].str[1:]
    return table


def save_frame(table: "pd.DataFrame", path: PathLike) -> None:
    """An intermediate table at full precision, without pickle."""
    import numpy as np

    floats = table.select_dtypes("floating")
    others = table.drop(columns=floats.columns).to_dict("list")
    layout = json.dumps({"columns": list(table.columns), "floats": list(floats.columns), "others": others})
    with atomic(path) as scratch, scratch.open("wb") as file:
        np.savez(file, layout=np.frombuffer(layout.encode(), np.uint8), floats=floats.to_numpy(np.float64))


def load_frames(*paths: PathLike) -> "pd.DataFrame":
    import numpy as np
    import pandas as pd

    frames = []
    for path in paths:
        # Opened here, since NumPy leaves a damaged file open.
        with Path(path).open("rb") as file, np.load(file, allow_pickle=False) as stored:
            layout = json.loads(stored["layout"].tobytes())
            parts = [pd.DataFrame(layout["others"]), pd.DataFrame(stored["floats"], columns=layout["floats"])]
        frames.append(pd.concat(parts, axis=1)[layout["columns"]].copy())
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def _as_text(cell: object) -> object:
    if isinstance(cell, float) and cell == cell:
        return f"{cell:.6g}"
    return f"'{cell}" if isinstance(cell, str) and _GUARDED.match(cell) else cell


class Row(Protocol):
    """A row of a table, as `itertuples` gives it. Its cells are its attributes."""

    def __getattr__(self, column: str) -> Any: ...
