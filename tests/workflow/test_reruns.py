"""The workflow itself, on a small simulated cohort, from a private copy of the project."""

import json
import os
import signal
import subprocess
import sys

import pytest

from ecgrepro._runtime.run_cache import FOLDER_VARIABLE
from ecgrepro.cli import main
from ecgrepro.io.output import read_table
from ecgrepro.pipeline.config import HOME
from ecgrepro.studies.catalog import page

pytestmark = pytest.mark.xdist_group("workflow")
CONFIG = """
studies: [wpw_side]
records_a_job: 4
simulation: {patients: {wpw_side: 8}}
wpw_side: {features: {rate: 500, inputs: [one_beat], redraws: 3}, evaluation: {permutations: 5}}
sweeps:
  wpw_side: null
  mine:
    study: wpw_side
    claim: lo_sfs
    grid: {wpw_side.evaluation.neighbours: [1, 3], wpw_side.features.min_line: [2, 3]}
"""


@pytest.fixture(scope="module")
def project(copy_of_project, command):
    folder = copy_of_project()
    (folder / "small.yaml").write_text(CONFIG)

    def run(*arguments, verbose=True, **options):
        environment = {"PYTHONPATH": str(folder / "src")}
        words = [*arguments, "--configfile", "small.yaml", *["--verbose"] * verbose]
        done = command(folder, "run", *words, env=environment, **options)
        return done.stdout + done.stderr

    run("demo", "update_expected_demo", "--cores", "2")
    return folder, run


def tables(folder):
    return {path.relative_to(folder): path.read_bytes() for path in (folder / "results/demo").rglob("*.tsv")}


def jobs(log):
    return {line.split()[0] for line in log.partition("Job stats:")[2].partition("total")[0].splitlines()[3:]}


def test_simulated_results_say_so_and_a_second_run_does_nothing(project):
    folder, run = project
    assert "Nothing to be done" in run("demo")
    assert all(b"simulated" in content for content in tables(folder).values() if content.count(b"\n") > 1)
    assert set(read_table(folder / "results/demo/claims.tsv").query("method == 'paper'")["verdict"]) == {"not testable"}
    pages = [*folder.glob("reports/demo/*.html"), *folder.glob("reports/demo/*.md")]
    assert len(pages) == 6
    assert all("Every patient here is simulated" in page.read_text() for page in pages)
    provenance = json.loads((folder / "results/demo/provenance.json").read_text())
    assert len(provenance["input_sha256"]["wpw_side/simulated"]) == 8


@pytest.mark.skipif(sys.platform != "linux", reason="scripts start warm on Linux only")
def test_a_script_starts_warm_with_a_folder_for_the_run_unless_that_is_switched_off(tmp_path):
    has_folder = f"str(os.path.isdir(os.environ.get({FOLDER_VARIABLE!r}, '')))"
    script = f"import os; open('command', 'w').write(open('/proc/self/cmdline').read() + {has_folder})"
    (tmp_path / "step.py").write_text(script)
    rule = "rule step:\n    output: 'command'\n    script: 'step.py'\n"
    (tmp_path / "Snakefile").write_text(f"include: {str(HOME / 'workflow/rules/local.smk')!r}\n{rule}")
    for switch in ("", "1"):
        words = [sys.executable, "-m", "snakemake", "--cores", "1", "--force"]
        subprocess.run(words, cwd=tmp_path, env=os.environ | {"ECGREPRO_PLAIN_JOBS": switch}, check=True)
        written = (tmp_path / "command").read_text()
        assert ("ecgrepro.pipeline.warm" in written) == written.endswith("True") == (not switch)
        assert not list(tmp_path.glob(".snakemake/reused-*"))


def test_a_job_that_holds_no_core_starts_while_every_core_is_busy(tmp_path):
    (tmp_path / "Snakefile").write_text(f"""include: {str(HOME / "workflow/rules/local.smk")!r}
rule busy:
    output: "busy"
    shell: "for _ in $(seq 600); do [ -e second ] && break; sleep 0.1; done; cp second busy"
rule first:
    output: touch("first")
    threads: 0
    resources: downloads=1
rule second:
    input: "first"
    output: touch("second")
    threads: 0
    resources: downloads=1
""")
    options = ["--cores", "1", "--scheduler", "greedy", "--resources", "downloads=1"]
    subprocess.run([sys.executable, "-m", "snakemake", "busy", "second", *options], cwd=tmp_path, check=True)


def test_a_rename_inside_snakemake_costs_only_the_warm_start(tmp_path):
    (tmp_path / "step.py").write_text("open('done', 'w').close()")
    local = (
        (HOME / "workflow/rules/local.smk").read_text().replace("import PythonScript", "import Gone as PythonScript")
    )
    (tmp_path / "Snakefile").write_text(f"{local}\nrule step:\n    output: 'done'\n    script: 'step.py'\n")
    subprocess.run([sys.executable, "-m", "snakemake", "--cores", "1"], cwd=tmp_path, check=True)
    assert (tmp_path / "done").exists()


def test_a_parameter_reruns_only_the_steps_after_it(project):
    folder, run = project
    (folder / "more.yaml").write_text("wpw_side: {evaluation: {frequent: 3}}")
    log = run("demo", "--dry-run", "--configfile", "more.yaml")
    assert jobs(log) == {"wpw_side_tables", "wpw_side_figures", "claims", "report", "demo"}
    dotted = ("wpw_side.features.strip_seconds=2", "wpw_side.evaluation.frequent=3")
    later = jobs(run("demo", "--dry-run", "--config", *dotted))
    assert later - jobs(log) == {"wpw_side_segment", "wpw_side_features"}


def test_features_and_the_steps_signals_are_there_to_look_at(project, command):
    folder, _ = project
    features = read_table(folder / "results/demo/wpw_side/simulated/features.tsv")
    assert features["record"].is_unique
    assert features[["subject", "label", "P1", "P20"]].notna().all(axis=None)
    steps = json.loads((folder / "results/demo/provenance.json").read_text())["steps"]["wpw_side/simulated"]
    [path] = (folder / steps["segments"]).glob("*/*-sim001.npz")
    assert "V6" in command(folder, "inspect", path).stdout


def test_a_broken_feature_is_recomputed_and_fails_the_check(project):
    folder, run = project
    before = tables(folder)
    assert "within tolerance" in run("check_demo", verbose=False)
    module = folder / "src/ecgrepro/features/embedding.py"
    sound = module.read_text()
    module.write_text(sound.replace("covariance[0] / np.e", "covariance[0] / 2"))
    try:
        log = run("check_demo", succeeds=False)
    finally:
        module.write_text(sound)
    assert "wpw_side_features" in jobs(log)
    assert jobs(log).isdisjoint({"simulate", "wpw_side_filter", "wpw_side_segment"})
    assert "wpw_side / simulated / mean |P4|: out of tolerance (expected" in log
    run("demo")
    assert tables(folder) == before


def test_a_sweep_leaves_the_main_results_alone(project):
    folder, run = project
    before = tables(folder)
    log = run("sweep")
    assert jobs(log).isdisjoint({"simulate", "wpw_side_filter", "wpw_side_segment"})
    assert log.count("localrule wpw_side_features") == 2  # the two shards of the one new setting
    sweep = read_table(folder / "results/sweeps.tsv").query("claim == 'lo_sfs' and method == 'paper'")
    assert len(sweep.drop_duplicates(["wpw_side.evaluation.neighbours", "wpw_side.features.min_line"])) == 4
    assert (folder / "reports/sweeps/mine.png").is_file()
    assert tables(folder) == before


def test_a_variants_signals_are_not_kept_and_are_not_missed(project):
    folder, run = project
    (folder / "cut.yaml").write_text(
        "sweeps: {cut: {study: wpw_side, claim: lo_sfs, grid: {wpw_side.features.strip_seconds: [2]}}}"
    )
    kept = set(folder.glob("work/**/segments/**/*.npz"))
    arguments = ("reports/sweeps/cut.png", "--configfile", "cut.yaml")
    assert "wpw_side_segment" in jobs(run(*arguments))
    assert set(folder.glob("work/**/segments/**/*.npz")) == kept != set()
    assert "Nothing to be done" in run(*arguments)


def test_a_killed_run_resumes_to_the_same_tables_on_one_core(project, tmp_path, command):
    folder, _ = project
    arguments = ["run", "demo", "--cores", "1", "--configfile", str(folder / "small.yaml")]
    words = [sys.executable, "-m", "ecgrepro", *arguments]
    with subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True) as running:
        assert any("wpw_side_tables" in line for line in running.stderr)
        os.killpg(running.pid, signal.SIGKILL)
    assert not (tmp_path / "results/demo/claims.tsv").exists()
    assert "--resume" in command(tmp_path, *arguments, succeeds=False).stderr
    assert "reports/demo/index.html" in command(tmp_path, *arguments, "--resume").stdout
    assert tables(tmp_path) == tables(folder)


def test_snakemakes_own_report_has_categories_and_captions(project):
    folder, run = project
    run("demo", "--report", "report.html")
    text = (folder / "report.html").read_text()
    assert "WPW pathway side" in text
    assert page("wpw_side")["figures"]["filtering"]["caption"] in text


def test_a_studys_own_target_scores_a_users_method_and_ends_in_a_report(project):
    folder, run = project
    (folder / "mine.py").touch()
    mine = ("--config", "own_methods.mine.study=wpw_side", "own_methods.mine.source=mine.py")
    planned = jobs(run("wpw_side", "--dry-run", *mine, verbose=False))
    assert {"study_claims", "score_own_method", "study_leaderboard", "study_report"} <= planned


def test_an_options_value_is_not_taken_for_a_target(project):
    assert "Nothing to be done" in project[1]("--cores", "all", "demo", "--dry-run")


@pytest.mark.parametrize(
    ("setting", "words"),
    [("sead=1", "did you mean 'seed'"), ("a.b=1", "unknown key 'a'"), ("seed", "KEY=VALUE"), ("seed.x=1", "seed: ")],
)
def test_a_wrong_setting_stops_the_run(tmp_path, monkeypatch, capsys, setting, words):
    monkeypatch.chdir(tmp_path)
    assert main(["run", "demo", "--config", setting]) == 1
    assert words in capsys.readouterr().err
