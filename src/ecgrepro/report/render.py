"""The report's pages as HTML that works offline, and as Markdown."""

import base64
import os
import re
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from PIL import Image

from ecgrepro._runtime.paths import HOME
from ecgrepro.io.output import write_text
from ecgrepro.report.facts import Facts
from ecgrepro.report.pages import FRONT, Page, front_row, shared_text
from ecgrepro.settings import Values
from ecgrepro.studies.registry import STUDIES

_WIDEST_ON_A_PHONE = 700  # pixels; a wider figure is scrolled, since its text would be too small


def write_pages(pages: list[Page], folder: Path, provenance: Values, notice: str) -> None:
    """Write each page in both forms. `notice` is said at the top of all, and the last one ends with the provenance."""
    for page in pages:
        for kind in ("html", "md"):
            text = render_page(kind, page, pages, folder, notice, provenance if page is pages[-1] else None)
            write_text(text, folder / _file_name(page.name, kind))


def findings_table(results: Path) -> str:
    """Return the front page's table and its key, as the project's README shows them."""
    rows = [front_row(Facts(results, study), study) for study in STUDIES]
    table = (
        template_environment("md")
        .get_template("findings.md.j2")
        .render(rows=rows, front=shared_text(), folder="reports/")
    )
    return f"{table}\n{shared_text()['key']}"


def template_environment(kind: str) -> Environment:
    loader = FileSystemLoader(HOME / "workflow/report")
    environment = Environment(
        loader=loader, autoescape=kind == "html", undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["text"] = escape_markdown
    return environment


def escape_markdown(text: str) -> str:
    """An underscore inside a word is no emphasis, and stays as it is."""
    plain = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;")
    return re.sub(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", plain)


def _file_name(page: str, kind: str) -> str:
    return "README.md" if (page, kind) == (FRONT, "md") else f"{page}.{kind}"


def render_page(
    kind: str, page: Page, pages: list[Page], folder: Path, notice: str = "", provenance: Values | None = None
) -> str:
    def link(target: Path | str) -> str:
        return target if isinstance(target, str) else quote(Path(os.path.relpath(target, folder)).as_posix())

    def embedded(path: Path) -> str:
        return f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"

    def is_wide(path: Path) -> bool:
        with Image.open(path) as image:
            return image.width > _WIDEST_ON_A_PHONE

    environment = template_environment(kind)
    environment.filters.update(link=link, embedded=embedded, is_wide=is_wide)
    environment.filters["href"] = lambda name: _file_name(name, kind)
    shown = {"page": page, "pages": pages, "notice": notice, "provenance": provenance, "front": shared_text()}
    return environment.get_template(f"report.{kind}.j2").render(**shown)
