# These outputs are named after a digest of all that they depend on, so an existing one
# is never stale, and the age of its inputs does not matter.
FIT = STUDY.jobs("fit")
CALIBRATE = STUDY.jobs("calibrate")
OPTIMISE = STUDY.jobs("optimise")
SHARD = STUDY.jobs("shard")


rule fit:
    """Fit the series and surveys of a batch of sites."""
    output:
        f"{RESULTS}/work/fit/{{name}}.zip",
    log:
        f"{RESULTS}/logs/fit/{{name}}.log",
    benchmark:
        f"{RESULTS}/logs/fit/{{name}}.tsv"
    wildcard_constraints:
        name=FIT.names,
    conda:
        "../../envs/conda.yaml"
    resources:
        mem_mb=FIT.mem_mb,
        runtime=FIT.runtime,
    params:
        python=PYTHON,
        job=FIT.instructions,
    shell:
        "{params.python} -m vivax_mda.workflow.stages.fit"
        " --job {params.job:q} --outputs {output:q} > {log:q} 2>&1"


rule calibrate:
    """Find the state in which each of a batch of places, or of their draws, starts."""
    input:
        fits=ancient(CALIBRATE.inputs_in("work/fit")),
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
        python=PYTHON,
        job=CALIBRATE.instructions,
    shell:
        "{params.python} -m vivax_mda.workflow.stages.calibrate"
        " --job {params.job:q} --outputs {output:q} > {log:q} 2>&1"


rule optimise:
    """Search for the round days of a batch of scenarios."""
    input:
        fits=ancient(OPTIMISE.inputs_in("work/fit")),
        calibrations=ancient(OPTIMISE.inputs_in("work/calibrate")),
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
        python=PYTHON,
        job=OPTIMISE.instructions,
    shell:
        "{params.python} -m vivax_mda.workflow.stages.optimise"
        " --job {params.job:q} --outputs {output:q} > {log:q} 2>&1"


rule shard:
    """Simulate a batch of replicates, of one campaign or of many, and sum them."""
    input:
        fits=ancient(SHARD.inputs_in("work/fit")),
        calibrations=ancient(SHARD.inputs_in("work/calibrate")),
        round_days=ancient(SHARD.inputs_in("work/optimise")),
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
        python=PYTHON,
        job=SHARD.instructions,
    shell:
        "{params.python} -m vivax_mda.workflow.stages.shard"
        " --job {params.job:q} --outputs {output:q} > {log:q} 2>&1"


checkpoint finish_wave:
    """Wait for a wave of replicates. The planner then sees where `precision` needs more."""
    input:
        STUDY.files_of_wave,
    output:
        touch(STUDY.wave_marker),
    localrule: True
