# The files behind each target.

import csv


def carry_over_files(studies):
    outputs = [carry_over_outputs(study, cohort) for study in studies for cohort in carry_over(study)["cohorts"]]
    return [path for files in outputs for path in files.values()]


def shipped_models(studies):
    return [path for study in studies for path in carry_over(study)["shipped"].values()]


def frozen_tasks(run):
    """Return the files, one for each study, that ship with the frozen tasks. Only the main run has them."""
    studies = [study for study, method in ranked_methods(run) if (run, method) == (MAIN, "ours")]
    return [f"work/leaderboard/{study}/frozen.json.gz" for study in studies]


def analysis_files(run, analyses):
    """Everything that these analyses make."""
    paths = []
    for analysis in analyses:
        made = [*table_outputs(analysis.study).values(), *figure_outputs(analysis.study).values()]
        folder = f"{{run}}{analysis.study}/{{cohort}}"
        made += [path.format(folder=folder) for path in page(analysis.study).get("files", [])]
        paths += [str(path).format(run=run, cohort=analysis.cohort) for path in made]
    return paths


def validation_files(run, studies):
    """Checks of the shared tools. Those that need public data belong to the main run."""
    checks = page("validation")["tables"].items()
    names = [
        name
        for name, check in checks
        if check["study"] in studies and (run == MAIN or check.get("demo") and run == DEMO)
    ]
    return [path for name in names for path in (f"results/{run}validation/{name}.tsv", f"work/digests/{run}{name}.tsv")]


def run_files(run):
    analyses = plan.reported(run)
    studies = list(dict.fromkeys(analysis.study for analysis in analyses))
    return analysis_files(run, analyses) + carry_over_files(studies * (run == MAIN)) + validation_files(run, studies)


def run_digests(run):
    return [path for path in run_files(run) if path.startswith("work/digests/")]


def run_targets(*runs):
    pages = ("results/{run}claims.tsv", "reports/{run}index.html", "reports/{run}README.md")
    return [path for run in runs for path in [*run_files(run), *expand(pages, run=run)]]


def study_analyses(study):
    return [analysis for analysis in plan.runs[MAIN] if analysis.study == study]


def study_files(study):
    return analysis_files(MAIN, study_analyses(study)) + validation_files(MAIN, [study])


def study_targets(study):
    own = [run for run in plan.own_runs if plan.runs[run][0].study == study]
    made = [*study_files(study), *carry_over_files([study]), *study_leaderboard_files(study)]
    return [*made, f"reports/{study}/index.html", *run_targets(*own)]


def own_methods_of(study):
    return [f"own-{name}" for name, spec in plan.config["own_methods"].items() if spec["study"] == study]


def study_rankings(study):
    return [f"work/leaderboard/{study}/{name}.tsv" for name in ("ours", *own_methods_of(study))]


def study_leaderboard_files(study):
    """A study's own target ranks its methods only if the user has one for it."""
    return [f"results/{study}/leaderboard.tsv", f"reports/{study}/leaderboard.png"] if own_methods_of(study) else []


def control_files():
    studies = plan.config["studies"]
    return [f"work/controls/{study}/{reading}.tsv" for study in studies for reading in plan.controls[study]]


def real_control_files():
    analyses = [a for a in plan.reported(MAIN) if a.kind == "paper" and "controls" in page(a.study)["tables"]]
    return [f"results/{a.study}/{a.cohort}/controls.tsv" for a in analyses]


def run_controls(run):
    return ["results/controls.tsv"] if run == MAIN else []


def sweep_scores(sweep):
    return [f"work/sweeps/{sweep}/{key}.tsv" for key in plan.sweep_groups(sweep)]


def curve_sweeps(run):
    return plan.active_sweeps(in_report=True) if run == MAIN else []


def ranked_methods(run):
    """Return the study and name of each method on a run's leaderboard. The name `ours` stands for all of ours.

    Outside the main run, a study is ranked only if the user has a method for it.
    """
    own = [(spec["study"], f"own-{name}") for name, spec in plan.config["own_methods"].items()]
    studies = [a.study for a in plan.reported(run) if STUDIES[a.study].methods]
    ranked = [study for study in dict.fromkeys(studies) if run == MAIN or study in dict(own)]
    return [(study, "ours") for study in ranked] + [pair for pair in own if pair[0] in ranked]


def leaderboard_files(run):
    return [f"results/{run}leaderboard.tsv", f"reports/{run}leaderboard.png"] if ranked_methods(run) else []


def analysis_tables(analysis):
    return [str(path).format(run=MAIN, cohort=analysis.cohort) for path in table_outputs(analysis.study).values()]


def explained_studies():
    """Return the studies whose papers publish a score."""
    rows = csv.DictReader(Path(PUBLISHED_FILES[0]).read_text(encoding="utf-8").splitlines(), delimiter="\t")
    publishing = {row["study"] for row in rows if row["published"]}
    return [study for study in plan.config["studies"] if STUDIES[study].methods and study in publishing]


def explanation_files(run):
    return ["results/explanations.tsv", "results/arithmetic.tsv"] if run == MAIN and explained_studies() else []
