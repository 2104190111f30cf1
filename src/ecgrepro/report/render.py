"""The report's pages as HTML that works offline, and as Markdown."""

import base64
import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from PIL import Image

from ecgrepro._runtime.paths import HOME
from ecgrepro.io.output import read_json, write_text
from ecgrepro.report.content import Block, Cell, shared_text
from ecgrepro.report.facts import Facts
from ecgrepro.report.pages import FRONT, Page, front_key, front_row
from ecgrepro.settings import Values
from ecgrepro.studies.registry import STUDIES

_WIDEST_ON_A_PHONE = 700  # pixels; a wider figure is scrolled, since its text would be too small
# A table that has no room is stacked: each row becomes a paragraph of headings and values. Widths are in pixels.
_ROOM = {"over-screen": 1120, "over-paper": 740, "over-phone": 358}
_CHARACTER, _GAP = 8.8, 14
_MOST_LINES, _READABLE_LINE = 3, 24  # a text gets room to fit so many lines, up to so many characters a line


def write_pages(pages: list[Page], folder: Path, provenance: Values, notice: str) -> None:
    """Write each page in both forms. The last one ends with the provenance.

    All open with `notice`, and with any settings of the run that are not the defaults.
    """
    changed = provenance.get("changed_settings", [])
    for page in pages:
        for kind in ("html", "md"):
            text = render_page(kind, page, pages, folder, notice, provenance if page is pages[-1] else None, changed)
            write_text(text, folder / _file_name(page.name, kind))


def findings_table(results: Path) -> str:
    """Return the front page's table and its key, as the project's README shows them."""
    rows, text = [front_row(Facts(results, study), study) for study in STUDIES], shared_text()
    changed = read_json(path).get("changed_settings", []) if (path := results / "provenance.json").is_file() else []
    environment = template_environment("md")
    warning = environment.get_template("changed.md.j2").render(changed=changed, front=text)
    table = environment.get_template("findings.md.j2").render(rows=rows, columns=text["columns"], folder="reports/")
    return f"{warning}{table}\n{front_key(rows)}"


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


def _slug(title: str) -> str:
    """Return the anchor that GitHub gives a heading in Markdown."""
    return re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")


def _width_class(block: Block) -> str:
    """Name the widest of a phone, a sheet of paper and a screen that a table may not fit, or return ""."""
    columns = zip(*(row for row in block.rows if len(row) == len(block.headings)), strict=True)
    width = 0.0
    for heading, cells in zip(block.headings, columns, strict=False):
        pieces = [piece for cell in cells for piece in (*_unbreakable(cell), cell.verdict)]
        wrapped = max(len(cell.text) for cell in cells) / _MOST_LINES
        width += _GAP + _CHARACTER * max(*map(len, [*heading.split(), *pieces]), min(wrapped, _READABLE_LINE))
    return next((name for name, room in _ROOM.items() if width > room), "")


def _unbreakable(cell: Cell) -> list[str]:
    """Split a cell where its line may break. A score stays with its interval."""
    return re.split(r"(?<=[,;]) ", cell.text) if cell.is_number else cell.text.split()


def render_page(
    kind: str,
    page: Page,
    pages: list[Page],
    folder: Path,
    notice: str = "",
    provenance: Values | None = None,
    changed: Sequence[str] = (),
) -> str:
    def link(target: Path | str) -> str:
        return target if isinstance(target, str) else quote(Path(os.path.relpath(target, folder)).as_posix())

    def embedded(path: Path) -> str:
        return f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"

    def is_wide(path: Path) -> bool:
        with Image.open(path) as image:
            return image.width > _WIDEST_ON_A_PHONE

    environment = template_environment(kind)
    environment.filters.update(link=link, embedded=embedded, is_wide=is_wide, slug=_slug)
    environment.filters.update(width_class=_width_class, unbreakable=_unbreakable)
    environment.filters["href"] = lambda name: _file_name(name, kind)
    shown = {"page": page, "pages": pages, "notice": notice, "provenance": provenance, "front": shared_text()}
    return environment.get_template(f"report.{kind}.j2").render(**shown, changed=changed)
