# The inputs and parameters of a rule, from the plan.

from ecgrepro.pipeline.code_digest import code_digest


def code(script, *modules):
    """Return a parameter that changes with the code behind a script, and with these `modules` that it loads lazily."""
    return code_digest(HOME / f"scripts/{script}.py", *(f"ecgrepro.{name}" for name in modules))


def scoring_code(script, study):
    """Return `code` for a script that scores a study, whose claims, methods and tables are loaded by name."""
    return code(script, *STUDIES[study].scoring_modules)


def keyed(wildcards):
    return plan.by_key[wildcards.key]


def own_analysis(cohort):
    return plan.runs[f"cohorts/{cohort}/"][0]


def step_params(script):
    """Return the parameters of a filter, segment or features rule. Its wildcard is a digest of its settings."""
    step = script.rpartition("/")[2]
    return {"settings": lambda wildcards: plan.step_settings[wildcards[step]], "code": code(script)}


def planned(study, wildcards):
    """Return this cohort's planned analysis, or None if another rule handles it."""
    return next((a for a in plan.runs[wildcards.run] if (a.study, a.cohort) == (study, wildcards.cohort)), None)


def analysis_inputs(study, *steps):
    """Return the checked cohort, its features, and the files of these earlier steps."""

    def inputs(wildcards):
        if not (analysis := planned(study, wildcards)):
            # An input that cannot be made sends Snakemake on to the other rule.
            return {"cohort": f"no cohort named {wildcards.cohort}"}
        earlier = {step: analysis.shard_paths(step) for step in steps}
        if analysis.kind == "own" and STUDIES[study].methods and not steps:
            earlier["classes"] = f"work/classes/{analysis.cohort}"
        return {"cohort": analysis.checked, "features": analysis.features, **earlier}

    return unpack(inputs)


def analysis_params(script):
    """Return the parameters of a rule that takes a whole cohort."""
    study, _, step = script.partition("/")
    return {
        "settings": planned_settings(study),
        "code": scoring_code(script, study) if step == "evaluate" else code(script),
    }


def planned_settings(study):
    def settings(wildcards):
        analysis = planned(study, wildcards)
        return analysis and view_settings(analysis)

    return settings


def plain_step_params(study, step):
    """Return `step_params` for a study without rules of its own. Its script loads the study's modules by name."""
    settings = lambda wildcards: plan.step_settings[wildcards[step]]
    return {
        "study": study,
        "step": step,
        "settings": settings,
        "code": code("any_study/step", f"studies.{study}.{step}"),
    }


def plain_analysis_params(study, script):
    modules = STUDIES[study].scoring_modules if script == "evaluate" else [f"studies.{study}.figures"]
    return {"settings": planned_settings(study), "code": code(f"any_study/{script}", *modules)}


def view_settings(analysis):
    return {
        "identity": analysis.identity,
        "features": analysis.feature_settings,
        "evaluation": analysis.evaluation_settings,
    }


def planted(wildcards):
    return plan.controls[wildcards.study][wildcards.reading]


def own_method(name, config):
    """Return the config's entry for a user's method, with a digest that changes with its code."""
    return {**config["own_methods"][name], "code": plan.own_digests[name]}


def sweep_variants(wildcards):
    return [
        {
            "number": variant.number,
            "choices": variant.choices,
            "is_default": variant.is_default,
            "evaluation": variant.analysis.evaluation_settings,
            "own_methods": {name: own_method(name, variant.analysis.config) for name in variant.own_methods},
        }
        for variant in plan.sweep_groups(wildcards.sweep)[wildcards.key]
    ]


def recorded_config(run):
    """Without the place that the data came from, which changes no result."""
    return {key: value for key, value in plan.configs[run].items() if key not in ("mirror", "download")}


def validation_module(wildcards):
    check = page("validation")["tables"][wildcards.check]
    return f"validation.{check.get('module', wildcards.check)}"


def validation_settings(run, check):
    study = page("validation")["tables"][check]["study"]
    uses_config = page("validation")["tables"][check].get("configured")
    return next(a.feature_settings for a in plan.runs[run] if a.study == study) if uses_config else {}


def checked_with(wildcards):
    """Return the parts of a study that checking a cohort loads. Only a user's records are held to its premises."""
    return ("cohorts", "premises") if keyed(wildcards).kind == "own" else ("cohorts",)


def ranked_files(wildcards):
    """Return the file of the predictions behind the claims, for each of a study's task cohorts that has claims."""
    run, study = wildcards.run, wildcards.study
    further = [name for name, listed in carry_over(study)["cohorts"].items() if "claims" in listed]
    cohorts = [a.cohort for a in plan.task_cohorts(run, study) if a in plan.runs[run] or a.cohort in further]
    return {cohort: f"work/ranked/{run}{study}/{cohort}.npz" for cohort in cohorts}
