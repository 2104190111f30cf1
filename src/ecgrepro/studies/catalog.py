"""The fixed facts: what the papers published, and the tables and figures that each study makes, with their captions."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from ecgrepro._runtime.paths import HOME, PACKAGE
from ecgrepro.io.output import read_table, write_text
from ecgrepro.io.yaml_file import read_yaml
from ecgrepro.settings import Values

if TYPE_CHECKING:
    import pandas as pd

Published = dict[tuple[str, str], float]
PUBLISHED_FILES = [str(HOME / f"config/{name}.tsv") for name in ("claims", "published")]
ENTRANTS_FILE = str(HOME / "config/entrants.tsv")
SHARED_TABLES = {
    "claims": "Each claim, with our value, its interval and the verdict.",
    "features": "Each record's features, with its subject and label.",
    "predictions": "The per-record predictions behind every score.",
    "repeats": "The headline claims again, under other seeds and other choices that are left to chance.",
    "rates": "Sensitivity, specificity and both predictive values, with each class in turn as the positive one.",
    "records": "Every record, with its subject, any notes, and the reason if it was excluded.",
}
NOTICES = {
    "simulated": "Simulated data: does not test the paper's claim",
    "stand-in": "Stand-in data: does not test the paper's claim",
}


def page_file(name: str) -> Path:
    return PACKAGE / (name if name == "validation" else f"studies/{name}") / "text.yaml"


@cache
def page(name: str) -> Values:
    """Return a study's text.yaml: its title, the captions of its tables and figures, and its article."""
    return {"tables": {}, "figures": {}, "findings": {}} | read_yaml(page_file(name))


@cache
def carry_over(name: str) -> Values:
    """What a study makes of further cohorts, with captions, and which of its models ship with the package."""
    return {"notices": {}, "cohorts": {}, "shipped": {}} | page(name).get("carry_over", {})


def notice_of(study: str, cohort: str, kind: str) -> str:
    """What every table and figure of this cohort must say."""
    return NOTICES.get(kind) or (carry_over(study)["notices"].get(cohort, "") if kind == "independent" else "")


@cache
def published_claims() -> "pd.DataFrame":
    return read_table(PUBLISHED_FILES[0])


@cache
def other_published() -> "pd.DataFrame":
    return read_table(PUBLISHED_FILES[1])


@cache
def entrants() -> "pd.DataFrame":
    """Return the scores that the entrants of the two challenges published, by task."""
    return read_table(ENTRANTS_FILE)


def published_values(study: str) -> Published:
    claims, others = (table[table["study"] == study] for table in (published_claims(), other_published()))
    values = {(row.claim, row.metric): row.published for row in claims.itertuples()}
    return values | {(row.item, row.quantity): row.value for row in others.itertuples()}


@cache
def caption_file(name: str, kind: str, item: str) -> str:
    """Snakemake wants a file for each caption, so the page's text is copied into one."""
    entry = page(name)[kind].get(item, {})
    text = entry.get("caption") or SHARED_TABLES.get(item) or page(name)["other_files"]
    path = Path(".snakemake/captions", f"{name}-{kind}-{item.strip('{}')}.rst").resolve()
    if not path.is_file() or path.read_text(encoding="utf-8") != text:
        write_text(text, path)
    return str(path)
