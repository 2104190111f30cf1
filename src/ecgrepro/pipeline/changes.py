"""How a run's settings differ from the defaults. Every page of the run lists the differences."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ecgrepro._runtime.paths import HOME
from ecgrepro.io.yaml_file import read_yaml
from ecgrepro.pipeline.config import Config, checked, declared_defaults, merge, shipped_sweeps
from ecgrepro.studies.config import flatten
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.study import SIMULATED

SHIPPED_DIGESTS = HOME / "config/checksums/shipped.txt"
# These files are settings too, and have no declared default to be compared with.
_SETTINGS_FILES = ("cohorts/*.tsv", "sweeps/*.yaml", "demo.yaml")
_LONGEST_VALUE = 60


def changed_settings(config: Config, analyses: Sequence[Mapping[str, str]]) -> list[str]:
    """Return a line, such as "seed: 1 (default: 0)", for each change that can reach these analyses' results.

    Each analysis gives its `study` and its cohort's `kind`. Simulated cohorts alone are the demo, whose defaults
    include config/demo.yaml.
    """
    studies, kinds = ({analysis[key] for analysis in analyses} for key in ("study", "kind"))
    defaults = declared_defaults() | {"sweeps": shipped_sweeps()}
    keys, files = ["seed", "engine", *studies], []
    if kinds == {SIMULATED}:
        defaults = merge(defaults, read_yaml(HOME / "config/demo.yaml"))
        keys, files = [*keys, "studies", "simulation", "own_methods"], ["demo.yaml"]
    elif kinds != {"own"}:
        keys += ["studies", "simulation", "own_methods", "validation", "sweeps"]
        files = ["cohorts/*.tsv", "sweeps/*.yaml"]
    given, usual = (dict(_values(settings, keys)) for settings in (config, checked(defaults, "the defaults")))
    lines = [
        f"{key}: {_shown(given.get(key))} (default: {_shown(usual.get(key))})"
        for key in usual | given
        if given.get(key) != usual.get(key)
    ]
    shipped = SHIPPED_DIGESTS.read_text(encoding="utf-8").splitlines()
    return lines + [f"{line.split(' ', 1)[1]}: edited" for line in _digest_lines(files) if line not in shipped]


def shipped_digests() -> str:
    """Return the text of `SHIPPED_DIGESTS` for the files as they are now."""
    return "".join(f"{line}\n" for line in _digest_lines(_SETTINGS_FILES))


def _values(config: Config, keys: Sequence[str]) -> Iterator[tuple[str, object]]:
    """Yield the dotted settings under these top-level `keys`. A sweep counts only if the report shows it."""
    shown = {name: sweep for name, sweep in config["sweeps"].items() if sweep and sweep.get("in_report")}
    own = {key: value for key, value in (config | {"sweeps": shown}).items() if key in keys}
    for key, value in flatten(own):
        if value != {}:
            yield key, sorted(value, key=list(STUDIES).index) if key == "studies" else value


def _shown(value: object) -> str:
    if isinstance(value, list):
        text = f"[{', '.join(map(_shown, value))}]"
        return text if len(text) <= _LONGEST_VALUE else f"a list of {len(value)}"
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _digest_lines(patterns: Sequence[str]) -> list[str]:
    def digest(path: Path) -> str:
        return hashlib.sha256(b"\n".join(path.read_bytes().splitlines())).hexdigest()  # whatever ends its lines

    paths = [path for pattern in patterns for path in sorted((HOME / "config").glob(pattern))]
    return [f"{digest(path)} {path.relative_to(HOME).as_posix()}" for path in paths]
