"""The report as one self-contained HTML page, and as Markdown."""

import base64
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ecgrepro._runtime.paths import HOME
from ecgrepro.io.yaml_file import read_yaml
from ecgrepro.report.content import Report, Section


def to_html(report: Report, sections: list[Section], provenance: dict[str, Any]) -> str:
    def embed(path: Path) -> str:
        return f"data:image/{path.suffix[1:]};base64,{base64.b64encode(path.read_bytes()).decode()}"

    return _render("report.html.j2", report, sections, {"source": embed}, provenance=provenance)


def to_markdown(report: Report, sections: list[Section]) -> str:
    """It leaves out versions and the commit, so that it changes only when a result does."""
    filters = {"source": lambda path: quote(path.relative_to(report.folder).as_posix()), "text": escape_markdown}
    return _render("report.md.j2", report, sections, filters)


def escape_markdown(text: str) -> str:
    """An underscore inside a word is no emphasis, and stays as it is."""
    plain = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;")
    return re.sub(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", plain)


def _render(template: str, report: Report, sections: list[Section], filters: dict[str, Any], **more: Any) -> str:
    loader = FileSystemLoader(HOME / "workflow/report")
    environment = Environment(
        loader=loader, autoescape="html" in template, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(filters)
    front = read_yaml(HOME / "workflow/report/front.yaml")
    return environment.get_template(template).render(report=report, sections=sections, front=front, **more)
