# The order in which a study's steps run, which share a job on a cluster, and what is kept. None changes a result.

import shutil

# Early steps go first, so that a run ends in many short jobs, and not in one chain on one core.
PRIORITIES = {"filter": 20, "segment": 20, "features": 20, "tables": 10, "figures": 5, "curves": 0}

for scheduled in workflow.rules:
    owner, _, step = scheduled.name.rpartition("_")
    if owner.endswith(tuple(STUDIES)) and step in PRIORITIES:
        scheduled.priority = PRIORITIES[step]
        scheduled.group = "records" if step in ("filter", "segment", "features") else "results"


onsuccess:
    # They would more than double the size of work/. A step that needs them again remakes them.
    for folder in plan.spare_folders():
        shutil.rmtree(folder, ignore_errors=True)
