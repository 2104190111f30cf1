"""`ecgrepro run`: Snakemake on the bundled workflow, in the current folder."""

import os
import re
import subprocess
import sys
from argparse import Namespace
from itertools import pairwise
from pathlib import Path

from ecgrepro.errors import InputError, collected_warnings, suggestion
from ecgrepro.io.cohort import read_cohort
from ecgrepro.io.output import write_json
from ecgrepro.pipeline.config import HOME, Config, load_config, merge, read_yaml
from ecgrepro.pipeline.plan import digest
from ecgrepro.studies.registry import STUDIES

TARGETS = (
    *STUDIES,
    *(f"{study}_download" for study in STUDIES),
    "all",
    "demo",
    "cohorts",
    "controls",
    "sweep",
    "check",
    "check_demo",
    "update_expected",
    "update_expected_demo",
)
# After these options of Snakemake's, a target's name is the option's value.
_TAKE_A_NAME = ("-R", "--forcerun", "-U", "--until", "-d", "--directory")
_TAKE_ALL = ("-c", "--cores", "-j", "--jobs", "-q", "--quiet")


def main(arguments: Namespace) -> int:
    others = list(arguments.others)
    if others and re.fullmatch(r"\w+", others[0]) and others[0] not in TARGETS:
        raise InputError(f"no target '{others[0]}'{suggestion(others[0], TARGETS)}")
    # Targets go first, or an option that takes a list would swallow them.
    targets: list[str] = []
    options: list[str] = []
    for before, word in pairwise(["", *others]):
        is_value = before in _TAKE_A_NAME or (before in _TAKE_ALL and word == "all")
        (targets if word in TARGETS and not is_value else options).append(word)
    overrides: Config = {}
    for path in arguments.configfile:
        overrides = merge(overrides, read_yaml(path))
        load_config(overrides, source=path)
    if arguments.cohort:
        name, spec = _cohort(arguments, targets, load_config(overrides))
        overrides = merge(overrides, {"cohorts": {name: spec}})
        targets = [f"reports/cohorts/{name}/index.html", *(t for t in targets if t == "sweep")]
    elif arguments.rate or arguments.units or arguments.encoding:
        raise InputError("--rate, --units and --encoding describe a cohort, and need --cohort")

    command = [sys.executable, "-m", "snakemake", *targets, "--snakefile", str(HOME / "Snakefile")]
    if overrides:
        # As JSON, because Snakemake reads only UTF-8; kept, because cluster jobs read it again.
        settings = Path(f"work/config/{digest(overrides)}.json").resolve()
        write_json(overrides, settings)
        command += ["--configfile", str(settings)]
    if not any(re.match(r"-[cj]|--(cores|jobs|profile|executor)", word) for word in options):
        command += ["--cores", "all"]
    command.append("--rerun-incomplete")  # last, so that it ends the list of config files
    if arguments.resume and (status := subprocess.call([*command, *options, "--unlock"])):
        return status
    if os.name == "posix":  # so that a signal to this process is a signal to Snakemake
        os.execv(sys.executable, [*command, *options])
    return subprocess.call([*command, *options])


def _cohort(arguments: Namespace, targets: list[str], config: Config) -> tuple[str, Config]:
    """The table's name and settings. One that the config already names keeps its settings."""
    table = arguments.cohort
    named = [
        (name, spec) for name, spec in config["cohorts"].items() if Path(spec["table"]).resolve() == table.resolve()
    ]
    studies = [target for target in targets if target in STUDIES]
    if len(studies) > 1 or set(targets) - {*STUDIES, "all", "cohorts", "sweep"}:
        raise InputError("with --cohort, the target is one study")
    name, spec = next(((n, s) for n, s in named if s["study"] in (studies or STUDIES)), ("", {}))
    spec = spec | {key: value for key in ("rate", "units", "encoding") if (value := getattr(arguments, key))}
    study = spec.get("study") or (studies[0] if studies else _study_from_labels(table, spec.get("encoding")))
    stem = re.sub(r"[^\w-]+", "_", table.stem).strip("_-") or "cohort"
    return name or f"{stem}-{study}", spec | {"study": study, "table": str(table)}


def _study_from_labels(table: Path, encoding: str | None) -> str:
    with collected_warnings():
        labels = {entry.label for entry in read_cohort(table, encoding=encoding)[0]}
    fitting = [name for name, study in STUDIES.items() if study.labels and all(map(study.label, labels))]
    # Sides fit two studies, and are all that one of them knows.
    exact = [name for name in fitting if set(map(STUDIES[name].label, labels)) == set(STUDIES[name].labels)]
    if len(fitting) > 1 and len(exact) == 1:
        others = " or ".join(name for name in fitting if name not in exact)
        print(f"The labels are those of {exact[0]}, which is run; name {others} for that study.", file=sys.stderr)
        return exact[0]
    if len(fitting) != 1:
        raise InputError(
            f"{table}: name the study, as in `ecgrepro run STUDY --cohort TABLE`: {' or '.join(fitting or STUDIES)}"
        )
    return fitting[0]
