# These outputs are named after a digest of all that they depend on, so an existing one
# is never stale, and the age of its inputs does not matter.
CALIBRATE = Stage(PLAN, "calibrate")
OPTIMISE = Stage(PLAN, "optimise")
SHARD = Stage(PLAN, "shard")


rule calibrate:
    """Find the equilibria of a batch of scenarios."""
    output:
        f"{RESULTS}/work/calibrate/{{name}}.zip",
    log:
        f"{RESULTS}/logs/calibrate/{{name}}.log",
    benchmark:
        f"{RESULTS}/logs/calibrate/{{name}}.tsv"
    wildcard_constraints:
        name=CALIBRATE.names,
    conda:
        "../../envs/conda.yaml"
    resources:
        mem_mb=CALIBRATE.mem_mb,
        runtime=CALIBRATE.runtime,
    params:
        order=CALIBRATE.order,
    shell:
        JOB_COMMAND


rule optimise:
    """Search for the round days of a batch of scenarios."""
    input:
        ancient(OPTIMISE.inputs),
    output:
        f"{RESULTS}/work/optimise/{{name}}.zip",
    log:
        f"{RESULTS}/logs/optimise/{{name}}.log",
    benchmark:
        f"{RESULTS}/logs/optimise/{{name}}.tsv"
    wildcard_constraints:
        name=OPTIMISE.names,
    conda:
        "../../envs/conda.yaml"
    resources:
        mem_mb=OPTIMISE.mem_mb,
        runtime=OPTIMISE.runtime,
    params:
        order=OPTIMISE.order,
    shell:
        JOB_COMMAND


rule shard:
    """Simulate a batch of replicates, of one scenario or of many."""
    input:
        ancient(SHARD.inputs),
    output:
        f"{RESULTS}/work/shard/{{name}}.zip",
    log:
        f"{RESULTS}/logs/shard/{{name}}.log",
    benchmark:
        f"{RESULTS}/logs/shard/{{name}}.tsv"
    wildcard_constraints:
        name=SHARD.names,
    conda:
        "../../envs/conda.yaml"
    resources:
        mem_mb=SHARD.mem_mb,
        runtime=SHARD.runtime,
    params:
        order=SHARD.order,
    shell:
        JOB_COMMAND
