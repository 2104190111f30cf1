# The models that ship with the package are copies of those that the workflow trains on the public data.

TRAINING_DATA = {
    **dict.fromkeys(("qrs", "waves"), ("mitdb", "ludb", "nstdb")),
    "kinds": ("mitdb", "svdb", "nstdb"),
    "wiring": ("ludb", "ptbxl_wpw", "ptbxl_bundle_branch"),
    "pre_excitation": ("ludb", "ptbxl_wpw", "ptbxl_bundle_branch", "ptbxl_premises", "ptbxl_t_waves", "chapman_cart"),
    "rhythm": ("holter", "mitdb"),
}
TRAINERS = dict.fromkeys(("wiring", "pre_excitation", "rhythm"), "premises")
trainer = lambda wildcards: f"training.{TRAINERS.get(wildcards.name, wildcards.name)}"


rule update_models:
    input:
        models=shipped_models(plan.config["studies"]),
        frozen=frozen_tasks(MAIN),
    log:
        "logs/update_models.log",
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=500,
    params:
        always=time.time(),
    script:
        "../../scripts/update_models.py"


rule train_network:
    """One of the signal tools' networks, from the development records alone."""
    input:
        lambda wildcards: verified(*TRAINING_DATA[wildcards.name]),
    output:
        "work/networks/{name}.json",
    log:
        "logs/networks/{name}.log",
    conda:
        ENV
    resources:
        **FOR_RECORDS,
    params:
        defined_in=trainer,
        code=lambda wildcards: code("train_network", trainer(wildcards)),
    script:
        "../../scripts/train_network.py"


rule networks:
    """Copy these into src/ecgrepro/signal/networks to use them. The others learn from the beats that qrs finds."""
    input:
        expand("work/networks/{name}.json", name=TRAINING_DATA),
