"""Places where the package must work: without anywhere to write, and inside another workflow."""

import os
import shutil
import subprocess
import sys

from ecgrepro.home import HOME


def test_a_read_only_install_with_no_home_finds_a_place_for_its_kernels(tmp_path):
    # Files where the folders would go stop even root from making them.
    shutil.copytree(HOME / "src", tmp_path / "src", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in list((tmp_path / "src").rglob("*/")):
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    environment = {"PYTHONPATH": str(tmp_path / "src"), "HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path)}
    script = "from ecgrepro.signal.filters import bandpass; import numpy; bandpass(numpy.ones(99), 100, 1, None)"
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
    assert list((tmp_path / f"ecgrepro-cache-{os.getuid()}").rglob("*.nbi"))


def test_another_workflow_can_use_it_as_a_module(tmp_path):
    (tmp_path / "Snakefile").write_text(
        "from ecgrepro.home import HOME\n"
        "module ecg:\n"
        "    snakefile: str(HOME / 'workflow/Snakefile')\n"
        "    config: {'studies': ['time_vcg'], 'simulation': {'patients': {'time_vcg': 3}}}\n"
        "use rule * from ecg as ecg_*\n"
    )
    target = "results/demo/time_vcg/simulated/features.tsv"
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", "--cores", "1", target],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert len((tmp_path / target).read_text().splitlines()) == 1 + 3
