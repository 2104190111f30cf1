# The order in which a study's steps run, which share a job on a cluster, and what is kept. None changes a result.

from snakemake.rules import Rule

from ecgrepro._runtime.locks import has_locks
from ecgrepro.pipeline.sharing import Presence

# Early steps go first, so that a run ends in many short jobs, and not in one chain on one core.
PRIORITIES = {"filter": 20, "segment": 20, "features": 20, "tables": 10, "figures": 5, "curves": 0}
# Each of these waits for the one before, so they cannot be left to the end.
CHAIN = ("paf_prediction_holter", "paf_prediction_ltafdb", "paf_prediction_challenge", "score_methods")
# An older Snakemake has one priority for all of a rule's jobs.
CAN_ORDER_DOWNLOADS = hasattr(Rule, "expand_priority")
# PhysioNet turns away many connections. A second download waits, and takes each one that the first has finished with.
if "downloads" not in workflow.global_resources:
    workflow.register_resource("downloads", 2 if CAN_ORDER_DOWNLOADS and has_locks(Path(DATA)) else 1)

for scheduled in workflow.rules:
    if scheduled.name.endswith(CHAIN):
        scheduled.priority = PRIORITIES["tables"]
    if "downloads" in scheduled.resources and CAN_ORDER_DOWNLOADS:
        scheduled.priority = lambda wildcards: download_priority(wildcards.name)
    owner, _, step = scheduled.name.rpartition("_")
    if owner.endswith(tuple(STUDIES)) and step in PRIORITIES:
        scheduled.priority = PRIORITIES[step]
        scheduled.group = "records" if step in ("filter", "segment", "features") else "results"

presence = Presence()


onsuccess:
    # They would more than double the size of work/. A step that needs them again remakes them.
    presence.delete_if_alone(plan.spare_folders())
