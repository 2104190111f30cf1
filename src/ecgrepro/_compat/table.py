"""Where each released module and name now lives."""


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
    "io.datasets:published_label": "_compat.shims:published_label",
    **_each("signal.{}", "signal._qrs.{}", "apexes blocks candidates context pan_tompkins robust"),
    **_each("signal.{}", "signal._waves.{}", "boundaries speed_delineation wave_labels"),
    **_each("signal.{}", "signal._rhythm.{}", "beat_features ectopy intervals"),
    **_each("signal.{}", "signal._atrial.{}", "cancellation fwaves ventricular"),
    **_each("signal.{}", "signal._matching.{}", "duplicates identity"),
    "features.hrv:lyapunov_exponent": "features.lyapunov:lyapunov_exponent",
    "evaluation.learners:given_split": "evaluation._splitters:given_split",
    "evaluation.learners:learning_rows": "evaluation.declare:learning_rows",
    **_each("evaluation.learners:{}", "models.tuning:{}", "Design INNER_FOLDS STRENGTHS"),
    "evaluation.splits": "evaluation.splitters",
    **_each("evaluation.splits:{}", "evaluation.declare:{}", "AS_PUBLISHED HELD_OUT EXTERNAL GROUPING"),
    **_each("models.{}", "models.classifiers", "binary vote"),
    **_each("evaluation.learners:{}_learner", "_compat.shims:{}_learner", "design scaled vote"),
    "evaluation.learners:given_split_or_folds": "_compat.shims:given_split_or_folds",
    "simulate.cohorts:write_cohort": "pipeline.simulation:write_cohort",
    "plots.cohort": "plots._lab_figures",
    "studies:STUDIES": "studies.registry:STUDIES",
    "studies:Study": "studies.study:Study",
    "studies:Published": "studies.catalog:Published",
    "studies:Settings": "pipeline.config:Config",
    "studies:SITES": "studies.fat_focus.labels:SITES",
    **_each("studies.{}.controls", "studies.{}._scoring", _TRAINED),
    **_each("studies.{}.evaluate:train", "_compat.shims:train_{}", _TRAINED),
    **_each("studies.{}.best", "studies.{}.methods.best", "af_termination paf_prediction"),
    **_each("studies.{}.rule", "studies.{}.methods.rule", "wpw_side fat_focus"),
    "studies.af_termination.outside": "studies.af_termination.methods._outside",
    "studies.af_termination.outside:threshold_learner": "_compat.shims:threshold_learner",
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
    "pipeline.cohorts:published_label": "_compat.shims:published_label",
    **_each("pipeline.{}", "_compat.shims", "extraction view"),
    "pipeline.tables:trained_model": "_compat.shims:trained_model",
    "pipeline.config:schema": "pipeline.schema:schema",
    **_each("pipeline.config:{}", "studies.config:{}", "flatten descriptions"),
    **_each(
        "pipeline.catalog:{}",
        "studies.catalog:{}",
        "PUBLISHED_FILES NOTICES published_claims other_published published_values",
    ),
    "commands.cohort": "commands._starter_table",
}
