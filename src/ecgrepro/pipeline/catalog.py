"""The captions of `snakemake --report`."""

from functools import cache
from pathlib import Path

from ecgrepro.io.output import write_text
from ecgrepro.studies.catalog import SHARED_TABLES, page


@cache
def caption_file(name: str, kind: str, item: str) -> str:
    """Snakemake wants a file for each caption, so the page's text is copied into one."""
    entry = page(name)[kind].get(item, {})
    text = entry.get("caption") or SHARED_TABLES.get(item) or page(name)["other_files"]
    path = Path(".snakemake/captions", f"{name}-{kind}-{item.strip('{}')}.rst").resolve()
    if not path.is_file() or path.read_text(encoding="utf-8") != text:
        write_text(text, path)
    return str(path)
