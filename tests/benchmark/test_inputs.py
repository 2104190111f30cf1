"""Each way to give features or an estimator gets the right score, or a message that names the cause.

Any other warning fails a test, so the sound calls are also shown to be free of them.
"""

import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import make_column_transformer
from sklearn.feature_selection import RFECV
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score, make_scorer
from sklearn.model_selection import FixedThresholdClassifier, GridSearchCV, GroupKFold, KFold
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.tree import DecisionTreeClassifier, ExtraTreeClassifier
from small_tasks import NAMES, NOISE, RECORDS, TELLING, Y, accuracy, answers, entries_of, for_each, scored, small_task

from ecgrepro import InputError, InputWarning, Record
from ecgrepro.benchmark.features import users_method

PLAIN, TABLE = LogisticRegression(), small_task().table
NAMED = TELLING.assign(record=NAMES).sample(frac=1, random_state=0)
STRIPS = np.array([record.signal[1:200].T for record in small_task().records()])
TRAINED = DecisionTreeClassifier().fit(NOISE.to_numpy(), Y)


def saved(table, **options):
    return pd.read_csv(io.StringIO(table.to_csv(**options)))


def after(step):
    return make_pipeline(FunctionTransformer(step), PLAIN)


SPREADS = after(lambda signals: np.array([signal.std(axis=-1) for signal in signals]).reshape(len(signals), -1))


class BaseFirst(BaseEstimator, ClassifierMixin):
    def fit(self, x, y):
        self.model_, self.classes_ = LogisticRegression().fit(x, y), np.unique(y)
        return self

    def predict(self, x):
        return self.model_.predict(x)


class Guessing(BaseFirst):
    def predict(self, x):
        return np.random.randint(2, size=len(x))  # noqa: NPY002


class TwoColumns(BaseFirst):
    def decision_function(self, x):
        return np.log(self.model_.predict_proba(x))


SOUND = {
    "table": (PLAIN, TELLING),
    "series": (PLAIN, NAMED.groupby("record")["a"].mean()),
    "file_index": (PLAIN, TELLING.set_index(TABLE["record"].rename("file") + ".txt").sort_index()),
    "index_of_two_levels": (PLAIN, NAMED.assign(window=0).set_index(["window", "record"])),
    "patient_index": (PLAIN, TELLING.set_index(TABLE["subject"].rename("patient")).sort_index()),
    "numbered_records": (PLAIN, saved(NAMED, index=False)),
    "keyed_by_record": (PLAIN, dict(sorted(zip(NAMES, TELLING.to_numpy(), strict=True)))),
    "structured_array": (PLAIN, NAMED.to_records(index=False)),
    "the_tasks_own_columns": (PLAIN, saved(TABLE.join(TELLING), index=False)),
    **{f"named_{name}": (PLAIN, TELLING.rename(columns={"a": name})) for name in ("split", "label", "subject", "row")},
    "by_name": (after(lambda table: table[["a"]]), TELLING),
    "by_position": (after(lambda array: array[:, :1]), TELLING),
    "one_row_table": (
        make_pipeline(make_column_transformer((StandardScaler(), ["a"])), PLAIN),
        for_each(lambda row: row.to_frame().T),
    ),
    "three_axes": (SPREADS, STRIPS),
    "signals_of_any_length": (SPREADS, lambda record: record.signal[1:].T),
    "windows_of_signal": (SPREADS, lambda record: record.signal[1:181].reshape(3, 60, 2).transpose(0, 2, 1)),
    "windows": (PLAIN, for_each(lambda row: pd.DataFrame({"a": row["a"] + np.arange(2 + row.name % 3) / 100}))),
    "as_many_windows_each": (PLAIN, for_each(lambda row: row.to_numpy() + np.arange(3)[:, None] / 100)),
    "inner_groups": (GridSearchCV(PLAIN, {"C": [1]}, cv=GroupKFold(2)), TELLING),
    "inner_groups_of_a_step": (make_pipeline(RFECV(PLAIN, step=2, cv=GroupKFold(2)), PLAIN), TELLING),
    "label_names": (LogisticRegression(class_weight={"normal": 1, "paf": 2}), TELLING),
    "label_name_of_a_scorer": (
        GridSearchCV(PLAIN, {"fit_intercept": [False, True]}, cv=2, scoring=make_scorer(f1_score, pos_label="paf")),
        TELLING[["a"]] + 1,
    ),
    "base_first": (BaseFirst(), TELLING),
}
DOUBTED = {
    "row_numbers": (PLAIN, saved(NOISE), "'Unnamed: 0' only counts the rows"),
    "scaled_row_numbers": (PLAIN, np.c_[NOISE, np.linspace(0, 1, RECORDS)], "number 3 only counts the rows"),
    "label_copy": (PLAIN, NOISE.assign(y=np.r_[np.nan, Y[1:]]), "'y' equals the label"),
    "dummy_columns": (PLAIN, NOISE.join(pd.get_dummies(TABLE["label"])), "'normal', 'paf' equals the label"),
    "mostly_missing": (PLAIN, for_each(lambda row: {f"a{row.name}": row["a"]}), "96% of the features' cells"),
    "only_missing": (PLAIN, lambda record: [np.nan], "100% of the features' cells"),
    "frozen": (CalibratedClassifierCV(FrozenEstimator(TRAINED), cv=2), NOISE.to_numpy(), "not trained again"),
    "fitted_in_a_function": (after(lambda x: TRAINED.predict_proba(x)), NOISE.to_numpy(), "not trained again"),
    "leads_joined": (GaussianNB(), STRIPS, "2 × 199, so each was joined"),
}
REFUSED = {
    "none": (None, "features must be the name of one of our methods"),
    "clashing_names": (for_each(lambda row: {"rr": [row["b"], row["a"]], "rr1": row["c"]}), "two .* named 'rr1'"),
    "unknown_index": (TELLING.set_axis([f"x{n:02}" for n in range(RECORDS)]), "names no record"),
    "other_labels": (TABLE[["label"]].join(TELLING).sort_values("b", ignore_index=True), "'label' contradicts"),
    "missing_record": (NAMED[NAMED["record"] != "107"], "no row for the record 107"),
    "other_lengths": (lambda record: record.signal[:, 0], "the features differ in shape"),
}


@pytest.mark.parametrize("case", SOUND)
def test_a_telling_feature_scores_in_full(case):
    assert accuracy(*SOUND[case]) == 1


def test_noise_scores_near_chance_with_no_warning():
    assert 0.25 < accuracy(DecisionTreeClassifier(), NOISE) < 0.75


@pytest.mark.parametrize("case", DOUBTED)
def test_a_doubt_is_a_warning(case):
    *call, words = DOUBTED[case]
    with pytest.warns(InputWarning, match=words):
        answers(*call)


def test_a_doubt_stays_with_the_result():
    with pytest.warns(InputWarning):
        result = scored(PLAIN, saved(NOISE))
    assert "only counts the rows" in str(result)
    assert "only counts the rows" in result.methods_text()


@pytest.mark.parametrize("case", REFUSED)
def test_features_that_cannot_be_read_are_refused(case):
    with pytest.raises(InputError, match=REFUSED[case][1]):
        answers(PLAIN, REFUSED[case][0])


@pytest.mark.parametrize(
    "estimator",
    [
        CalibratedClassifierCV(GaussianNB(), cv=KFold(2, shuffle=True)),
        GridSearchCV(Pipeline([("last", PLAIN)]), {"last": [ExtraTreeClassifier()]}, cv=2),
        Guessing(),
    ],
    ids=["folds", "grid", "shared_generator"],
)
def test_the_seed_fixes_every_random_part(estimator):
    task = small_task(entries=entries_of(splits=("train", "train", "test")))
    first, again, other = (answers(estimator, NOISE, task, seed)["score"].tolist() for seed in (0, 0, 1))
    assert first == again != other


def test_the_callers_random_numbers_are_left_alone():
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    scored(Guessing(), NOISE)
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002


@pytest.mark.parametrize(("threshold", "called"), [(0.001, "paf"), (0.999, "normal")])
def test_a_classifiers_own_threshold_counts_for_a_patient(threshold, called):
    task = small_task("event_1", entries_of(a_patient=2))
    table = answers(FixedThresholdClassifier(PLAIN, threshold=threshold), TELLING, task)
    assert table["predicted"].tolist() == [called] * (RECORDS // 2)


def test_a_score_for_each_class_is_read_as_their_difference():
    np.testing.assert_allclose(answers(TwoColumns(), NOISE)["score"], answers(PLAIN, NOISE)["score"], atol=1e-9)


def test_no_patients_windows_are_on_both_sides_of_any_split():
    class Watching(BaseFirst):
        def fit(self, x, y):
            self.seen_ = set(np.asarray(x)[:, 1])
            return super().fit(x, y)

        def score(self, x, y):
            overlaps.append(self.seen_ & set(np.asarray(x)[:, 1]))
            return 0.0

        def predict(self, x):
            if len(x) > 2:  # the first fit is tried on two of its own rows
                self.score(x, None)
            return super().predict(x)

    overlaps, windows = [], for_each(lambda row: [[row["a"] + at, np.sin(row.name // 2)] for at in range(3)])
    search = GridSearchCV(Pipeline([("last", Watching())]), {}, cv=GroupKFold(2), scoring=lambda m, x, y: m.score(x, y))
    table = answers(search, windows, small_task(entries=entries_of(a_patient=2)))
    assert overlaps == [set()] * 6
    assert sorted(table["record"]) == sorted(NAMES)


def test_windows_are_pooled_as_asked():
    class Reading(BaseFirst):
        def decision_function(self, x):
            return np.asarray(x)[:, 0]

        def predict(self, x):
            return self.decision_function(x) > 0

    def calls(values):
        pools = ("mean", "max", "majority")
        return [set(answers(Reading(), lambda _: np.c_[values], pool=pool)["predicted"]).pop() for pool in pools]

    assert calls([-1, -1, 9]) == ["paf", "paf", "normal"]
    assert calls([1, 1, -9]) == ["normal", "paf", "paf"]


def test_raw_signals_take_little_more_memory_than_their_samples():
    task, shape = small_task(), (20_000, 2)
    task.records = lambda: (Record(np.full(shape, float(at)), 128, ("I", "II")) for at in range(RECORDS))
    tracemalloc.start()
    method = users_method(SPREADS, task, lambda record: record.signal.T, "yours", 0)
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    values = method.classifier.inputs.values
    assert values.shape == (RECORDS, 2, 20_000)
    assert held < 1.1 * values.nbytes
    assert peak < 2.2 * values.nbytes


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
def test_a_time_series_classifier_of_another_library_takes_windows_of_signal():
    pytest.importorskip("sktime")
    from sktime.classification.distance_based import KNeighborsTimeSeriesClassifier

    def windows(record):
        return np.abs(record.signal[1:181]).reshape(2, 90, 2).transpose(0, 2, 1)

    result = scored(KNeighborsTimeSeriesClassifier(distance="euclidean"), windows)
    assert result.score == 1
    assert "sktime" in result.versions
    assert "24 records gave 48 windows" in str(result)
