"""docs/development.md, followed in a copy of the project. The files that are added come from its code blocks."""

import re
import subprocess
import sys

import pytest

from ecgrepro._runtime.paths import HOME
from ecgrepro.io.output import read_table

pytestmark = pytest.mark.xdist_group("guide")
GUIDE = (HOME / "docs/development.md").read_text()
ANY_METHOD = "from sklearn.naive_bayes import GaussianNB\nestimator = GaussianNB()"


@pytest.fixture(scope="module")
def project(copy_of_project, command):
    """A copy with the guide's method and the guide's paper, and a way to run it."""
    folder = copy_of_project("docs", "tests", "pyproject.toml")
    written = {}
    for name, text in re.findall(r"\*\*`(\S+)`\*\*.*?```\w+\n(.*?)```", GUIDE, re.DOTALL):
        written[name] = (folder / name).read_text() + text if name.endswith(".tsv") else text
    written |= dict.fromkeys(re.findall(r"`(studies/\S+/__init__.py)`", GUIDE), '"""A paper."""\n')
    registry = (folder / "src/ecgrepro/studies/registry.py").read_text()
    written["studies/registry.py"] = registry.replace("NAMES = (", 'NAMES = ("heart_rate", ')
    for name, text in written.items():
        path = folder / re.sub("^studies/", "src/ecgrepro/studies/", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    assert len(written) == 1 + 14
    environment = {"PYTHONPATH": str(folder / "src")}
    subprocess.run([sys.executable, "-m", "ecgrepro.pipeline.generate"], cwd=folder, env=environment, check=True)
    return folder, lambda *words: command(folder, *words, env=environment)


def predicted(run, folder, study, *options):
    record = min(folder.glob(f"work/simulated/{study}-*/sim002*.hea"))
    heading, cells = run("predict", study, "--allow-surrogate", *options, record).stdout.splitlines()
    return dict(zip(heading.split("\t"), cells.split("\t"), strict=True))


def test_a_method_in_one_file_reaches_the_claims_the_leaderboard_and_predict(project):
    folder, run = project
    # The demo has a leaderboard only if the user has a method of their own.
    (folder / "mine.py").write_text(ANY_METHOD)
    (folder / "af.yaml").write_text(
        "{studies: [af_termination], own_methods: {mine: {study: af_termination, source: mine.py}}}"
    )
    run("run", "results/demo/claims.tsv", "results/demo/leaderboard.tsv", "--configfile", "af.yaml")
    claims, ranked = (
        read_table(folder / f"results/demo/{name}.tsv").query("method == 'slowing'")
        for name in ("claims", "leaderboard")
    )
    assert claims["claim"].tolist() == ["set_a", "set_b"]
    assert claims[["value", "low"]].to_numpy().tolist() == ranked[["value", "low"]].to_numpy().tolist()
    answer = predicted(run, folder, "af_termination", "--method", "slowing")
    assert answer["label"] == ("T" if float(answer["score"]) > 0 else "N")
    assert answer["score"] != predicted(run, folder, "af_termination", "--method", "best")["score"]


def test_a_sixth_paper_gets_its_claims_its_leaderboard_its_article_and_a_model(project):
    folder, run = project
    (folder / "rate.yaml").write_text("studies: [heart_rate]")
    run("run", "all", "heart_rate", "update_expected", "--configfile", "rate.yaml")
    run("run", "check", "--configfile", "rate.yaml")
    assert read_table(folder / "results/claims.tsv")["value"].tolist() == [1, 1]
    ranked = read_table(folder / "results/leaderboard.tsv")["method"].tolist()
    assert ranked == ["paper", "logistic", "forest", "noise_level", "mean_rate"]
    assert "99% correct" in (folder / "reports/README.md").read_text()
    assert "`evaluation.folds`" in (folder / "docs/heart_rate.md").read_text()
    assert predicted(run, folder, "heart_rate")["label"] == "fast"


def test_the_projects_own_tests_cover_both_without_being_edited(project):
    folder, _ = project
    words = [sys.executable, "-m", "pytest", "-q", "tests/pipeline", "-k", "slowing or heart_rate"]
    done = subprocess.run(words, cwd=folder, env={"PYTHONPATH": str(folder / "src")}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert int(re.search(r"(\d+) passed", done.stdout)[1]) >= 8
