"""Cut windows from one shard of the Holter records, and take each through the three steps."""

from pathlib import Path
from typing import Any

import pandas as pd

from ecgrepro._runtime.progress import progress
from ecgrepro.io.output import save_frame
from ecgrepro.pipeline.step import step
from ecgrepro.studies.paf_prediction.holter import holter_rows
from ecgrepro.studies.paf_prediction.settings import FeatureSettings, HolterSettings

snakemake: Any

with step(snakemake.log[0]):
    features, settings = FeatureSettings.of(snakemake.params.features), HolterSettings.of(snakemake.params.settings)
    records = progress(snakemake.params.records, "Holter records", "record")
    rows = pd.DataFrame([row for path, label in records for row in holter_rows(Path(path), label, features, settings)])
    names = rows["subject"] + "@" + rows["start"].map("{:.0f}".format) + "-" + rows["end"].map("{:.0f}".format)
    save_frame(rows.assign(record=names), snakemake.output[0])
