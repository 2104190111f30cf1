"""Tests need no network. Those on real data run when ECGREPRO_MIRROR or ECGREPRO_SAMPLES is a folder."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

from ecgrepro.simulate.rhythms import sinus_rhythm

# Tests run side by side, and a linear algebra library's idle threads spin on the cores that the other tests need.
# The workers and the commands that they start inherit this.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def folder_from(variable):
    if not Path(os.environ.get(variable) or "/missing").is_dir():
        pytest.skip(f"{variable} is not a folder")
    return Path(os.environ[variable])


@pytest.fixture(scope="session")
def mirror():
    return folder_from("ECGREPRO_MIRROR")


@pytest.fixture(scope="session")
def samples():
    return folder_from("ECGREPRO_SAMPLES")


@pytest.fixture(scope="session")
def sinus():
    return sinus_rhythm(seed=1)


@pytest.fixture(scope="session")
def command():
    """Runs `ecgrepro` as a user would, and insists that no traceback is shown."""

    def run(folder, *arguments, succeeds=True, env=None):
        environment = {key: value for key, value in os.environ.items() if key != "ECGREPRO_MIRROR"} | (env or {})
        words = [sys.executable, "-m", "ecgrepro", *map(str, arguments)]
        done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True, check=False)
        assert "Traceback" not in done.stderr, done.stderr
        assert (done.returncode == 0) == succeeds, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def henon():
    x = [0.1, 0.1]
    for _ in range(2100):
        x.append(1 - 1.4 * x[-1] ** 2 + 0.3 * x[-2])
    return np.array(x[100:])


@pytest.fixture(scope="module")
def browser():
    """One Chromium for a file's tests. It does not outlive them, since its event loop would stay in this thread."""
    from playwright.sync_api import sync_playwright

    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not on PATH, and CHROMIUM is not set")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--enable-unsafe-swiftshader"])
        yield browser
        browser.close()


@pytest.fixture
def open_page(browser):
    """Opens a file in Chromium, offline, and fails on any script error or request for another resource."""
    faults, tabs = [], []

    def open_at(path, width):
        tabs.append(page := browser.new_page(viewport={"width": width, "height": 800}, offline=True))
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_at
    for tab in tabs:
        tab.close()
    assert faults == []
