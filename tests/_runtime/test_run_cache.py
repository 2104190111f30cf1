"""Work that the jobs of one run share."""

import numpy as np
import pandas as pd
import pytest

from ecgrepro._runtime.run_cache import FOLDER_VARIABLE, once_a_run
from ecgrepro.errors import InputError, collected_warnings, warn
from ecgrepro.io.cohort import Entry
from ecgrepro.studies.af_termination.features import extract


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    return tmp_path


def counted():
    calls = []

    @once_a_run
    def running_sum(x, start=0):
        calls.append(x)
        if start < 0:
            raise InputError("negative")
        warn("a note")
        return start + np.cumsum(x)

    return running_sum, calls


def test_only_equal_arguments_share_a_result_and_each_call_warns(folder):
    running_sum, calls = counted()
    x = np.arange(6.0).reshape(2, 3)
    # All but the last have the bytes of x.
    arrays = [x, x.reshape(3, 2), x.T, x.view(np.int64), x + 1e-15]
    for _ in range(2):
        for array in arrays:
            with collected_warnings() as notes:
                np.testing.assert_array_equal(running_sum(array.copy("K")), np.cumsum(array))
                np.testing.assert_array_equal(running_sum(array, start=1), 1 + np.cumsum(array))
            assert notes == ["a note"]
    assert len(calls) == 2 * len(arrays)


def test_a_call_is_the_same_however_its_arguments_are_spelled(folder):
    running_sum, calls = counted()
    with collected_warnings():
        sums = [running_sum([1, 2]), running_sum([1, 2], 0), running_sum(start=0, x=[1, 2])]
    assert [own[-1] for own in sums] == [3, 3, 3]
    assert len(calls) == 1


def test_an_error_is_raised_for_every_caller(folder):
    running_sum, _ = counted()
    for _ in range(2):
        with pytest.raises(InputError, match="negative"):
            running_sum([1], -1)


@pytest.mark.parametrize("place", ["", "file/folder"])
def test_without_a_usable_folder_the_work_is_done_each_time(place, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    monkeypatch.setenv(FOLDER_VARIABLE, place)
    running_sum, calls = counted()
    with collected_warnings():
        assert [running_sum([1, 2])[-1] for _ in range(2)] == [3, 3]
    assert len(calls) == 2


def test_af_variants_give_the_same_bits_with_and_without_reuse(sinus, tmp_path, monkeypatch):
    base = {
        "methods": ["paper"],
        "comparator": False,
        "endings": False,
        "outside_methods": False,
        "segment_seconds": None,
        "reservoirs": 1,
    }
    same_maps = [{}, {"concentration": "usual"}, {"renyi_normalised": False}]
    other_maps = [{"renyi_order": 2}, {"entropy_m": 3}, {"entropy_r": 0.1}, {"band": [2, 30]}, {"frequency_step": 3}]

    def features(variants):
        settings = [base | {"frequency_step": 8} | changes for changes in variants]
        return pd.DataFrame([row for each in settings for row in extract(sinus.record, Entry("", ""), each)])

    alone = features([*same_maps, *other_maps, {"seed": 1}])
    assert not alone.duplicated().any()
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    shared = features(same_maps)
    assert len(list(tmp_path.iterdir())) == 5  # the beats, their quality, the f-waves, and a map for each lead
    shared = pd.concat([shared, features([*other_maps, {"seed": 1}])], ignore_index=True)
    pd.testing.assert_frame_equal(shared, alone, check_exact=True)
