"""A laboratory's path: a folder of exports and one spreadsheet, then the report and `predict`."""

import json
import shutil

import pytest

from ecgrepro.evaluation.printing import score_text
from ecgrepro.io.formats import bard
from ecgrepro.io.output import read_table
from ecgrepro.simulate.rhythms import pre_excitation

pytestmark = pytest.mark.xdist_group("own")
SUBJECTS = ["007", "7", "<b>x</b>", "=1+1", "بیمار", "a $x$ {b}", "g|h", "$(touch x)"]
RESULTS = "results/cohorts/our_patients-wpw_side"


@pytest.fixture(scope="module")
def lab(tmp_path_factory, command):
    folder = tmp_path_factory.mktemp("lab") / "my lab"
    (folder / "EP exports").mkdir(parents=True)
    lines = ["Our patients", "", " File ;Subject;LABEL;Beat start;Beat end"]
    for seed, subject in enumerate(SUBJECTS):
        site, label = ("left_lateral", " Left ") if seed % 2 else ("right_lateral", "راست")
        bard.write(
            pre_excitation(seed, site, fs=1000, variation=0.5).record, folder / f"EP exports/{{case}} {seed}.txt"
        )
        lines.append(f"EP exports\\{{case}} {seed}.txt;{subject};{label};" + ("1,1;1,7" if seed == 0 else ";"))
    # A copy gets a note, which puts its subject in the report.
    for seed in (2, 3, 6):
        shutil.copy(folder / f"EP exports/{{case}} {seed}.txt", folder / f"copy {seed}.txt")
        lines.append(f"copy {seed}.txt;other {seed};{'left' if seed % 2 else 'right'};;")
    (folder / "our patients.csv").write_text("\r\n".join(lines), encoding="utf-16")
    (folder / "quick.yaml").write_text("wpw_side: {features: {rate: 500}, evaluation: {permutations: 5}}", "utf-16")
    command(folder, "run", "--cohort", "our patients.csv", "--configfile", "quick.yaml", "--cores", "2")
    return folder


def test_the_cohort_gets_its_own_results_with_ids_as_typed(lab):
    assert set(read_table(lab / RESULTS / "claims.tsv")["cohort_kind"]) == {"own"}
    [folder] = (lab / RESULTS / "wpw_side").iterdir()
    assert read_table(folder / "records.tsv")["subject"][:8].tolist() == SUBJECTS
    assert "\t'=1+1\t" in (folder / "records.tsv").read_text()
    assert read_table(folder / "beats.tsv").loc[0, ["beat_start", "beat_end"]].tolist() == [1.1, 1.7]
    predictions = read_table(folder / "predictions.tsv").query("claim == 'lo_sfs' and method == 'paper'")
    assert (predictions.groupby(["protocol", "subject"])["fold"].nunique() == 1).all()
    assert not (lab / "x").exists()
    assert not (lab / "data").exists()


@pytest.mark.parametrize("width", [1280, 375])
def test_the_report_fits_the_screen_and_shows_ids_as_text(lab, open_page, width):
    page = open_page(lab / RESULTS.replace("results", "reports") / "index.html", width)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("document.images.length > 7 && [...document.images].every(image => image.naturalWidth)")
    assert "<b>x</b>" in page.locator("td").all_text_contents()
    claims = read_table(lab / RESULTS / "claims.tsv").query("claim == 'lo_sfs' and method == 'paper'")
    for row in claims.itertuples():
        assert score_text(row.score, row.score_low, row.score_high) in page.inner_text("#scorecard")
    [folder] = (lab / RESULTS / "wpw_side").iterdir()
    for row in read_table(folder / "rates.tsv").query("claim == 'lo_sfs' and positive == 'left'").itertuples():
        assert score_text(row.score, row.score_low, row.score_high) in page.inner_text("#answers")
    assert "8 of 8 patients were analysed (4 left, 4 right), with 11 of 11 recordings" in page.inner_text("#excluded")
    assert sorted(page.locator("#patients td:first-child").all_text_contents()) == sorted(SUBJECTS)


def test_the_markdown_report_escapes_ids_and_finds_its_figures(lab):
    folder = lab / RESULTS.replace("results", "reports")
    text = (folder / "README.md").read_text(encoding="utf-8")
    assert "&lt;b>x&lt;/b>" in text
    assert r"g\|h" in text
    images = [line.rpartition("](")[2][:-1] for line in text.splitlines() if line.startswith("![")]
    assert len(images) > 7
    assert all((folder / image).is_file() for image in images)


def test_predict_keeps_the_order_and_names_the_cohort(lab, command):
    files = [f"EP exports/{{case}} {seed}.txt" for seed in (5, 2, 3)]
    done = command(lab, "predict", "wpw_side", *files)
    header, *rows = (line.split("\t") for line in done.stdout.splitlines())
    assert header == ["file", "label", "score", "status", "doubts", "meaning"]
    assert [row[:2] for row in rows] == [list(pair) for pair in zip(files, ["left", "right", "left"], strict=True)]
    assert [float(row[2]) > 0 for row in rows] == [True, False, True]
    assert "our_patients" in done.stderr


def test_predict_answers_the_other_files_if_one_is_bad(lab, command):
    done = command(lab, "predict", "wpw_side", "copy 2.txt", "gone.txt", "quick.yaml", succeeds=False)
    assert [line.split("\t")[3] == "unreadable" for line in done.stdout.splitlines()[1:]] == [False, True, True]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cohort_kind": "simulated"}, "--allow-surrogate"),
        ({"cohort_kind": "stand-in"}, "stand-in"),
        ({"format_version": 99}, "newer"),
    ],
)
def test_predict_refuses_an_unfit_model(lab, command, tmp_path, changes, cause):
    [path] = (lab / RESULTS).rglob("model-paper.json")
    (tmp_path / "m.json").write_text(json.dumps(json.loads(path.read_text()) | changes))
    arguments = "predict", "wpw_side", "--model", tmp_path / "m.json", "copy 2.txt"
    assert cause in command(lab, *arguments, succeeds=False).stderr
    command(lab, *arguments, "--allow-surrogate", succeeds="cohort_kind" in changes)


def test_a_changed_recording_is_noticed(lab, command):
    arguments = "run", "wpw_side", "--cohort", "our patients.csv", "--configfile", "quick.yaml"
    assert "Nothing to be done" in command(lab, *arguments).stderr
    (lab / "copy 6.txt").write_text((lab / "copy 6.txt").read_text()[:9000])
    assert "copy 6.txt: " in command(lab, *arguments, succeeds=False).stderr
    assert (lab / RESULTS / "claims.tsv").is_file()
