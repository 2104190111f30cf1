"""From a built wheel, in an empty folder, to an answer; and the parts of that answer."""

import html
import os
import subprocess
import sys

import pytest

from ecgrepro._runtime.paths import HOME
from ecgrepro.commands.relay import Display
from ecgrepro.io.credits import notice_text, weights_credits
from ecgrepro.io.formats import bard
from ecgrepro.io.output import read_table
from ecgrepro.simulate.rhythms import pre_excitation

QUICK = "wpw_side: {features: {rate: 250, inputs: [one_beat]}, evaluation: {permutations: 5}}"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder into which the wheel is installed."""
    pytest.importorskip("pip")
    pip, folder = [sys.executable, "-m", "pip", "--quiet"], tmp_path_factory.mktemp("wheel")
    offline = ["--no-deps", "--no-index"]
    subprocess.run([*pip, "wheel", *offline, "--no-build-isolation", "-w", folder, HOME], check=True)
    subprocess.run([*pip, "install", *offline, "--target", folder / "site", *folder.glob("*.whl")], check=True)
    return folder / "site"


@pytest.mark.xdist_group("wheel")
def test_the_manuals_example_runs_from_a_wheel_in_an_empty_folder(site, mirror, tmp_path):
    example = (HOME / "docs/your_method.md").read_text().split("```")[1].removeprefix("python\n")
    assert len([line for line in example.splitlines() if line]) <= 10
    assert example in (HOME / "README.md").read_text()
    program = f"{example}import ecgrepro; print(ecgrepro.__file__)"
    environment = os.environ | {"PYTHONPATH": str(site)}
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=environment, text=True)
    assert str(site) in printed
    assert {"yours", "paper", "best", "published"} <= set(printed.split())


@pytest.mark.xdist_group("wheel")
def test_from_a_wheel_to_a_report_and_a_prediction(site, tmp_path, command):
    lab = tmp_path / "lab"
    (lab / "exports").mkdir(parents=True)
    (lab / "quick.yaml").write_text(QUICK)
    sides = ["left", "right"] * 4
    for n, side in enumerate(sides):
        bard.write(pre_excitation(n, f"{side}_lateral", 6, 250, 0.3).record, lab / f"exports/p{n}.txt")
    sides[5] = "left"  # so that someone is misjudged

    def run(*arguments, **options):
        return command(lab, *arguments, env={"PYTHONPATH": str(site)}, **options)

    run("cohort", "exports")
    _, *rows = (lab / "cohort.csv").read_text(encoding="utf-8-sig").splitlines()
    table = "\n".join(["Recording,MRN,Side", *map(str.__add__, rows, sides)]).replace("p1.txt", "P1")
    arguments = "run", "wpw_side", "--cohort", "cohort.csv", "--configfile", "quick.yaml", "--cores", "1"

    (lab / "cohort.csv").write_text(table.replace("p2.txt", "p22.txt").replace("p3,right", "p3,rigth"))
    errors = run(*arguments, succeeds=False).stderr
    assert len(errors.splitlines()) <= 12
    assert "line 4: exports/p22.txt: no such file; did you mean 'exports/p2.txt'?" in errors
    assert "line 5: the label 'rigth' is not one of left, right; did you mean 'right'? [exports/p3.txt]" in errors

    (lab / "cohort.csv").write_text(table)
    done = run(*arguments)
    assert "'Side' as the label" in done.stderr
    assert "exports/P1: read from exports/p1.txt" in done.stderr
    assert "jobid" not in done.stderr
    *_, finding, last = done.stdout.splitlines()
    results = lab / "results/cohorts/cohort-wpw_side"
    claims = read_table(results / "claims.tsv").query("claim == 'lo_sfs' and protocol == 'subject-held-out'")
    assert f"unseen patients is {claims['score'].iloc[0]:.0%}" in finding
    assert "EASY-WPW scores 88%" in finding
    page = lab / last.removeprefix("Report: ")
    text = page.read_text(encoding="utf-8")
    assert "not testable" not in text
    assert (site / "ecgrepro/NOTICE.txt").read_text(encoding="utf-8") == notice_text()
    credits = weights_credits()
    assert all(line in html.unescape(text) for line in [*credits.notices(), *credits.citations()])
    assert "wpw_side.evaluation.permutations: 5 (default: 1000)" in text
    assert "Patient p5, record p5: left, called right" in text
    assert (page.parent / "review/007-p5.png").is_file()
    links = [part.partition('"')[0] for part in text.split('<a href="')[1:]]
    assert {"features.tsv", "predictions.tsv"} <= {(page.parent / link).resolve(strict=True).name for link in links}
    assert str(site / "ecgrepro/bundle") in "".join(log.read_text() for log in lab.glob(".snakemake/log/*"))
    assert run("predict", "wpw_side", "exports/p0.txt").stdout.splitlines()[1].split("\t")[1] == "left"


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (["LockException:", "Error: Directory cannot be locked."], "--resume"),
        (["Building DAG of jobs...", "MissingInputException in rule x:", "Missing input files"], "Missing input files"),
    ],
)
def test_a_failure_that_no_step_explains_is_still_shown(capsys, lines, said):
    display = Display()
    for line in lines:
        display.take(line)
    display.finish(1)
    shown = capsys.readouterr().err
    assert said in shown
    assert "DAG" not in shown
