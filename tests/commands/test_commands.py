import subprocess
import sys

import numpy as np
import pytest

from ecgrepro import read_record
from ecgrepro.cli import main
from ecgrepro.commands.predict import predict_record
from ecgrepro.io.cohort import Entry
from ecgrepro.io.formats import bard
from ecgrepro.models.stored import load_model
from ecgrepro.pipeline.config import HOME
from ecgrepro.signal.filters import bandpass
from ecgrepro.simulate.holter import fibrillation, sinus_with_ectopy


@pytest.fixture
def export(tmp_path, sinus, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bard.write(sinus.record, path := tmp_path / "<i>a.txt")
    path.write_text(path.read_text().replace("Version", "Patient: Jane Doe\nBorn: 1961-02-03\nVersion"))
    return path


def test_help_imports_no_heavy_library():
    script = "import sys, ecgrepro.cli; ecgrepro.cli.build_parser().format_help(); print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


def test_inspect(export, sinus, capsys):
    assert main(["inspect", export.name]) == 0
    printed = capsys.readouterr().out
    assert "500 Hz" in printed
    assert f"beats     {len(sinus.qrs_onsets)}," in printed
    assert "Doe" not in printed
    assert export.with_suffix(".inspect.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["inspect", "gone.hea"], "gone.hea: no such file"),
        (["inspect", "<i>a.txt", "--seconds", "9999"], "limit"),
        (["inspect", "<i>a.txt", "-o", "<i>a.txt"], "must end in .png"),
        (["vcg", "<i>a.txt", "--leads", "I", "V1"], "two different leads"),
        (["predict", "wpw_sid", "<i>a.txt"], "did you mean 'wpw_side'"),
        (["predict", "wpw_side", "<i>a.txt"], "no wpw_side model"),
        (["run", "dem"], "did you mean 'demo'"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(export, capsys, arguments, cause):
    assert main(arguments) == 1
    assert cause in capsys.readouterr().err
    assert list(export.parent.iterdir()) == [export]


def test_the_curve_as_an_array(export):
    assert main(["vcg", export.name, "-o", "curve.npy"]) == 0
    curve = np.load("curve.npy")
    assert curve.shape == (5000, 3)
    assert np.corrcoef(curve[:, 0], bandpass(read_record(export).lead("I"), 500, 0.5, 40))[0, 1] > 0.999


def test_the_interactive_curve_works_offline(export, open_page):
    assert main(["vcg", export.name]) == 0
    page = open_page(export.with_suffix(".vcg.html"), 1000)
    page.wait_for_selector("#curve canvas")
    assert page.inner_text("h1").endswith("<i>a.txt")
    assert "Jane Doe" not in page.content()

    def camera():
        return page.evaluate("document.getElementById('curve')._fullLayout.scene._scene.getCamera()")

    page.get_by_role("button", name="Lead II", exact=True).click()
    page.wait_for_timeout(500)
    snapped = camera()
    assert [snapped["up"][axis] for axis in "xyz"] == pytest.approx([0, 0.5, 0.866], abs=0.01)
    box = page.locator("#curve").bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*middle, steps=5)
    page.wait_for_selector(".hovertext:has-text('t = ')", state="attached")
    page.mouse.down()
    page.mouse.move(middle[0] + 150, middle[1] + 60, steps=5)
    page.mouse.up()
    assert camera()["eye"] != snapped["eye"]


def score_of(path, record):
    return predict_record(load_model(HOME / path), record, Entry("", ""))[1]


def test_a_version_1_model_still_scores_as_it_did():
    record = sinus_with_ectopy(1, 0, 600, (0, 0.1))[0]
    assert score_of("tests/data/model-v1.json", record) == pytest.approx(1.3587, abs=1e-3)


def test_models_point_the_physiological_way():
    paf, af = "tests/data/model-v1.json", "tests/data/release/aftdb-best.json"
    quiet, restless = (sinus_with_ectopy(1, 0, 600, (0, share))[0] for share in (0, 0.1))
    assert score_of(paf, quiet) < 0 < score_of(paf, restless)
    assert score_of(af, fibrillation(1, 0, 7.0)[0]) < 0 < score_of(af, fibrillation(1, 0, 4.8)[0])
