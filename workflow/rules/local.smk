# On one Linux machine, scripts start from a process that has its imports done. That changes no result.
# It relies on Snakemake's internals: if they differ, or ECGREPRO_PLAIN_JOBS=1 is set, scripts start the usual way.

import atexit
import gc
import os
import sys

from ecgrepro.pipeline.warm import can_start_warm, start_scripts_warm
from ecgrepro.pipeline.step import RELAY_VARIABLE
from ecgrepro.pipeline.warm import WarmProcess

try:
    from snakemake.script import PythonScript
except ImportError:
    PythonScript = None

# Outside Linux, the system's libraries do not survive a fork.
STARTS_WARM = sys.platform == "linux" and not os.environ.get("ECGREPRO_PLAIN_JOBS") and can_start_warm(PythonScript)
# Only a plain local run is relayed, so its imports can begin while the workflow is still being read.
early_process = WarmProcess() if STARTS_WARM and RELAY_VARIABLE in os.environ else None
atexit.register(gc.freeze)  # spares Snakemake a last walk over every imported object


def stop_polling(scheduler):
    """Lift the default limit of 100 jobs a second, which no local run nears.

    Under it, Snakemake 9 gains a polling timer with every finished job. Late in a long run, they take a whole core.
    """
    limit = getattr(scheduler, "job_rate_limiter", None)
    if (getattr(limit, "max_jobs", None), getattr(limit, "timespan", None)) == (100, 1):
        scheduler.job_rate_limiter = None


def keep_downloading(scheduler):
    """Let a download start while every core is busy. Snakemake starts no job, however light, if no core is free.

    So it gets half a core more, on which no other job can run.
    """
    resources = getattr(scheduler, "resources", None)
    if isinstance(resources, dict) and isinstance(resources.get("_cores"), int):
        resources["_cores"] += 0.5


onstart:
    if getattr(workflow, "local_exec", False):
        stop_polling(getattr(workflow, "scheduler", None))
        keep_downloading(getattr(workflow, "scheduler", None))
    if STARTS_WARM and getattr(workflow, "local_exec", False):
        start_scripts_warm(PythonScript, early_process)
