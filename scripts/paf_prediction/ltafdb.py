"""Score afpdb's models on the Holter windows, slide them over whole days, and train `best` from times on everything."""

from pathlib import Path
from typing import Any

import pandas as pd

from ecgrepro.evaluation.run import Runner, train
from ecgrepro.io.output import load_frames, read_json, write_json
from ecgrepro.pipeline.step import step
from ecgrepro.pipeline.tables import write_findings
from ecgrepro.plots.style import save
from ecgrepro.studies.paf_prediction.alarms import curves_at, watch_claims, watched_rows
from ecgrepro.studies.paf_prediction.carry_over import WINDOWS, holter_claims, holter_tables, pooled_rows
from ecgrepro.studies.paf_prediction.holter_figures import alarm_figure, day
from ecgrepro.studies.paf_prediction.methods import best
from ecgrepro.studies.paf_prediction.settings import EvaluationSettings
from ecgrepro.studies.rows import load_entries, load_features

snakemake: Any

with step(snakemake.log[0]):
    files, settings = snakemake.input, EvaluationSettings.of(snakemake.params.settings)
    afpdb, _ = load_features(load_entries(files.cohort), files.features)
    rows = load_frames(*files.windows).sort_values(["subject", "use", "end", "start"], ignore_index=True)
    paper, strongest = (read_json(path)["classifier"] for path in (files.paper, files.best))
    frozen = {"paper": paper, "best": strongest and strongest["from_times"]}
    trained = {name: model for name, model in frozen.items() if model}
    findings = Runner(settings.seed).run(holter_claims(rows, afpdb, trained, settings))
    findings.tables, slides = holter_tables(findings, rows, settings)
    learning = pooled_rows(rows, afpdb)
    findings.tables["features"] = rows[rows["label"] != ""].set_index(["record", "subject", "label"]).reset_index()
    paths = [Path(path) for path, label in snakemake.params.records if label != "normal"]
    watched = pd.concat([watched_rows(path, settings.holter) for path in paths], ignore_index=True)
    findings.tables["alarm_curve"] = curves = pd.concat(
        curves_at(minutes, Runner(settings.seed).run(watch_claims(watched, frozen["best"], minutes)), settings.holter)
        for minutes in settings.holter.watch_horizons_minutes
    ).reset_index(drop=True)
    save(alarm_figure(curves), snakemake.output.warnings)
    checked = [findings.tables[name] for name in ("features", "alarms")] + [curves.add_prefix("curve_")]
    write_findings("paf_prediction", "ltafdb", findings, dict(snakemake.output.items()), checked=checked)
    pooled = train(WINDOWS, best.method(WINDOWS, learning, settings))
    write_json({"subjects": learning["subject"].nunique(), **pooled}, snakemake.output.pooled)
    save(day(slides, rows[rows["use"].isin(["episode", "burst"])]), snakemake.output.day)
