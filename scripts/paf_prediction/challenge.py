"""Score the frozen models on the 2001 test set, and store them with how they did there."""

from typing import Any

from ecgrepro.evaluation.run import Runner
from ecgrepro.io.output import read_json, write_json
from ecgrepro.pipeline.step import step
from ecgrepro.pipeline.tables import write_findings
from ecgrepro.studies.paf_prediction.carry_over import challenge_claims, events_table, shortcut_claim, with_performance
from ecgrepro.studies.paf_prediction.tables import feature_table
from ecgrepro.studies.rows import load_entries, load_features

snakemake: Any

with step(snakemake.log[0]):
    files, output = snakemake.input, snakemake.output
    rows, _ = load_features(load_entries(files.cohort), files.features)
    paper, best, pooled = map(read_json, (files.paper, files.best, files.pooled))
    classifiers = {
        "paper": paper["classifier"],
        "best": best["classifier"],
        "best_from_times": best["classifier"] and pooled,
    }
    trained = {method: model for method, model in classifiers.items() if model}
    afpdb, _ = load_features(load_entries(files.learning_cohort), files.learning_features)
    claims_made = [*challenge_claims(rows, trained), shortcut_claim(rows, afpdb)]
    findings = Runner(seed=0).run(claims_made)  # nothing here is random
    findings.tables |= {"events": events_table(findings), "features": feature_table(rows)}
    claims = write_findings(
        "paf_prediction", "afpdb_test", findings, dict(output.items()), checked=[findings.tables["features"]]
    )
    if best["classifier"]:
        best["classifier"]["from_times"] = pooled | {"cohort": "afpdb, ltafdb and nsr2db"}
    for model, path in ((paper, output.paper), (best, output.best)):
        write_json(with_performance(model, claims), path, indent=None)
