"""The fixed facts: what the papers published, and the tables and figures that each study makes."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecgrepro.io.output import read_table, write_text
from ecgrepro.pipeline.config import HOME, read_yaml
from ecgrepro.studies import Published

if TYPE_CHECKING:
    import pandas as pd

PUBLISHED_FILES = [str(HOME / f"config/{name}.tsv") for name in ("claims", "published")]
SHARED_TABLES = {
    "claims": "Each claim, with our value, its interval and the verdict.",
    "predictions": "The per-record predictions behind every score.",
    "records": "Every record, with its subject, any notes, and the reason if it was excluded.",
}
NOTICES = {
    "simulated": "Simulated data: does not test the paper's claim",
    "stand-in": "Stand-in data: does not test the paper's claim",
}


@cache
def page(name: str) -> dict[str, Any]:
    """A study's title and summary, and the captions of its tables and figures."""
    return read_yaml(HOME / f"workflow/report/{name}.yaml")


@cache
def caption_file(name: str, kind: str, item: str) -> str:
    """`snakemake --report` wants a file for each caption, so the page's text is copied into one."""
    entry = page(name)[kind].get(item, {})
    text = entry.get("caption") or SHARED_TABLES.get(item) or page(name)["other_files"]
    path = Path(".snakemake/captions", f"{name}-{kind}-{item.strip('{}')}.rst").resolve()
    if not path.is_file() or path.read_text(encoding="utf-8") != text:
        write_text(text, path)
    return str(path)


@cache
def published_claims() -> "pd.DataFrame":
    return read_table(PUBLISHED_FILES[0])


@cache
def other_published() -> "pd.DataFrame":
    return read_table(PUBLISHED_FILES[1])


def published_values(study: str) -> Published:
    claims, others = (table[table["study"] == study] for table in (published_claims(), other_published()))
    values = {(row.claim, row.metric): row.published for row in claims.itertuples()}
    return values | {(row.item, row.quantity): row.value for row in others.itertuples()}
