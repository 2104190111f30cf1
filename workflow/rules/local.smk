# Ways in which a run on one machine is made quicker. None changes a result.
# They reach into Snakemake, so ECGREPRO_PLAIN_JOBS=1 switches them off.

import atexit
import os
import shutil
import subprocess
import sys
import tempfile

from snakemake.script import PythonScript

from ecgrepro.pipeline.step import RELAY_VARIABLE
from ecgrepro.pipeline.warm import WarmProcess
from ecgrepro.reuse import FOLDER_VARIABLE

IS_QUICKENED = not os.environ.get("ECGREPRO_PLAIN_JOBS")
STARTS_WARM = IS_QUICKENED and sys.platform == "linux"  # elsewhere the system's libraries do not survive a fork
# Only a plain local run is relayed, so its imports can begin while the workflow is still being read.
early_process = WarmProcess() if STARTS_WARM and RELAY_VARIABLE in os.environ else None


def start_scripts_warm():
    warm, start_cold = early_process or WarmProcess(), PythonScript.execute_script
    reused = os.path.abspath(tempfile.mkdtemp(prefix="reused-", dir=".snakemake"))
    atexit.register(shutil.rmtree, reused, ignore_errors=True)

    def start(script, path, edit=False):
        elsewhere = ("conda_env", "container_img", "env_modules", "shadow_dir", "bench_record")
        status = None
        if not any(getattr(script, name, True) for name in elsewhere):
            variables = {"OMP_NUM_THREADS": script.threads, "TMPDIR": script.resources.get("tmpdir")}
            variables[FOLDER_VARIABLE] = reused
            status = warm.run(path, {name: str(value) for name, value in variables.items() if value})
        if status is None:
            start_cold(script, path, edit=edit)
        elif status:
            raise subprocess.CalledProcessError(status, path)

    PythonScript.execute_script = start


def stop_polling(scheduler):
    # Under its default limit of 100 jobs a second, Snakemake 9 gains a polling timer with every finished job,
    # and is soon using a fifth of a core. No local run comes near that limit.
    limit = getattr(scheduler, "job_rate_limiter", None)
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        scheduler.job_rate_limiter = None


onstart:
    if workflow.local_exec and IS_QUICKENED:
        stop_polling(workflow.scheduler)
        if STARTS_WARM and not workflow.deployment_settings.deployment_method:
            start_scripts_warm()
