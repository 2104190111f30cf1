"""Copies of the committed results, from which tests make pages."""

import shutil

import numpy as np
import pytest

from ecgrepro._runtime.paths import HOME
from ecgrepro.plots.interactive import curve_page
from ecgrepro.studies.catalog import page


@pytest.fixture(scope="session")
def copy_run(tmp_path_factory):
    """Returns a new folder with the results and the reports, and the curve's two files, which git does not hold."""
    time, shown = np.linspace(0, 3, 300), page("time_vcg")["interactive"]
    curve = curve_page(np.c_[np.sin(6 * time), np.cos(6 * time), time], "a helix")

    def copy():
        folder, unread = tmp_path_factory.mktemp("run"), ("demo", "cohorts", "*.npz", "*.html", "predictions.tsv*")
        for name in ("results", "reports"):
            shutil.copytree(HOME / name, folder / name, ignore=shutil.ignore_patterns(*unread))
        (folder / "reports/time_vcg/georgia" / shown["page"]).write_text(curve, "utf-8")
        (folder / "reports/time_vcg/georgia" / shown["video"]).touch()
        return folder

    return copy
