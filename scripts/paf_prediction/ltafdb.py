"""Score afpdb's models on the Holter windows, slide them over whole days, and train `best` from times on everything."""

from pathlib import Path
from typing import Any

import pandas as pd

from ecgrepro.io.output import load_frames, read_json, write_json
from ecgrepro.pipeline.step import step
from ecgrepro.pipeline.tables import write_findings
from ecgrepro.plots.style import save
from ecgrepro.studies.paf_prediction._alarm_figure import alarm_figure
from ecgrepro.studies.paf_prediction._watching import alarm_curves, watched_rows
from ecgrepro.studies.paf_prediction.carry_over import on_holters, pooled_rows
from ecgrepro.studies.paf_prediction.day import day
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
    findings, slides = on_holters(rows, afpdb, {name: model for name, model in frozen.items() if model}, settings)
    learning = pooled_rows(rows, afpdb)
    findings.tables["features"] = rows[rows["label"] != ""].set_index(["record", "subject", "label"]).reset_index()
    paths = [Path(path) for path, label in snakemake.params.records if label != "normal"]
    watched = pd.concat([watched_rows(path, settings.holter) for path in paths], ignore_index=True)
    findings.tables["alarm_curve"] = curves = alarm_curves(watched, frozen["best"], settings.holter, settings.seed)
    save(alarm_figure(curves), snakemake.output.warnings)
    checked = [findings.tables[name] for name in ("features", "alarms")] + [curves.add_prefix("curve_")]
    write_findings("paf_prediction", "ltafdb", findings, dict(snakemake.output.items()), checked=checked)
    write_json(
        {"subjects": learning["subject"].nunique(), **best.train(learning, settings.seed)}, snakemake.output.pooled
    )
    save(day(slides, rows[rows["use"].isin(["episode", "burst"])]), snakemake.output.day)
