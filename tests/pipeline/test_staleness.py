"""A change of code, of a library or of a constant must not leave an old result in place."""

import json
import os
import subprocess
import sys

import pandas as pd
import pytest

from ecgrepro._runtime.paths import HOME, PACKAGE
from ecgrepro.pipeline import code_digest, provenance
from ecgrepro.pipeline.config import load_config


def test_every_reader_is_in_the_digest_of_a_step_that_reads():
    for script in ("check_cohort.py", "wpw_side/filter.py"):
        assert code_digest.reached_files(HOME / "scripts" / script) >= set(PACKAGE.glob("io/formats/*.py"))


@pytest.mark.parametrize(
    ("library", "rerun"),
    [("scikit-learn", ["evaluate"]), ("numpy", ["filter", "evaluate"]), ("snakemake", [])],
)
def test_another_version_of_a_library_reruns_the_steps_that_use_it(library, rerun, monkeypatch):
    def digests():
        scripts = {step: HOME / f"scripts/wpw_side/{step}.py" for step in ("filter", "evaluate")}
        return {step: code_digest.code_digest.__wrapped__(script) for step, script in scripts.items()}

    before, installed = digests(), code_digest._version
    monkeypatch.setattr(code_digest, "_version", lambda name: "newer" if name == library else installed(name))
    assert [step for step, digest in digests().items() if digest != before[step]] == rerun


def test_provenance_names_the_versions_that_computed_each_result(tmp_path, monkeypatch):
    monkeypatch.setattr(provenance, "version", lambda _: "old")
    provenance.write_digest(pd.DataFrame({"study": ["s"], "cohort": ["c"]}), tmp_path / "digest.tsv")
    monkeypatch.setattr(provenance, "version", lambda _: "new")
    made_from = json.loads(json.dumps(provenance.provenance(load_config({}), [], [], [tmp_path / "digest.tsv"])))
    assert made_from["computed_with"]["s/c"]["versions"]["scikit-learn"] == "old"
    assert made_from["versions"]["scikit-learn"] == "new"


def test_a_cached_kernel_follows_a_constant_from_another_file(tmp_path):
    (tmp_path / "loops.py").write_text(
        "from constants import RATE\n"
        "from ecgrepro._runtime.kernels import inner, kernel\n"
        "@inner\ndef part(x): return x * RATE\n"
        "@kernel\ndef whole(x): return part(x)\n"
    )
    for rate, hits in ((2, 0), (300, 0), (300, 1)):
        (tmp_path / "constants.py").write_text(f"RATE = {rate}")
        program = "from loops import whole; print(whole(1), len(whole.compiled.stats.cache_hits))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=environment, text=True)
        assert printed.split() == [str(rate), str(hits)]


@pytest.mark.parametrize(
    ("source", "text", "edited"),
    [
        ("lab.methods.mine", b"", "lab/__init__.py"),
        ("lab.methods.mine", b"from ..tools import scale", "lab/tools.py"),
        ("lab.methods.mine", b"from . import *", "lab/methods/__init__.py"),
        ("mine.py", b"import lab.tools", "lab/__init__.py"),
        ("mine.py", b"from lab import tools", "lab/tools.py"),
        ("mine.py", b"def features(record):\n\tfrom shape import\tscale", "shape.py"),
        ("mine.py", b"\xef\xbb\xbfimport shape\r\n", "shape.py"),
        ("mine.py", b"import os; import sys, \\\n shape as s", "shape.py"),
    ],
)
def test_a_users_method_follows_all_the_code_that_it_runs(source, text, edited, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lab/methods").mkdir(parents=True)
    for name in ("lab/__init__", "lab/tools", "lab/methods/__init__", "lab/methods/mine", "mine", "shape", "unused"):
        (tmp_path / f"{name}.py").touch()
    code_digest.source_file(source).write_bytes(text)
    before = code_digest.source_digest(source)
    (tmp_path / "unused.py").write_text("scale = 2")
    assert code_digest.source_digest(source) == before
    (tmp_path / edited).write_text("scale = 2")
    assert code_digest.source_digest(source) != before
