"""The filter, segment and features steps, and the files that they hand on."""

import re
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from release_records import record_for

from ecgrepro import Record, read_record
from ecgrepro._runtime.paths import HOME
from ecgrepro.errors import collected_warnings
from ecgrepro.io.cohort import Entry
from ecgrepro.io.formats import wfdb_pair
from ecgrepro.io.output import load_frames, write_json
from ecgrepro.pipeline.extraction import extract_shard
from ecgrepro.pipeline.plan import MAIN, Plan
from ecgrepro.pipeline.shards import Shard
from ecgrepro.simulate.rhythms import sinus_rhythm
from ecgrepro.studies.registry import STUDIES

QUICK = {"frequency_step": 8, "segment_seconds": 10, "rate": 250}


def run_steps(name, folder, records, **changes):
    """Through files, as the scripts do."""
    study, entries = STUDIES[name], []
    for line, record in enumerate(records):
        wfdb_pair.write(record, folder / f"r{line}.hea")
        entries.append(Entry("", str(folder / f"r{line}.hea"), line=line, record=f"../a b{line}"))
    write_json({"entries": [asdict(entry) for entry in entries]}, folder / "cohort.json")
    shard, settings = Shard(folder / "cohort.json", "1of1"), QUICK | changes
    first, second, third = (study.settings(step).of(settings) for step in ("filter", "segment", "features"))
    filtering, segmenting = study.module("filter"), study.module("segment")
    shard.filter(filtering.filter_record, first, filtering.stretch_needed, folder / "f")
    shard.segment(segmenting.segment_record, second, (filtering.Filtered, folder / "f"), folder / "s")
    shard.measure(study.module("features").measure_record, third, (segmenting.Segments, folder / "s"), folder / "x.npz")
    return load_frames(folder / "x.npz"), extract_shard(name, entries, settings)


@pytest.mark.parametrize("study", STUDIES)
def test_files_lose_nothing_and_their_signals_open(study, tmp_path):
    through_files, in_memory = run_steps(study, tmp_path, [record_for(study, 1)])
    assert "reason" not in in_memory
    pd.testing.assert_frame_equal(through_files, in_memory, check_exact=True)
    [path] = (tmp_path / "f").iterdir()
    with np.load(path) as arrays:
        np.testing.assert_array_equal(read_record(path).signal, arrays["signal"])


def test_an_exclusion_reaches_the_last_step_with_its_reason(tmp_path):
    rows, _ = run_steps("wpw_side", tmp_path, [record_for("wpw_side", 1)], least_snr=99)
    assert rows["reason"].str.endswith("is not over 99 dB").tolist() == [True]


@pytest.mark.parametrize(
    "study", [name for name in STUDIES if "skip_bad" in STUDIES[name].settings("segment").model_fields]
)
def test_a_stretch_of_noise_is_skipped_and_noted(study, tmp_path):
    record = record_for(study, 1)
    if record.seconds < 20:
        record = sinus_rhythm(1, seconds=20).record
    signal, (start, stop) = record.signal.copy(), np.round(np.array([1, 8]) * record.fs).astype(int)
    signal[start:stop] = np.random.default_rng(0).normal(0, 1, signal[start:stop].shape)
    noisy, quick = Record(signal, record.fs, record.leads), {"seconds": 20, "least_snr": -99}
    with collected_warnings():
        skipping, _ = run_steps(study, tmp_path, [noisy], **quick)
    [seconds] = skipping["reason"].str.extract(r"skipped (\d+) of", expand=False).dropna().astype(int)
    assert 5 <= seconds <= 10
    with collected_warnings():
        keeping, _ = run_steps(study, tmp_path, [noisy], skip_bad=False, **quick)
    means = [
        rows.select_dtypes("floating").mean().drop(["segment", "beat"], errors="ignore") for rows in (keeping, skipping)
    ]
    assert (means[0] - means[1]).abs().max() > 1e-6


@pytest.mark.parametrize(
    ("change", "kept"),
    [
        ({"features": {"highpass": 1}}, []),
        ({"features": {"esn": {"neurons": 30}}}, ["filtered"]),
        ({"features": {"renyi_order": 2}}, ["filtered", "segments"]),
        ({"evaluation": {"folds": 3}}, ["filtered", "segments", "features"]),
    ],
)
def test_a_setting_changes_its_own_step_and_those_after(change, kept):
    no_sweeps = {"sweeps": dict.fromkeys(STUDIES)}
    before, after = (
        Plan(no_sweeps | {"af_termination": block}).analysis(MAIN, "af_termination", "aftdb") for block in ({}, change)
    )
    assert [step for step in before.folders if before.folders[step] == after.folders[step]] == kept


@pytest.mark.parametrize("study", [name for name in STUDIES if (HOME / "scripts" / name).is_dir()])
def test_a_study_reads_in_running_order_from_rule_to_script_to_function(study):
    text = (HOME / f"workflow/rules/{study}.smk").read_text()
    steps = ["download", "filter", "segment", "features", "tables", "figures"]
    assert re.findall(rf'^rule {study}_(\w+):\n    """', text, re.MULTILINE)[:6] == steps
    for script in re.findall(r'"\.\./\.\./(scripts/.*)"', text):
        assert f"from ecgrepro.studies.{study}." in (HOME / script).read_text()
