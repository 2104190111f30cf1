# The order in which a study's steps run, and which of them share a job on a cluster. Neither changes a result.

# Early steps go first, so that a run ends in many short jobs, and not in one chain on one core.
PRIORITIES = {"filter": 20, "segment": 20, "features": 20, "tables": 10, "figures": 5, "curves": 0}

for scheduled in workflow.rules:
    owner, _, step = scheduled.name.rpartition("_")
    if owner.endswith(tuple(STUDIES)) and step in PRIORITIES:
        scheduled.priority = PRIORITIES[step]
        scheduled.group = "records" if step in ("filter", "segment", "features") else "results"
