"""The fixed facts: what the papers published, and the tables and figures that each study makes."""

from functools import cache
from typing import TYPE_CHECKING, Any

from ecgrepro.io.output import read_table
from ecgrepro.pipeline.config import HOME, read_yaml
from ecgrepro.studies import Published

if TYPE_CHECKING:
    import pandas as pd

PUBLISHED_FILES = [str(HOME / f"config/{name}.tsv") for name in ("claims", "published")]
SHARED_TABLES = ("claims", "predictions", "records")
NOTICES = {
    "simulated": "Simulated data: does not test the paper's claim",
    "stand-in": "Stand-in data: does not test the paper's claim",
}


@cache
def page(name: str) -> dict[str, Any]:
    """A study's title and summary, and the captions of its tables and figures."""
    return read_yaml(HOME / f"workflow/report/{name}.yaml")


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
