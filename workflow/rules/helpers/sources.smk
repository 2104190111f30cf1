# The files that a rule needs from the public data.

import os
from functools import cache

from ecgrepro.io.cohort import part_of
from ecgrepro.io.datasets import REFERENCE_SETS, attempt_number, expected_bytes, reference_headers
from ecgrepro.pipeline.plan import entries_of

# The large downloads, in their order. The work that waits for the last ones is what a first run adds to its download.
LAST_DOWNLOADS = ["holter", "ludb", "afpdb", "mitdb", "svdb", "afpdb_test", "nstdb"]


@cache
def headers_of(name):
    if name in REFERENCE_SETS:
        return reference_headers(name, plan.config["validation"])
    return [entry.file for entry in entries_of(HOME / f"config/cohorts/{name}.tsv")]


def verified(*names):
    return [f"{DATA}/verified/{name}.json" for name in names]


@cache
def download_attempt(name):
    """Kept for the run, since the download changes what it is made from."""
    mirror = plan.config["mirror"] or os.environ.get("ECGREPRO_MIRROR")
    return attempt_number(Path(*verified(name)), headers_of(name), mirror)


@cache
def kilobytes_of(name):
    return expected_bytes(name, headers_of(name)) // 1000


def download_priority(name):
    """Downloads that give much work for few bytes go first."""
    return 1000 - LAST_DOWNLOADS.index(name) if name in LAST_DOWNLOADS else 1001 + 10**6 // kilobytes_of(name)


def later_kilobytes(wildcards):
    """Return the size of this run's downloads that follow this one. As a parameter, it would make them run again."""
    jobs = workflow.dag.needrun_jobs() if workflow.dag else ()
    names = {job.wildcards.name for job in jobs if "downloads" in job.rule.resources}
    return sum(kilobytes_of(name) for name in names if download_priority(name) < download_priority(wildcards.name))


def shard_of(name, shard):
    """The path and label of each record in this part, such as "1of2", of a table in config/cohorts."""
    return [(f"{DATA}/{e.file}", e.label) for e in part_of(entries_of(HOME / f"config/cohorts/{name}.tsv"), shard)]
