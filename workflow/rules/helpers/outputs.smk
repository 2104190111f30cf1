# The tables and figures that a rule makes, as each study's text.yaml lists them.

from snakemake.ioflags import update as kept_on_failure

from ecgrepro.studies.catalog import caption_file


def reported(path, name, kind, item):
    """An entry of `snakemake --report`."""
    title = page(name)["title"]
    labels = {"cohort": "{cohort}"} if "{cohort}" in path else {}
    caption = caption_file(name, kind, item)
    return report(path, caption=caption, category=title, subcategory=kind.title(), labels={**labels, "item": item})


def scorecard(path, item):
    return report(path, caption="../report/claims.rst", category="Scorecard", labels={"item": item})


def table_outputs(study):
    folder = f"{{run}}{study}/{{cohort}}"
    names = [*SHARED_TABLES, *page(study)["tables"]]
    files = {name: f"{name}.tsv" + ".gz" * (name in page(study).get("compressed", [])) for name in names}
    tables = {name: reported(f"results/{folder}/{file}", study, "tables", name) for name, file in files.items()}
    models = {
        f"model_{name}": kept_on_failure(f"results/{folder}/model-{name}.json") for name in STUDIES[study].methods
    }
    # Never committed, so that a fresh clone recomputes the tables that are.
    return {**tables, **models, "digest": f"work/digests/{folder}.tsv", "ranked": f"work/ranked/{folder}.npz"}


def figure_outputs(study):
    folder = f"{{run}}{study}/{{cohort}}"
    figures = {
        name: reported(f"reports/{folder}/{name}.png", study, "figures", name) for name in page(study)["figures"]
    }
    return {**figures, "drawn": touch(f"work/drawn/{folder}")}


def carry_over_outputs(study, cohort):
    listed, folder = carry_over(study)["cohorts"][cohort], f"{study}/{cohort}"
    names = [*["claims"] * ("claims" in listed), *listed["tables"], *listed["hidden"]]
    tables = {name: f"results/{folder}/{name}.tsv" for name in names}
    figures = {name: f"reports/{folder}/{name}.png" for name in listed.get("figures", [])}
    ranked = {"ranked": f"work/ranked/{folder}.npz"} if "claims" in listed else {}
    return {**tables, **figures, **ranked, "digest": f"work/digests/{folder}.tsv"}
