"""The pinned environments, and places where the package must work."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from ecgrepro import __version__
from ecgrepro._runtime.paths import HOME

PROJECT = tomllib.loads((HOME / "pyproject.toml").read_text())["project"]
ONLY_FOR_REFERENCE = {"antropy", "nolds", "pocl-binary-distribution", "pyrqa", "setuptools"}
PLATFORMS = [
    {"sys_platform": system, "platform_machine": machine, "python_full_version": f"3.{minor}.0"}
    for system, machine in (("linux", "x86_64"), ("darwin", "x86_64"), ("darwin", "arm64"))
    for minor in (11, 14)
]


def pins_in(name, platform):
    text = (HOME / "envs" / name).read_text()
    assert "://" not in text
    lines = yaml.safe_load(text)["dependencies"][-1]["pip"] if name.endswith(".yaml") else text.splitlines()
    return {pin.name: str(pin.specifier).removeprefix("==") for pin in applying(lines, platform)}


def applying(lines, platform):
    return [wanted for wanted in map(Requirement, lines) if not wanted.marker or wanted.marker.evaluate(platform)]


@pytest.mark.parametrize(
    ("name", "extras", "left_out"),
    [
        ("requirements.lock", ["dev", "slurm"], set()),
        ("run.lock", ["slurm"], {"playwright", "mypy"}),
        ("reference.yaml", [], {"snakemake", "pygments"}),
        ("ecgrepro.yaml", [], {"snakemake", "pygments", "pyopencl", *ONLY_FOR_REFERENCE}),
    ],
)
def test_each_environment_pins_what_it_needs_as_the_lock_does(name, extras, left_out):
    lines = PROJECT["dependencies"] + [line for extra in extras for line in PROJECT["optional-dependencies"][extra]]
    for platform in PLATFORMS:
        pins = pins_in(name, platform)
        assert pins.items() <= pins_in("requirements.lock", platform).items()
        assert left_out.isdisjoint(pins)
        for wanted in applying(lines, platform):
            assert wanted.name in left_out or pins[canonicalize_name(wanted.name)] in wanted.specifier


@pytest.mark.parametrize(
    ("machine", "words"),
    [
        (((3, 10), "linux", "x86_64", True), "3.11 or later"),
        (((3, 14), "darwin", "x86_64", True), "Intel Mac"),
        (((3, 14), "linux", "x86_64", False), "C compiler"),
        (((3, 14), "darwin", "arm64", True), ""),
        (((3, 13), "darwin", "x86_64", False), ""),
    ],
)
def test_make_says_where_the_lock_cannot_be_installed(machine, words):
    reason = runpy.run_path(str(HOME / "envs/preflight.py"))["obstacle"](*machine)
    assert words in reason
    assert bool(reason) == bool(words)


def test_the_run_lock_has_what_snakemakes_own_report_imports():
    assert all("pygments" in pins_in("run.lock", platform) for platform in PLATFORMS)


def test_a_solver_that_cannot_start_matters_only_to_those_who_ask_for_it(tmp_path):
    """Imitates Apple silicon, where the solver that PuLP bundles is a program for another processor."""
    (tmp_path / "cbc").write_bytes(b"\xcf\xfa\xed\xfe")
    (tmp_path / "cbc").chmod(0o755)
    program = (
        f"import pulp; pulp.PULP_CBC_CMD.pulp_cbc_path = {str(tmp_path / 'cbc')!r}\n"
        "from snakemake.cli import main; main()"
    )
    (tmp_path / "lab").mkdir()
    (tmp_path / "mirror").mkdir()

    def errors(*options):
        words = ["-s", HOME / "Snakefile", "wpw_side_download", "-c2", *options, "--config", "mirror=../mirror"]
        done = subprocess.run([sys.executable, "-c", program, *words], cwd=tmp_path / "lab", capture_output=True)
        return done.stderr.decode()

    assert re.search("Exec format error|cannot execute", errors("--scheduler", "ilp"))
    assert "no such file in the mirror" in errors()


def test_uv_is_sent_to_the_index_that_pip_uses():
    install = runpy.run_path(str(HOME / "envs/install.py"))
    listing = ":env:.index-url='http://lab/new'\nglobal.index-url='http://lab/old'\nglobal.find-links='/a\\n/b'"
    options = install["uv_options"](install["pip_settings"](listing))
    assert options[:-1] == ["--index-url=http://lab/new", "--find-links=/a", "--find-links=/b"]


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
        "from ecgrepro._runtime.paths import HOME\n"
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


@pytest.mark.skipif(not (HOME / ".git").exists(), reason="not a checkout")
def test_a_wheel_names_its_commit_and_one_version(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=HOME, check=True)
    with zipfile.ZipFile(next(tmp_path.glob(f"ecgrepro-{__version__}-*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    program = "from ecgrepro.pipeline.provenance import _commit; print(_commit())"
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path / "site", text=True)
    assert printed.split()[0] == subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=HOME, text=True).strip()
    assert f"version: {__version__}" in (HOME / "CITATION.cff").read_text()
