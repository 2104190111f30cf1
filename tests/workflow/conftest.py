import shutil
from contextlib import suppress

import pytest

from ecgrepro._runtime.paths import HOME


@pytest.fixture(scope="session")
def copy_of_project(tmp_path_factory):
    """Makes a copy of the workflow and the library, with any further files, that a test may edit."""

    def copy(*further):
        folder = tmp_path_factory.mktemp("project")
        for name in ("src", "scripts", "workflow", "config", "envs", "profiles", "Snakefile", *further):
            if (HOME / name).is_dir():
                shutil.copytree(HOME / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(HOME / name, folder)
        # Copies share the checkout's bytecode and kernels. Both caches notice a file that differs.
        for package in (folder / "src").rglob("__init__.py"):
            with suppress(OSError):
                (cache := HOME / package.relative_to(folder).with_name("__pycache__")).mkdir(exist_ok=True)
                package.with_name("__pycache__").symlink_to(cache)
        return folder

    return copy
