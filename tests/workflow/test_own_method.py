"""A user's method, named in the config, on a user's cohort. Each job starts afresh, and lists what it loaded."""

import json
import os
import re

import pytest

from ecgrepro._runtime.paths import PACKAGE
from ecgrepro.io.formats import bard
from ecgrepro.io.output import read_table
from ecgrepro.simulate.rhythms import pre_excitation, sinus_rhythm

pytestmark = pytest.mark.xdist_group("own_method")
CONFIG = """
own_methods: {mine: {study: wpw_side, source: mine.py, parameters: {var_smoothing: 1e-6}}}
wpw_side: {features: {rate: 250, inputs: [one_beat]}, evaluation: {permutations: 5}}
"""
SWEEP = """
sweeps:
  priors:
    study: wpw_side
    cohort: ours-wpw_side
    claim: lo_sfs
    grid: {own_methods.mine.parameters.priors: [[0.5, 0.5], [1, 0]]}
"""
METHOD = """
from sklearn.naive_bayes import GaussianNB
from shape import features
estimator = GaussianNB()
"""
# Python runs this in every process. Snakemake's notes the files behind each digest, and a job's those that it loaded.
WATCHER = """
import atexit, json, os, sys

def note(name, content):
    with open(os.path.join(os.environ["WATCHED"], name + ".json"), "w") as file:
        json.dump(content, file)

def note_modules():
    if digest := getattr(getattr(getattr(sys.modules["__main__"], "snakemake", None), "params", None), "code", None):
        files = [module.__file__ for name, module in sys.modules.items() if name.startswith("ecgrepro.")]
        note(f"job-{os.getpid()}", [sys.modules["__main__"].snakemake.rule, digest, files])

if "snakemake" in sys.orig_argv:
    from ecgrepro.pipeline import code_digest as module

    def noting(*arguments, plain=module.code_digest):
        note(plain(*arguments), [str(path) for path in module.reached_files(*arguments)])
        return plain(*arguments)

    module.code_digest = noting
atexit.register(note_modules)
"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory, command):
    folder = tmp_path_factory.mktemp("lab")
    (watched := folder / "watched").mkdir()
    sides = ["left", "right"] * 4
    for n, side in enumerate(sides):
        bard.write(pre_excitation(n, f"{side}_lateral", 6, 250, 0.3).record, folder / f"p{n}.txt")
    files = {
        "ours.csv": "file,subject,label\n" + "".join(f"p{n}.txt,{n},{side}\n" for n, side in enumerate(sides)),
        "mine.yaml": CONFIG + SWEEP,
        "mine.py": METHOD,
        "shape.py": "def features(record): return [record.lead('V1').max() + record.lead('V1').min()]",
        "watched/sitecustomize.py": WATCHER,
    }
    for name, text in files.items():
        (folder / name).write_text(text)

    def run(*more, **options):
        return command(folder, "run", "wpw_side", "--cohort", "ours.csv", *more, "--configfile", "mine.yaml", **options)

    run(
        env={
            "PYTHONPATH": f"{watched}{os.pathsep}{PACKAGE.parent}",
            "WATCHED": str(watched),
            "ECGREPRO_PLAIN_JOBS": "1",
        }
    )
    return folder, run


def test_every_module_that_a_job_loads_is_in_its_digest(lab):
    watched = lab[0] / "watched"
    jobs = [json.loads(path.read_text()) for path in watched.glob("job-*.json")]
    assert {"check_cohort", "wpw_side_filter", "score_own_method", "cohort_report"} <= {job[0] for job in jobs}
    missed = {
        rule: set(files) - set(json.loads((watched / f"{digest}.json").read_text())) for rule, digest, files in jobs
    }
    assert {rule: files for rule, files in missed.items() if files} == {}


def test_the_method_is_ranked_swept_and_rerun_when_a_file_that_it_imports_changes(lab):
    folder, run = lab

    def score():
        return read_table(folder / "results/cohorts/ours-wpw_side/leaderboard.tsv").set_index("method")["value"]["mine"]

    assert score() == 1
    assert "| mine |" in (folder / "reports/cohorts/ours-wpw_side/README.md").read_text()
    run("results/sweeps/priors.tsv")
    swept = read_table(folder / "results/sweeps/priors.tsv").query("metric == 'accuracy'")
    assert swept[["method", "value"]].to_numpy().tolist() == [["mine", 1], ["mine", 0.5]]

    (folder / "shape.py").write_text("def features(record): return [record.lead('V9').max()]")
    (folder / "typo.py").write_text("from sklearn.svm import SVC\nestimator, tasks = SVC(), ['sides']")
    typo = ("--config", "own_methods.typo.study=wpw_side", "own_methods.typo.source=typo.py")
    said = run("--keep-going", *typo, succeeds=False).stderr
    assert "error: mine.py: " in said
    assert re.search(r"error: typo\.py: .*'sides'", said)
    (folder / "shape.py").write_text("import random\nrandom.seed(0)\ndef features(_): return [random.random()]")
    run()
    assert score() < 1


def test_a_run_that_loses_a_class_is_refused_and_keeps_the_earlier_results(lab):
    folder, run = lab

    def made():
        return {path: path.read_bytes() for path in folder.glob("re[sp]*/**/*.*")}

    earlier = made()
    assert any(path.name == "model-paper.json" for path in earlier)
    for n in (1, 3, 5, 7):
        bard.write(sinus_rhythm(n, seconds=6, fs=250).record, folder / f"p{n}.txt")
    said = run(succeeds=False).stderr
    assert re.search(r"after exclusions, .*the class 'right'", said)
    assert "no pre-excitation" in said
    assert made() == earlier
