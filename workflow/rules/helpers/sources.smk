# The files that a rule needs from the public data.

import os
from functools import cache

from ecgrepro.io.cohort import part_of
from ecgrepro.io.datasets import REFERENCE_SETS, attempt_number, expected_bytes, reference_headers
from ecgrepro.pipeline.plan import entries_of

# The large downloads, in their order. The work that waits for the last ones is what a first run adds to its download.
LAST_DOWNLOADS = ["holter", "ludb", "afpdb", "mitdb", "afpdb_test", "nstdb", "svdb"]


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


def run_downloads():
    jobs = workflow.dag.needrun_jobs(exclude_finished=False) if workflow.dag else ()
    return {job.wildcards.name for job in jobs if "downloads" in job.rule.resources}


def later_kilobytes(wildcards):
    """Return the size of this run's downloads that follow this one. As a parameter, it would make them run again."""
    own = download_priority(wildcards.name)
    return sum(kilobytes_of(name) for name in run_downloads() if download_priority(name) < own)


def download_places(wildcards):
    """The first download runs alone, so that a source that cannot be reached is reported once."""
    return 2 if wildcards.name == max(run_downloads(), key=download_priority, default=None) else 1


def shard_of(name, shard):
    """The path and label of each record in this part, such as "1of2", of a table in config/cohorts."""
    return [(f"{DATA}/{e.file}", e.label) for e in part_of(entries_of(HOME / f"config/cohorts/{name}.tsv"), shard)]
