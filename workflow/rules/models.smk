# The models that ship with the package are copies of those that the workflow trains on the public data.


rule update_models:
    input:
        models=shipped_models(plan.config["studies"]),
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
