"""Every released module and name that has moved, and the code that keeps it importable from its old place."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def _each(old: str, new: str, names: str) -> dict[str, str]:
    return {old.format(name): new.format(name) for name in names.split()}


_TRAINED = "af_termination paf_prediction wpw_side fat_focus"
_CHECKS = "added_wave axes beat_classes delineation detector ectopy engines f_waves few_leads mitdb noise noise_stress"
# From the old place to the new, both under `ecgrepro`. A name that has moved alone follows a colon.
MOVED = {
    "moved": "_compat",
    "home": "_runtime.paths",
    "forks": "_runtime.processes",
    "reuse": "_runtime.run_cache",
    **_each("{}", "_runtime.{}", "cache_folder compiler kernels progress"),
    **_each("kernels:{}", "_runtime.threads:{}", "thread_count threaded_map"),
    "kernels:popcount": "_runtime.bits:popcount",
    "io.datasets:published_label": "pipeline._released:published_label",
    **_each("signal.{}", "signal._qrs.{}", "apexes blocks candidates context pan_tompkins robust"),
    **_each("signal.{}", "signal._waves.{}", "boundaries speed_delineation wave_labels"),
    **_each("signal.{}", "signal._rhythm.{}", "beat_features ectopy intervals"),
    **_each("signal.{}", "signal._atrial.{}", "cancellation fwaves ventricular"),
    **_each("signal.{}", "signal._matching.{}", "duplicates identity"),
    "features.hrv:lyapunov_exponent": "features.lyapunov:lyapunov_exponent",
    **_each("evaluation.learners:{}", "evaluation._splitters:{}", "given_split learning_rows"),
    **_each("evaluation.learners:{}_learner", "pipeline._released:{}_learner", "design scaled vote"),
    "evaluation.learners:given_split_or_folds": "pipeline._released:given_split_or_folds",
    "simulate.cohorts:write_cohort": "pipeline.simulation:write_cohort",
    "plots.cohort": "plots._lab_figures",
    "studies:STUDIES": "studies.registry:STUDIES",
    "studies:Study": "studies.study:Study",
    "studies:Published": "studies.catalog:Published",
    "studies:Settings": "pipeline.config:Config",
    "studies:SITES": "studies.fat_focus.labels:SITES",
    **_each("studies.{}.controls", "studies.{}._scoring", _TRAINED),
    **_each("studies.{}.evaluate:train", "pipeline._released:train_{}", _TRAINED),
    **_each("studies.{}.best", "studies.{}.methods.best", "af_termination paf_prediction"),
    **_each("studies.{}.rule", "studies.{}.methods.rule", "wpw_side fat_focus"),
    "studies.af_termination.outside": "studies.af_termination.methods._outside",
    "studies.af_termination.outside:threshold_learner": "pipeline._released:threshold_learner",
    "studies.af_termination.evaluate:build_vote": "studies.af_termination.methods.paper:build_vote",
    **_each("studies.af_termination.features:{}", "studies.af_termination.segment:{}", "f_waves LEAST_BEATS"),
    "studies.paf_prediction.evaluate:build_svm": "studies.paf_prediction.svm:build_svm",
    **_each(
        "studies.paf_prediction.features:{}", "studies.paf_prediction.filter:{}", "closing_stretch ANALYSED_SECONDS"
    ),
    **_each("studies.paf_prediction.features:{}", "studies.paf_prediction.segment:{}", "WINDOW_SECONDS LEAST_BEATS"),
    "studies.time_vcg.features:opening": "studies.time_vcg.filter:opening",
    **_each("studies.wpw_side.features:{}", "studies.wpw_side.prepared:{}", "Prepared prepare"),
    "studies.wpw_side.features:ANALYSED_SECONDS": "studies.wpw_side.filter:ANALYSED_SECONDS",
    **_each("studies.fat_focus.features:{}", "studies.fat_focus.filter:{}", "WORKING_RATE ANALYSED_SECONDS"),
    "studies.validation": "validation",
    **_each("studies.validation.{}", "validation.{}", _CHECKS),
    "studies.validation.training": "training",
    **_each("studies.validation.training.{}", "training.{}", "kinds material qrs spliced waves"),
    "report.cohort": "report._lab_report",
    "report.cohort_page": "report._lab_page",
    "pipeline.carry_over": "pipeline.tables",
    "pipeline.cohorts": "pipeline._cohort_check",
    "pipeline.cohorts:published_label": "pipeline._released:published_label",
    **_each("pipeline.{}", "pipeline._released", "extraction view"),
    "pipeline.tables:trained_model": "pipeline._released:trained_model",
    "pipeline.config:schema": "pipeline.schema:schema",
    **_each("pipeline.config:{}", "studies.config:{}", "flatten descriptions"),
    **_each(
        "pipeline.catalog:{}",
        "studies.catalog:{}",
        "PUBLISHED_FILES NOTICES published_claims other_published published_values",
    ),
    "commands.cohort": "commands._starter_table",
}


def moved(module: str, **homes: str) -> Callable[[str], Any]:
    """Return a module's `__getattr__`, which finds each name at its home: 'package.module', with any ':new_name'."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        home, _, new_name = homes[name].partition(":")
        return getattr(import_module(f"ecgrepro.{home}"), new_name or name)

    return find


def moved_names(module: str) -> Callable[[str], Any]:
    """Return the `__getattr__` of a module that names have left."""
    prefix = f"{module.removeprefix('ecgrepro.')}:"
    return moved(module, **{old.removeprefix(prefix): new for old, new in MOVED.items() if old.startswith(prefix)})


class _MovedModules:
    """Answers the import of a module's old name with the module itself."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        is_moved = name.startswith("ecgrepro.") and name.removeprefix("ecgrepro.") in MOVED
        return ModuleSpec(name, self) if is_moved else None  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, old: ModuleType) -> None:
        new = sys.modules[old.__name__] = import_module(f"ecgrepro.{MOVED[old.__name__.removeprefix('ecgrepro.')]}")
        vars(new).setdefault("__getattr__", moved_names(old.__name__))


def serve_moved_modules() -> None:
    sys.meta_path.insert(0, _MovedModules())
