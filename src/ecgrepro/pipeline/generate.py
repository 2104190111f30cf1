"""Writes the config file, its schema and the manual's tables of keys from the settings, and the README's findings.

Run as `make generate`. A test fails while any of them is out of date.
"""

import re
from pathlib import Path

import yaml

from ecgrepro._runtime.paths import HOME, PACKAGE
from ecgrepro.io.credits import notice_text
from ecgrepro.io.output import write_text
from ecgrepro.pipeline.changes import SHIPPED_DIGESTS, shipped_digests
from ecgrepro.pipeline.config import schema
from ecgrepro.report.render import findings_table
from ecgrepro.studies.config import Key, declared_keys
from ecgrepro.studies.registry import STUDIES

_START, _END = "<!-- keys: written by `make generate` -->", "<!-- end of keys -->"
_FINDINGS, _END_OF_FINDINGS = "<!-- findings: written by `make generate` -->", "<!-- end of findings -->"
_LONGEST_DEFAULT = 40
_CONFIG_HEAD = """\
# Every setting, at its default. A key that a paper leaves open has a default picked on general grounds,
# never for the score that it gives. Edit freely; `make generate` writes the defaults again.
"""


def generated_files() -> dict[Path, str]:
    keys = declared_keys()
    schema_text = yaml.safe_dump(schema(), sort_keys=False, default_flow_style=None, width=120, allow_unicode=True)
    files = {
        HOME / "config/config.yaml": _CONFIG_HEAD + _config_text(keys),
        HOME / "workflow/schemas/config.schema.yaml": f"# Written by `make generate`.\n{schema_text}",
        SHIPPED_DIGESTS: shipped_digests(),
        PACKAGE / "NOTICE.txt": notice_text(),
    }
    for page in ("configuration", *STUDIES):
        path, prefix = HOME / f"docs/{page}.md", f"{page}." if page in STUDIES else ""
        own = {name.removeprefix(prefix): key for name, key in keys.items() if _page_of(name) == page}
        before, after = re.split(f"{_START}.*{_END}", path.read_text(encoding="utf-8"), flags=re.DOTALL)
        files[path] = f"{before}{_START}\n{_table(own, with_paper=bool(prefix))}\n{_END}{after}"
    if (readme := HOME / "README.md").is_file() and (HOME / "results/claims.tsv").is_file():
        before, after = re.split(
            f"{_FINDINGS}.*{_END_OF_FINDINGS}", readme.read_text(encoding="utf-8"), flags=re.DOTALL
        )
        files[readme] = f"{before}{_FINDINGS}\n{findings_table(HOME / 'results')}\n{_END_OF_FINDINGS}{after}"
    return files


def _page_of(name: str) -> str:
    top = name.partition(".")[0]
    return top if top in STUDIES else "configuration"


def _config_text(keys: dict[str, Key]) -> str:
    lines: list[str] = []
    opened: list[str] = []
    for name, key in keys.items():
        *parents, leaf = name.split(".")
        for depth, parent in enumerate(parents):
            if parents[: depth + 1] != opened[: depth + 1]:
                lines += [""] * (depth == 0) + [f"{'  ' * depth}{parent}:"]
        opened = parents
        lines.append(f"{'  ' * len(parents)}{leaf}: {_value(key.default)}  # {key.description}")
    return "\n".join(lines) + "\n"


def _table(keys: dict[str, Key], *, with_paper: bool) -> str:
    rows = [["Key", "Default", "Meaning", "In the paper"], ["---"] * 4]
    for name, key in keys.items():
        default = f"`{_value(key.default)}`"
        rows.append([f"`{name}`", default if len(default) <= _LONGEST_DEFAULT else "see the file", *key[1:]])
    return "\n".join(f"| {' | '.join(row[: 3 + with_paper])} |" for row in rows)


def _value(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, float):
        return re.sub(r"^(\d)e", r"\1.0e", f"{value:g}")  # without a point, YAML would read 1e-10 as text
    return yaml.safe_dump(value, width=1000).partition("\n")[0]


if __name__ == "__main__":
    for target, text in generated_files().items():
        write_text(text, target)
