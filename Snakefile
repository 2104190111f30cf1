# Five ECG papers, replicated. Start reading at workflow/Snakefile; each paper is a file in workflow/rules/.


include: "workflow/Snakefile"


onstart:
    # Under its default limit of 100 jobs a second, Snakemake 9 gains a polling timer with every finished job,
    # and is soon using a fifth of a core. No local run comes near that limit.
    limit = getattr(workflow.scheduler, "job_rate_limiter", None)
    if workflow.local_exec and limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None
