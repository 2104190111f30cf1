# The threads, memory and time that a rule asks for.


def lone_threads(wildcards):
    """Return more threads for a user's small cohort, whose one chain of jobs would leave the other cores idle."""
    analysis = plan.by_key.get(wildcards.cohort)
    if analysis is None:
        return 4 if wildcards.run in plan.own_runs else 1
    return max(1, 4 // analysis.shards) if analysis.kind == "own" else 1


def minutes(wildcards, input, attempt):
    """Return a time limit far above the measured times, with room for `engine: reference`."""
    return attempt * (60 if plan.config["engine"] == "fast" else 1440)


def table_memory(wildcards, input):
    """Return the memory for a step that holds all of a cohort's features. The shipped cohorts need under 400 MB."""
    return 1000 + int(8 * input.size_mb)


# Steps that read records peak under 400 MB on the shipped cohorts; the rest is for a 24-hour record.
FOR_RECORDS = {"mem_mb": 2000, "runtime": minutes}
FOR_TABLES = {"mem_mb": table_memory, "runtime": minutes}
