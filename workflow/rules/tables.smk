AGGREGATE = Stage(PLAN, "aggregate")


rule aggregate:
    """Merge an experiment's shards into its table."""
    input:
        AGGREGATE.inputs,
    output:
        f"{RESULTS}/tables/{{name}}.nc",
        report(
            f"{RESULTS}/tables/{{name}}.csv",
            caption="../report/table.rst",
            category="Tables",
        ),
    log:
        f"{RESULTS}/logs/aggregate/{{name}}.log",
    benchmark:
        f"{RESULTS}/logs/aggregate/{{name}}.tsv"
    wildcard_constraints:
        name=AGGREGATE.names,
    conda:
        "../../envs/conda.yaml"
    resources:
        mem_mb=AGGREGATE.mem_mb,
        runtime=AGGREGATE.runtime,
    params:
        order=AGGREGATE.order,
        digest=AGGREGATE.digest,
    shell:
        JOB_COMMAND
