"""Making Snakemake start its Python scripts from a `WarmProcess`. Snakemake's class is passed in, never imported."""

import atexit
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from ecgrepro._runtime.run_cache import FOLDER_VARIABLE
from ecgrepro.pipeline.warm import WarmProcess

# A script with one of these runs in another environment or folder, or is being measured.
_ELSEWHERE = ("conda_env", "container_img", "env_modules", "shadow_dir", "bench_record")


def can_start_warm(script_class: Any) -> bool:
    """Return whether this version of Snakemake has the method that `start_scripts_warm` replaces."""
    return hasattr(script_class, "execute_script")


def start_scripts_warm(script_class: Any, started: WarmProcess | None) -> None:
    """Replace the method that starts a script. A script that lacks an attribute we need starts the usual way."""
    start_cold, process = script_class.execute_script, started or WarmProcess()
    reused = str(Path(tempfile.mkdtemp(prefix="reused-", dir=".snakemake")).resolve())
    atexit.register(shutil.rmtree, reused, ignore_errors=True)

    def start(script: Any, path: str, *arguments: Any, **named: Any) -> None:
        status = None
        is_known = hasattr(script, "threads") and hasattr(script, "resources")
        if is_known and not any(getattr(script, name, True) for name in _ELSEWHERE):
            variables = {"OMP_NUM_THREADS": script.threads, "TMPDIR": script.resources.get("tmpdir")}
            variables[FOLDER_VARIABLE] = reused
            status = process.run(path, {name: str(value) for name, value in variables.items() if value})
        if status is None:
            start_cold(script, path, *arguments, **named)
        elif status:
            raise subprocess.CalledProcessError(status, path)

    script_class.execute_script = start
