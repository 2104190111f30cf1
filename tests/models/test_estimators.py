import json
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn import preprocessing
from sklearn.ensemble import AdaBoostClassifier, VotingClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Lasso, LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils.estimator_checks import check_estimator

from ecgrepro.models.boosting import BoostedTrees, StumpGrower
from ecgrepro.models.classifiers import MajorityVote
from ecgrepro.models.gpsr import gpsr
from ecgrepro.models.perceptron import Linearised, LMPerceptron
from ecgrepro.models.scaling import fit_scaling
from ecgrepro.models.selection import ForwardSelectionKNN
from ecgrepro.models.sparse import SparseClassifier
from ecgrepro.models.stored import layer_outputs, score, store
from ecgrepro.models.tuning import fit_logistic

MEMBERS = {
    "svm": SVC(),
    "mlp": LMPerceptron((6,), ("tanh",), max_iter=20),
    "adaboost": AdaBoostClassifier(DecisionTreeClassifier(max_depth=2), n_estimators=8, random_state=0),
}


def problem(seed=0, n=40, width=5):
    rng = np.random.default_rng(seed)
    y = np.arange(n) % 2
    return rng.normal(size=(n, width)) + np.outer(y, rng.random(width)), y


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "estimator", [MEMBERS["mlp"], BoostedTrees(8), ForwardSelectionKNN(), SparseClassifier()], ids=type
)
def test_scikit_learn_accepts_the_estimator(estimator):
    results = check_estimator(estimator, on_fail=None)
    assert [(r["check_name"], r["exception"]) for r in results if r["status"] == "failed"] == []


def test_the_sample_space_step_equals_the_textbook_step():
    (x, y), rng, activations = problem(n=8, width=3), np.random.default_rng(0), ["tanh", "logistic"]
    shapes = [(4, 5), (6, 3), (4, 1)]

    def layers(flat):
        return [part.reshape(shape) for part, shape in zip(np.split(flat, [20, 38]), shapes, strict=True)]

    def output(flat):
        return layer_outputs(layers(flat), activations, x)[-1][:, 0]

    w = rng.normal(size=42)
    jacobian = np.column_stack([(output(w + h) - output(w - h)) / 2e-6 for h in 1e-6 * np.eye(42)])
    expected = np.linalg.solve(jacobian.T @ jacobian + 0.1 * np.eye(42), jacobian.T @ (y - output(w)))
    step = Linearised(layers(w), activations, x, y).step(0.1)
    np.testing.assert_allclose(np.concatenate([part.ravel() for part in step]), expected, atol=1e-7)


def test_the_perceptron_learns_xor_with_a_falling_loss():
    x, y = [[0, 0], [0, 1], [1, 0], [1, 1]], ["N", "T", "T", "N"]
    model = LMPerceptron().fit(x, y)
    assert model.predict(x).tolist() == y
    assert (np.diff(model.loss_curve_) < 0).all()
    assert model.n_iter_ < 50


def test_the_vote_equals_scikit_learns():
    (x, y), test = problem(), problem(1)[0]
    expected = VotingClassifier(list(MEMBERS.items())).fit(x, y).predict(test)
    np.testing.assert_array_equal(MajorityVote(MEMBERS).fit(x, y).predict(test), expected)


@pytest.mark.parametrize(("k", "count", "size"), [(1, None, 1), (3, None, 1), (5, 3, 1), (3, 2, 2)])
def test_forward_selection_equals_scikit_learns(k, count, size):
    (x, y), test = problem(k, n=16), problem(9)[0]
    groups = np.arange(16) // size
    folds = list(LeaveOneGroupOut().split(x, y, groups))
    stop = {"n_features_to_select": count} if count else {"tol": 1e-9}
    support = SequentialFeatureSelector(KNeighborsClassifier(k), cv=folds, **stop).fit(x, y).get_support()
    ours = ForwardSelectionKNN(k, n_features_to_select=count).fit(x, y, groups)
    np.testing.assert_array_equal(ours.get_support(), support)
    np.testing.assert_array_equal(
        ours.predict(test), KNeighborsClassifier(k).fit(x[:, support], y).predict(test[:, support])
    )


@given(seed=st.integers(0, 999), k=st.sampled_from([1, 3]))
def test_cosine_selection_equals_brute_force(seed, k):
    x, y = problem(seed, n=14, width=4)

    def accuracy(columns):
        z = x[:, columns]
        distances = -(z @ z.T) / np.outer(*[np.linalg.norm(z, axis=1)] * 2) + np.diag(np.full(14, np.inf))
        return np.mean((y[np.argsort(distances, kind="stable")[:, :k]].mean(axis=1) > 0.5) == y)

    # One feature has only two cosine distances, and this brute force would leave their ties to rounding.
    first, second = ForwardSelectionKNN(k, "cosine", 2).fit(x, y).selected_
    assert accuracy([first, second]) == max(accuracy([first, other]) for other in range(4) if other != first)


@pytest.mark.parametrize("penalty", [0.3, 0.05, 0.005])
@pytest.mark.parametrize("likeness", [0, 3])
def test_gpsr_reaches_the_lasso_objective(penalty, likeness):
    rng = np.random.default_rng(0)
    vectors = preprocessing.normalize(rng.normal(size=(160, 60)) + likeness * rng.normal(size=60))
    atoms, signals = vectors[:150], vectors[150:]
    lasso = Lasso(penalty / 60, fit_intercept=False, tol=1e-9, max_iter=10**6).fit(atoms.T, signals.T).coef_

    def objective(codes):
        return ((signals - codes @ atoms) ** 2).sum(axis=1) / 2 + penalty * np.abs(codes).sum(axis=1)

    solved = gpsr(atoms, signals, penalty)
    assert solved.converged.all()
    np.testing.assert_allclose(objective(solved.codes), objective(lasso), rtol=1e-4)
    np.testing.assert_allclose(solved.objective, objective(solved.codes))


def test_gpsr_gives_the_same_bits_freshly_compiled_and_from_the_cache(tmp_path):
    program = """
import numpy as np
from ecgrepro.models.gpsr import gpsr
beats = np.random.default_rng(0).normal(size=(90, 40)) + 2
print(gpsr(beats[:60], beats[60:], 1.0).codes.tobytes().hex())
"""
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    outputs = {subprocess.check_output([sys.executable, "-c", program], env=env) for _ in range(2)}
    assert len(outputs) == 1


@pytest.mark.parametrize("copies", [1, 2])
def test_gpsr_meets_the_conditions_of_a_minimum_in_few_rounds_even_if_atoms_repeat(copies):
    rng = np.random.default_rng(0)
    beats = rng.normal(size=40) + 0.3 * rng.normal(size=(90, 40))
    atoms, signals = np.tile(beats[:60], (copies, 1)), beats[60:]
    solved = gpsr(atoms, signals, 4.0, 1e-10, rounds=8 if copies == 1 else 100)
    pull, is_used = (signals - solved.codes @ atoms) @ atoms.T, solved.codes != 0
    assert solved.converged.all()
    assert pull[is_used] == pytest.approx(4.0 * np.sign(solved.codes[is_used]), abs=1e-5)
    assert np.abs(pull).max() <= 4.0 + 1e-5


def test_gpsr_on_orthogonal_atoms_is_soft_thresholding():
    np.testing.assert_allclose(gpsr(np.eye(3), np.array([[2, -1, 0.2]]), 0.5, 1e-10).codes, [[1.5, -0.5, 0]], atol=1e-4)


def test_non_convergence_is_reported():
    with pytest.warns(ConvergenceWarning, match="did not converge"):
        SparseClassifier(penalty=0.001, max_iter=1).fit(*problem(width=30)).predict(problem(1, width=30)[0])


def test_the_two_sparse_rules_can_disagree():
    atoms, labels, sample = np.eye(3), ["one", "two", "two"], [[1.0, 0.6, 0.6]]
    assert SparseClassifier(0.01).fit(atoms, labels).predict(sample) == "two"
    assert SparseClassifier(0.01, "residual").fit(atoms, labels).predict(sample) == "one"


@pytest.mark.parametrize(
    ("name", "scaler"),
    [
        ("standard", preprocessing.StandardScaler),
        ("minmax", preprocessing.MinMaxScaler),
        ("robust", preprocessing.RobustScaler),
    ],
)
def test_scaling_equals_scikit_learns(name, scaler):
    train, test = problem()[0], problem(1)[0]
    train[::3, 0] = test[::4, 0] = np.nan
    train[:, 1] = 2.0
    imputer = SimpleImputer(strategy="median").fit(train)
    expected = scaler().fit(imputer.transform(train)).transform(imputer.transform(test))
    np.testing.assert_allclose(fit_scaling(train, name).apply(test), expected, atol=1e-12)


@pytest.mark.parametrize(
    "estimator", [*MEMBERS.values(), MajorityVote(MEMBERS), LogisticRegression(), ForwardSelectionKNN()], ids=type
)
def test_a_stored_model_scores_as_the_estimator_did(estimator):
    fitted, test = estimator.fit(*problem()), problem(1)[0]
    stored = json.loads(json.dumps(store(fitted), default=lambda array: array.tolist()))
    np.testing.assert_allclose(score(stored, test), fitted.decision_function(test), atol=1e-10)


@given(seed=st.integers(0, 999), strength=st.sampled_from([0.01, 1.0, 100.0]), gap=st.sampled_from([0, 1, 20]))
def test_the_inner_logistic_fit_equals_scikit_learns(seed, strength, gap):
    y = np.arange(25) < 3 + seed % 19
    x = np.random.default_rng(seed).normal(size=(25, 1 + seed % 8)) + gap * y[:, None]
    peer = LogisticRegression(class_weight="balanced", solver="newton-cholesky", tol=1e-12)
    peer.fit(x, y, sample_weight=np.full(len(y), strength))
    assert np.append(*fit_logistic(x, y, strength)) == pytest.approx(np.append(peer.coef_, peer.intercept_), abs=1e-5)


@pytest.mark.parametrize(("seed", "depth"), [(0, 1), (1, 1), (2, 2)])
def test_without_ties_boosting_grows_scikit_learns_trees(seed, depth):
    (x, y), unseen = problem(seed, n=300), problem(9)[0]
    peer = AdaBoostClassifier(DecisionTreeClassifier(max_depth=depth), n_estimators=8, random_state=seed).fit(x, y)
    ours = BoostedTrees(8, depth, seed).fit(x, y)
    assert ours.decision_function(unseen) == pytest.approx(peer.decision_function(unseen), abs=1e-4)


@given(seed=st.integers(0, 9999), rows=st.integers(2, 30), levels=st.sampled_from([1, 2, 5, 10**6]))
def test_a_stump_is_scikit_learns_even_among_ties_and_constant_features(seed, rows, levels):
    rng = np.random.default_rng(seed)
    x = (rng.integers(levels, size=(rows, 9)) * (rng.random(9) < 0.7) / 7).astype(np.float32)
    y, weights = np.arange(rows) % 2, rng.integers(1, 4, rows) / 64
    ours = StumpGrower(x, y).grow(weights, np.random.RandomState(seed))
    peer = DecisionTreeClassifier(max_depth=1, random_state=seed).fit(x, y, weights).tree_
    for name in ("children_left", "children_right", "feature", "threshold"):
        assert getattr(ours, name).tolist() == getattr(peer, name).tolist()
    assert (ours.predict(x).argmax(axis=1) == peer.predict(x).argmax(axis=1)).all()


@settings(max_examples=15)
@given(seed=st.integers(0, 999))
def test_tied_stumps_are_chosen_by_the_seed_and_not_by_rounding(seed):
    x, y = problem(seed, n=20, width=30)
    order = np.random.default_rng(seed).permutation(20)  # sums then round differently
    first, second = (BoostedTrees(60, 1, seed).fit(x[rows], y[rows]) for rows in (slice(None), order))
    assert [tree.tree_.feature[0] for tree in first.estimators_] == [t.tree_.feature[0] for t in second.estimators_]
