"""`ecgrepro run`: Snakemake on the bundled workflow, in the current folder."""

import json
import os
import re
import subprocess
import sys
from argparse import Namespace
from itertools import pairwise, takewhile
from pathlib import Path

import yaml

from ecgrepro.commands.relay import run_quietly
from ecgrepro.errors import InputError, collected_warnings, suggestion
from ecgrepro.io.cohort import read_cohort
from ecgrepro.io.output import write_json
from ecgrepro.io.text import fold
from ecgrepro.pipeline.config import HOME, Config, checked_keys, load_config, merge, nested, read_yaml
from ecgrepro.pipeline.plan import digest
from ecgrepro.pipeline.sharing import name_of_cohort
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
# With any other option, Snakemake's output is what was asked for, or the steps run elsewhere.
_PLAIN_OPTION = re.compile(
    r"-[cj]\w*|-[kFfRUC]|--(cores|jobs|config|keep-going|force|forceall|forcerun|until|resources|rerun-triggers"
    r"|rerun-incomplete|set-threads|set-resources|latency-wait|retries|scheduler)(=.*)?"
)
_OF_A_COHORT = ("rate", "units", "encoding", "column", "label", "lead_names", "keep_unfit")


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
    files = list(takewhile(lambda word: not word.startswith("-"), options))
    options = _with_nested_settings(options[len(files) :])
    overrides: Config = {}
    for path in arguments.configfile:
        overrides = merge(overrides, read_yaml(path))
        load_config(overrides, source=path)
    if arguments.cohort:
        name, spec = _cohort(arguments, targets, load_config(overrides))
        overrides = merge(overrides, {"cohorts": {name: spec}})
        targets = [f"reports/cohorts/{name}/index.html", *(t for t in targets if t == "sweep")]
    elif given := [key for key in _OF_A_COHORT if getattr(arguments, key, None)]:
        raise InputError(f"--{given[0].replace('_', '-')} describes a cohort, and needs --cohort")
    targets += [f"reports/{target}/index.html" for target in targets if target in STUDIES] + files

    command = [sys.executable, "-m", "snakemake", *targets, "--snakefile", str(HOME / "Snakefile")]
    if overrides:
        # As JSON, because Snakemake reads only UTF-8; kept, because cluster jobs read it again.
        settings = Path(f"work/config/{digest(overrides)}.json").resolve()
        write_json(overrides, settings)
        command += ["--configfile", str(settings)]
    if not any(re.match(r"-[cj]|--(cores|jobs|profile|executor)", word) for word in options):
        command += ["--cores", "all"]
    command.append("--rerun-incomplete")  # last, so that it ends the list of config files
    is_plain = all(_PLAIN_OPTION.fullmatch(word) for word in options if word.startswith("-"))
    is_quiet = is_plain and not getattr(arguments, "verbose", False) and "SNAKEMAKE_PROFILE" not in os.environ
    if arguments.resume and (
        status := (run_quietly if is_quiet else subprocess.call)([*command, *options, "--unlock"])
    ):
        return status
    if is_quiet:
        status = run_quietly([*command, *options])
        if not status and not {"-U", "--until"} & set(options):
            _point_to_reports(targets or ["all"], load_config(overrides))
        return status
    if os.name == "posix":  # so that a signal to this process is a signal to Snakemake
        os.execv(sys.executable, [*command, *options])
    return subprocess.call([*command, *options])


def _with_nested_settings(options: list[str]) -> list[str]:
    """Return the options with each setting of --config checked, and with `a.b=1` spelled as Snakemake takes it."""
    words: list[str] = []
    is_setting = False
    for word in options:
        if word.startswith("--config="):
            words, is_setting = [*words, "--config", _nested_setting(word.partition("=")[2])], False
        elif word.startswith("-"):
            words, is_setting = [*words, word], word in ("--config", "-C")
        else:
            words.append(_nested_setting(word) if is_setting else word)
    return words


def _nested_setting(word: str) -> str:
    key, has_value, text = word.partition("=")
    if not has_value:
        raise InputError(f"--config takes KEY=VALUE, as in seed=1, and not '{word}'")
    try:
        value = yaml.load(text, yaml.BaseLoader)
    except yaml.YAMLError:
        value = text
    [(top, setting)] = nested({key.strip(): value}).items()
    checked_keys({top: setting}, "--config", is_part=True)
    return f"{top}={json.dumps(setting, ensure_ascii=False)}" if "." in key else word


def _point_to_reports(targets: list[str], config: Config) -> None:
    """Each report's path, after its finding if it is a cohort's."""
    shared = {"all": "reports/index.html", "demo": "reports/demo/index.html"}
    pages = [
        f"reports/cohorts/{name}/index.html"
        for name, spec in config["cohorts"].items()
        if {"all", "cohorts", spec["study"]} & set(targets)
    ]
    pages += [shared.get(target, target) for target in targets if target in shared or target.endswith(".html")]
    for page in filter(Path.is_file, map(Path, pages)):
        if (finding := page.with_name("finding.txt")).is_file():
            print(f"\n{finding.read_text(encoding='utf-8')}", end="")
        print(f"Report: {page}")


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
    given = ("rate", "units", "encoding", "keep_unfit")
    spec = spec | {key: value for key in given if (value := getattr(arguments, key, None))}
    for key, pairs in (("columns", getattr(arguments, "column", [])), ("labels", getattr(arguments, "label", []))):
        if pairs:
            spec[key] = spec.get(key, {}) | {fold(left) if key == "columns" else left: right for left, right in pairs}
    if lead_names := getattr(arguments, "lead_names", None):
        spec["lead_names"] = ",".join(lead_names)
    study = spec.get("study") or (studies[0] if studies else _study_from_labels(table, spec))
    return name or name_of_cohort(table, study, config["cohorts"]), spec | {"study": study, "table": str(table)}


def _study_from_labels(table: Path, spec: Config) -> str:
    with collected_warnings():
        entries, _ = read_cohort(table, None, spec.get("encoding"), spec.get("columns"))
    renamed = {fold(typed): label for typed, label in spec.get("labels", {}).items()}
    typed = [renamed.get(fold(entry.label), entry.label) for entry in entries]
    # A few mistyped labels do not hide the study; its check then lists them.
    known = [label for label in typed if any(study.labels and study.label(label) for study in STUDIES.values())]
    labels = set(known if 2 * len(known) > len(typed) else typed)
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
