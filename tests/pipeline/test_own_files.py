"""A user's results are not replaced by another table's, do not go stale, and outlast a run that cannot succeed."""

import os
import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from ecgrepro import InputError
from ecgrepro.io.cohort import Entry
from ecgrepro.io.output import write_json
from ecgrepro.pipeline import contents
from ecgrepro.pipeline.classes import require_classes
from ecgrepro.pipeline.config import load_config
from ecgrepro.pipeline.plan import Analysis
from ecgrepro.pipeline.shards import Shard, gather_rows
from ecgrepro.pipeline.sharing import Presence, name_of_cohort
from ecgrepro.studies.registry import STUDIES
from ecgrepro.studies.rows import load_record


@pytest.fixture(autouse=True)
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cohort.csv").write_text("file,subject,label\na.txt,1,normal\nb.txt,2,distant\n")
    for name, interval in (("a.txt", 800), ("b.txt", 900)):
        Path(name).write_text(f"{interval}\n{interval + 10}\n" * 50)
        os.utime(name, ns=(10**18, 10**18))


def analysis():
    config = load_config({"cohorts": {"mine": {"study": "paf_prediction", "table": "cohort.csv"}}})
    return Analysis("paf_prediction", "mine", "own", config)


def test_tables_of_one_name_keep_their_own_folders():
    tables = [Path(folder, "cohort.csv") for folder in ("2023/ward", "2024/ward", "2025/ward")]
    names = [name_of_cohort(table, "wpw_side", {}) for table in tables]
    assert names[:2] == ["cohort-wpw_side", "ward_cohort-wpw_side"]
    assert len(set(names)) == 3
    assert [name_of_cohort(table.absolute(), "wpw_side", {}) for table in tables[::-1]] == names[::-1]


def test_a_folder_of_results_stays_with_the_table_that_made_it():
    made_from = {"config": {"cohorts": {"cohort-wpw_side": {"table": "old/cohort.csv"}}}}
    write_json(made_from, "results/cohorts/cohort-wpw_side/provenance.json")
    assert name_of_cohort(Path("new/cohort.csv"), "wpw_side", {}) == "new_cohort-wpw_side"
    assert name_of_cohort(Path("old/cohort.csv"), "wpw_side", {}) == "cohort-wpw_side"


def test_a_name_is_not_taken_from_the_config_or_from_results_of_unknown_origin():
    Path("results/cohorts/cohort-wpw_side").mkdir(parents=True)
    assert name_of_cohort(Path("new/cohort.csv"), "wpw_side", {}) == "new_cohort-wpw_side"
    assert name_of_cohort(Path("new/cohort.csv"), "fat_focus", {"cohort-fat_focus": {}}) == "new_cohort-fat_focus"


def test_only_the_last_of_two_runs_cleans_up():
    Path("spare").mkdir()
    first, second = Presence(), Presence()
    first.delete_if_alone(["spare"])
    assert Path("spare").exists()
    second.delete_if_alone(["spare"])
    assert not Path("spare").exists()


@pytest.mark.parametrize("settling", [0, 10**12])
def test_two_recordings_of_one_size_and_time_cannot_be_exchanged_unseen(settling, monkeypatch):
    monkeypatch.setattr(contents, "_SETTLING_NS", settling)
    before = analysis().file_states()
    for old, new in (("a.txt", "c.txt"), ("b.txt", "a.txt"), ("c.txt", "b.txt")):
        Path(old).rename(new)
    assert analysis().file_states() != before


def test_a_file_is_hashed_again_only_when_it_may_have_changed(monkeypatch):
    hashed, sha256 = [], contents.sha256
    monkeypatch.setattr(contents, "sha256", lambda path: hashed.append(path.name) or sha256(path))
    analysis().file_states()
    monkeypatch.setattr(contents, "_SETTLING_NS", 0)
    before = analysis().file_states()
    assert hashed == ["cohort.csv", "a.txt", "b.txt"] * 2  # the first time, they were too new to be trusted
    Path("a.txt").touch()
    assert analysis().file_states() == before
    assert hashed[6:] == ["a.txt"]


def test_beats_beside_a_header_count_as_part_of_the_recording():
    Path("cohort.csv").write_text("file,subject,label\nr.hea,1,normal\n")
    Path("r.hea").write_text("r 0 128\n")
    Path("r.atr").write_bytes(b"\1\4\0\0")
    before = analysis().file_states()
    Path("r.atr").write_bytes(b"\2\4\0\0")
    assert analysis().file_states() != before


def test_an_edited_table_is_read_again_in_the_same_process():
    assert len(analysis().entries) == 2
    Path("cohort.csv").write_text("file,subject,label\na.txt,1,normal\n")
    assert len(analysis().entries) == 1


@pytest.mark.parametrize("mishap", [lambda: Path("a.txt").unlink(), lambda: shutil.copy("b.txt", "a.txt")])
def test_a_recording_that_goes_or_changes_after_the_check_stops_the_step(mishap):
    entry = Entry("a.txt", "a.txt", record="a", sha256=contents.recording_digest(Path("a.txt")))
    write_json({"entries": [vars(entry)]}, "cohort.json")

    def filter_shard():
        Shard("cohort.json", "1of1").filter(lambda beats, *_: beats, None, lambda *_: None, "filtered")

    filter_shard()
    mishap()
    with pytest.raises(InputError, match=r"a\.txt: is missing or has changed"):
        filter_shard()


def test_a_missing_recording_is_not_cached_as_an_exclusion():
    entry = replace(Entry("gone.txt", "gone.txt"), sha256="as checked")
    with pytest.raises(InputError, match="is missing or has changed"):
        gather_rows(load_record, [entry])


@pytest.mark.parametrize(
    ("study", "labels", "excluded", "words"),
    [
        ("wpw_side", ["left"] * 6 + ["right"] * 3, 3, "no record of the class 'right' is left"),
        ("wpw_side", ["left"] * 6 + ["right"] * 3, 2, "the class 'right' has one subject"),
        ("wpw_side", ["left"] * 6 + ["right"] * 3, 9, "class 'right' is left.*class 'left' is left"),
        ("af_termination", ["S", "T"] * 6 + ["N"] * 3, 3, "no record of the class 'N' is left"),
    ],
)
def test_exclusions_that_leave_too_little_to_train_on_are_named(study, labels, excluded, words):
    listed = [Entry("", "", subject=str(n), record=f"r{n}", label=label) for n, label in enumerate(labels)]
    evaluation = load_config({})[study]["evaluation"] | {"seed": 0}
    view = SimpleNamespace(identity={"study": study, "cohort": "ward"}, evaluation=evaluation, listed=listed)
    view.entries, view.excluded = listed[:-1], {"r0": "a premise"}
    require_classes(STUDIES[study], view)
    view.entries = listed[:-excluded]
    with pytest.raises(InputError, match=f"(?s)'ward'.*{words}.*r0 was excluded: a premise"):
        require_classes(STUDIES[study], view)
