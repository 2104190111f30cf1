"""Score our methods, or one of the user's, on a study's tasks."""

from typing import Any

from ecgrepro.benchmark.leaderboard import our_rows, our_runs, tasks_on, users_rows
from ecgrepro.benchmark.shipped import pack
from ecgrepro.benchmark.task import Cohort
from ecgrepro.io.output import load_frames, write_table
from ecgrepro.pipeline.step import step
from ecgrepro.studies.rows import load_entries, load_features

snakemake: Any

with step(snakemake.log[0]):
    params, cohorts = snakemake.params, []
    for name, kind, checked, shards in params.cohorts:
        rows, _ = load_features(entries := load_entries(checked), shards)
        cohorts.append(Cohort(name, kind, entries, rows.copy))
    tasks = tasks_on(snakemake.wildcards.study, cohorts, params.settings)
    if params.own:
        table = users_rows(tasks, snakemake.wildcards.method, params.own)
    else:
        ranked = {name: load_frames(path) for name, path in params.ranked.items()}
        runs = {task.name: our_runs(task, ranked) for task in tasks}
        pack(tasks, runs, snakemake.output.frozen)
        table = our_rows(tasks, runs)
    write_table(table, snakemake.output[0])
