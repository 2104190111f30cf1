"""A run under other settings than the defaults lists them."""

import json
import shutil

import pytest

from ecgrepro._runtime.paths import HOME
from ecgrepro.pipeline import changes
from ecgrepro.pipeline.plan import DEMO, MAIN, Plan

OWN = {"cohorts": {"mine": {"study": "wpw_side", "table": "mine.csv"}}}


def listed(overrides, run):
    plan = Plan(overrides | OWN)
    config = json.loads(json.dumps(plan.configs[run]))
    return changes.changed_settings(config, [analysis.identity for analysis in plan.reported(run)])


@pytest.mark.parametrize("run", [MAIN, DEMO, "cohorts/mine/"])
def test_what_changes_no_result_is_not_listed(run):
    unreported = {"mine": {"study": "wpw_side", "claim": "lo_sfs"}}
    assert listed({"mirror": "here", "data_dir": "there", "records_a_job": 3, "sweeps": unreported}, run) == []


def test_each_run_lists_the_changes_that_reach_it():
    changed = {"seed": "2", "validation": {"mitdb": [100]}, "af_termination": {"features": {"seconds": 30}}}
    seed, seconds = "seed: 2 (default: 0)", "af_termination.features.seconds: 30 (default: 60)"
    assert set(listed(changed, MAIN)) == {seed, seconds, "validation.mitdb: [100] (default: a list of 44)"}
    assert set(listed(changed, DEMO)) == {seed, seconds}
    assert listed(changed, "cohorts/mine/") == [seed]


def test_a_subset_of_a_public_cohort_is_listed_but_other_line_ends_are_not(tmp_path, monkeypatch):
    shutil.copytree(HOME / "config", tmp_path / "config")
    monkeypatch.setattr(changes, "HOME", tmp_path)
    subset, windows = tmp_path / "config/cohorts/aftdb.tsv", tmp_path / "config/cohorts/afpdb.tsv"
    subset.write_text("".join(subset.read_text().splitlines(keepends=True)[:20]))
    windows.write_bytes(windows.read_bytes().replace(b"\n", b"\r\n"))
    assert listed({}, MAIN) == ["config/cohorts/aftdb.tsv: edited"]
