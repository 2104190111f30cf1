"""What the configuration asks for, and where each piece goes.

Intermediate files under work/ are named by a digest of the settings that made them. So an edit
leads to new files, and analyses that agree on a step, in a sweep or not, share it.
"""

import hashlib
import json
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import product
from pathlib import Path

from ecgrepro._runtime.paths import HOME
from ecgrepro.errors import InputError, collected_warnings, suggestion
from ecgrepro.io.cohort import Entry, read_cohort
from ecgrepro.pipeline.code_digest import source_digest
from ecgrepro.pipeline.config import Config, feature_settings, load_config, merge, nested, with_keys
from ecgrepro.settings import Values
from ecgrepro.studies.config import flatten
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.study import SIMULATED, STEPS, Study

# Those that get the paper's tables.
COHORTS = {
    name: {c: kind for c, kind in study.cohorts.items() if c not in study.cohorts_without_tables}
    for name, study in STUDIES.items()
}
# A run is the folder, under results/ and reports/, that one report covers.
MAIN, DEMO = "", "demo/"
MOST_VARIANTS = 5000


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:10]


def entries_of(
    table: Path, root: Path | None = None, encoding: str | None = None, columns: tuple[tuple[str, str], ...] = ()
) -> list[Entry]:
    """A table's rows, or none if it cannot be read: the step that checks it then says why."""
    try:
        with collected_warnings():
            return read_cohort(table, root, encoding, dict(columns), needs_labels=False)[0]
    except InputError:
        return []


@dataclass
class Analysis:
    """One study on one cohort under one configuration."""

    study: str
    cohort: str
    kind: str
    config: Config
    # A plan's analyses share one reading of each table.
    read_table: Callable[..., list[Entry]] = field(default=entries_of, compare=False, repr=False, kw_only=True)

    @cached_property
    def simulation(self) -> Values:
        settings = self.config["simulation"]
        for control in STUDIES[self.study].controls.values():
            if (control.cohort, SIMULATED) == (self.cohort, self.kind):
                return {
                    "study": self.study,
                    "patients": control.patients,
                    "seed": settings["seed"],
                    "kind": self.cohort,
                }
        return {"study": self.study, "patients": settings["patients"][self.study], "seed": settings["seed"]}

    @cached_property
    def simulation_key(self) -> str:
        return f"{self.study}-{digest(self.simulation)}"

    @cached_property
    def spec(self) -> Values:
        """All that the checked cohort depends on."""
        if self.kind == "own":
            source = self.config["cohorts"][self.cohort]
        elif self.kind == SIMULATED:
            source = {"table": f"work/simulated/{self.simulation_key}/cohort.tsv"}
        else:
            source = {"table": str(HOME / f"config/cohorts/{self.cohort}.tsv"), "root": self.config["data_dir"]}
        return {**source, "study": self.study, "name": self.cohort, "kind": self.kind}

    @property
    def least_subjects(self) -> int:
        return getattr(STUDIES[self.study].evaluation(self.evaluation_settings), "least_subjects", 0)

    @property
    def needs(self) -> Values:
        """What the settings ask of a cohort. A check reports it early, but no result of the check depends on it."""
        return {"leads": self.feature_settings.get("leads"), "folds": self.least_subjects}

    @cached_property
    def cohort_key(self) -> str:
        return f"{self.cohort}-{digest(self.spec)}"

    @property
    def feature_settings(self) -> Config:
        return feature_settings(self.config, self.study)

    @property
    def evaluation_settings(self) -> Config:
        return {**self.config[self.study]["evaluation"], "seed": self.config["seed"]}

    @cached_property
    def entries(self) -> list[Entry]:
        root = Path(self.spec["root"]) if "root" in self.spec else None
        columns = tuple(self.spec.get("columns", {}).items())
        return self.read_table(Path(self.spec["table"]), root, self.spec.get("encoding"), columns)

    @cached_property
    def shards(self) -> int:
        records = self.simulation["patients"] if self.kind == SIMULATED else len(self.entries)
        return max(1, math.ceil(records / self.config["records_a_job"]))

    @cached_property
    def steps(self) -> dict[str, Config]:
        """The settings of each step, in running order, by their digest."""
        study, given = STUDIES[self.study], self.feature_settings
        steps = {step: {key: given[key] for key in study.settings(step).model_fields} for step in STEPS}
        return {digest([self.study, step, settings]): settings for step, settings in steps.items()}

    @cached_property
    def features_key(self) -> str:
        return f"{self.study}-{self.cohort}-{digest([self.spec, list(self.steps), self.shards])}"

    @property
    def checked(self) -> str:
        return f"work/{self.study}/{self.cohort_key}/cohort.json"

    @cached_property
    def folders(self) -> dict[str, str]:
        """Where each step's shards go. The rules spell out the same paths."""
        return {
            name: f"work/{self.study}/{self.cohort_key}/{name}/{'-'.join(list(self.steps)[:count])}"
            for count, name in enumerate(("filtered", "segments", "features"), 1)
        }

    def shard_paths(self, name: str) -> list[str]:
        return [f"{self.folders[name]}/{number}of{self.shards}" for number in range(1, self.shards + 1)]

    @property
    def features(self) -> list[str]:
        return [f"{path}.npz" for path in self.shard_paths("features")]

    @property
    def sources(self) -> list[str]:
        """What must exist before the cohort can be checked."""
        if self.kind == "own":
            return []
        if self.kind == SIMULATED:
            return [f"work/simulated/{self.simulation_key}"]
        return [f"{self.config['data_dir']}/verified/{self.cohort}.json"]

    def file_states(self) -> str:
        """Return a digest of the content of the table and of a user's recordings. Their paths never reach Snakemake."""
        if self.kind == SIMULATED:
            return ""
        from ecgrepro.pipeline.contents import content_hashes, files_behind

        table = Path(self.spec["table"])
        if self.kind != "own":
            return hashlib.sha256(table.read_bytes()).hexdigest()[:10]
        recordings = [path for entry in self.entries for path in files_behind(Path(entry.path))]
        return digest(content_hashes([table, *recordings], Path(f"work/hashes/{self.cohort_key}.json")))

    @property
    def identity(self) -> dict[str, str]:
        return {"study": self.study, "cohort": self.cohort, "kind": self.kind}


@dataclass
class Variant:
    """One point of a sweep: the keys that vary, and the analysis that they give."""

    number: int
    choices: Values
    analysis: Analysis
    is_default: bool = False
    # The `own_methods` whose keys the sweep sets, which it therefore scores.
    own_methods: tuple[str, ...] = ()


class Plan:
    def __init__(self, overrides: Mapping[str, object]) -> None:
        self.config = config = load_config(overrides)
        demo = load_config(overrides, demo=True)
        self.configs = {MAIN: config, DEMO: demo}
        self.runs = {
            MAIN: [Analysis(study, name, kind, config) for study in COHORTS for name, kind in COHORTS[study].items()],
            DEMO: [Analysis(study, SIMULATED, SIMULATED, demo) for study in COHORTS],
        }
        for name, spec in config["cohorts"].items():
            self.runs[f"cohorts/{name}/"] = [Analysis(spec["study"], name, "own", config)]
            self.configs[f"cohorts/{name}/"] = config
        self.own_runs = list(self.runs)[2:]
        self.sweeps = {name: sweep for name, sweep in config["sweeps"].items() if sweep}
        self.variants = {name: self._variants(name) for name in self.sweeps}
        self.controls = {name: self._controls(study) for name, study in STUDIES.items()}
        self.further = {
            (name, cohort): Analysis(name, cohort, study.cohorts[cohort], merge(config, {name: nested(changes)}))
            for name, study in STUDIES.items()
            for cohort, changes in study.cohorts_without_tables.items()
        }
        self.departures = {
            name: {
                key: replace(self.explained(name), config=merge(config, {name: nested(changes)}))
                for key, changes in study.features_for_departures.items()
            }
            for name, study in STUDIES.items()
        }
        every = [analysis for run in self.runs.values() for analysis in run]
        every += [variant.analysis for variants in self.variants.values() for variant in variants]
        every += [analysis for readings in self.controls.values() for analysis in readings.values()]
        every += self.further.values()
        every += [analysis for analyses in self.departures.values() for analysis in analyses.values()]
        self._every, read_once = every, cache(entries_of)
        for analysis in every:
            analysis.read_table = read_once
        self.by_key = {key: a for a in every for key in (a.cohort_key, a.features_key, a.simulation_key)}
        self.step_settings = {key: settings for a in every for key, settings in a.steps.items()}
        self.own_digests = {name: source_digest(spec["source"]) for name, spec in config["own_methods"].items()}
        self.uses_reference_engine = any(analysis.config["engine"] == "reference" for analysis in every)

    def analysis(self, run: str, study: str, cohort: str) -> Analysis:
        return next(a for a in self.runs[run] if (a.study, a.cohort) == (study, cohort))

    def spare_folders(self) -> set[str]:
        """Return the folders of signals that no report draws, and whose features have all been made.

        They are those of a sweep's variants, of the controls, and of the cohorts that only test a frozen model.
        """

        def signals(analyses: Iterable[Analysis]) -> set[str]:
            return {analysis.folders[step] for analysis in analyses for step in ("filtered", "segments")}

        drawn = [analysis for analyses in self.runs.values() for analysis in analyses]
        return signals(a for a in self._every if all(Path(path).exists() for path in a.features)) - signals(drawn)

    def explained(self, study: str) -> Analysis:
        """Return the analysis of the study's first cohort, which is the paper's own if that is public."""
        return next(analysis for analysis in self.runs[MAIN] if analysis.study == study)

    def task_cohorts(self, run: str, study: str) -> list[Analysis]:
        """Return the cohorts on which a study's tasks are scored. In the main run, those are its real ones, if any."""
        if run != MAIN:
            return [analysis for analysis in self.runs[run] if analysis.study == study]
        every = [a for a in (*self.runs[MAIN], *self.further.values()) if a.study == study]
        return [analysis for analysis in every if analysis.kind != SIMULATED] or every

    def reported(self, run: str) -> list[Analysis]:
        return [a for a in self.runs[run] if a.kind == "own" or a.study in self.config["studies"]]

    def active_sweeps(self, *, in_report: bool = False) -> list[str]:
        return [
            name
            for name, sweep in self.sweeps.items()
            if sweep["study"] in self.config["studies"] and (sweep.get("in_report") or not in_report)
        ]

    def sweep_groups(self, name: str) -> dict[str, list[Variant]]:
        """Variants by the features that they share; a group is scored in one job."""
        groups: dict[str, list[Variant]] = {}
        for variant in self.variants[name]:
            groups.setdefault(variant.analysis.features_key, []).append(variant)
        return groups

    def _controls(self, study: Study) -> dict[str, Analysis]:
        """Only what a prediction by the paper's method needs is computed."""
        spared = study.settings_for_predicting | ({"methods": ["paper"]} if len(study.methods) > 1 else {})
        base = merge(self.config, {study.name: {"features": spared}})
        return {
            name: Analysis(study.name, control.cohort, SIMULATED, merge(base, {study.name: nested(control.changes)}))
            for name, control in study.controls.items()
        }

    def _variants(self, name: str) -> list[Variant]:
        sweep, source = self.sweeps[name], f"sweep '{name}'"
        study, grid, listed = sweep["study"], sweep.get("grid", {}), sweep.get("list", [{}])
        kinds = {SIMULATED: SIMULATED} | COHORTS[study]
        kinds |= {own: "own" for own, spec in self.config["cohorts"].items() if spec["study"] == study}
        cohort = sweep.get("cohort", next(iter(COHORTS[study])))
        if cohort not in kinds:
            raise InputError(f"{source}: {study} has no cohort '{cohort}'{suggestion(cohort, kinds)}")
        if len(listed) * math.prod(map(len, grid.values())) > MOST_VARIANTS:
            raise InputError(f"{source}: over the limit of {MOST_VARIANTS} variants")
        varied = tuple(f"{key}." for changes in (*listed, grid) for key in changes)
        own = self._swept_methods(study, [*listed, grid, sweep.get("set", {})], source)
        base = {key: value for key, value in self.config.items() if key != "sweeps"}
        variants, defaults = [], dict(flatten(base))
        for number, (changes, *values) in enumerate(product(listed, *grid.values()), 1):
            config = with_keys(base, sweep.get("set", {}) | changes | dict(zip(grid, values, strict=True)), source)
            choices = {key: value for key, value in flatten(config) if f"{key}.".startswith(varied)}
            is_default = all(defaults.get(key) == value for key, value in choices.items())
            variants.append(Variant(number, choices, Analysis(study, cohort, kinds[cohort], config), is_default, own))
        return variants

    def _swept_methods(self, study: str, changes: Iterable[Values], source: str) -> tuple[str, ...]:
        """Return the names of the user's methods whose parameters these changes set."""
        known = [name for name, spec in self.config["own_methods"].items() if spec["study"] == study]
        paths = [key.split(".") for change in changes for key, _ in flatten(change) if key.startswith("own_methods.")]
        for _, name, *rest in paths:
            if name not in known:
                raise InputError(f"{source}: `own_methods` has no method '{name}' for {study}{suggestion(name, known)}")
            if rest[:1] != ["parameters"]:
                raise InputError(f"{source}: only the parameters of a method can vary: own_methods.{name}.parameters.X")
        return tuple(dict.fromkeys(path[1] for path in paths))
