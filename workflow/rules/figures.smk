DRAW = Stage(PLAN, "draw")
REPORT = Stage(PLAN, "report")


rule draw:
    """Draw an experiment's figures, chosen from the shape of its grid."""
    input:
        DRAW.inputs,
    output:
        report(
            f"{RESULTS}/figures/{{name}}/elimination.png",
            caption="../report/elimination.rst",
            category="Figures",
            subcategory="{name}",
        ),
        f"{RESULTS}/figures/{{name}}/elimination.pdf",
        report(
            f"{RESULTS}/figures/{{name}}/over_time.png",
            caption="../report/over_time.rst",
            category="Figures",
            subcategory="{name}",
        ),
        f"{RESULTS}/figures/{{name}}/over_time.pdf",
    log:
        f"{RESULTS}/logs/draw/{{name}}.log",
    benchmark:
        f"{RESULTS}/logs/draw/{{name}}.tsv"
    wildcard_constraints:
        name=DRAW.names,
    conda:
        "../../envs/conda.yaml"
    resources:
        mem_mb=DRAW.mem_mb,
        runtime=DRAW.runtime,
    params:
        order=DRAW.order,
        digest=DRAW.digest,
    shell:
        JOB_COMMAND


# A study that names a layout has figures and tables of its own.
for part, job in PLAN.stage("layout").items():
    LAYOUT = Stage(PLAN, "layout", only=part)

    rule:
        name:
            f"layout_{part}"
        input:
            LAYOUT.inputs,
        output:
            [report(file, category="Layout") for file in job.outputs],
        log:
            f"{RESULTS}/logs/layout/{part}.log",
        benchmark:
            f"{RESULTS}/logs/layout/{part}.tsv"
        conda:
            "../../envs/conda.yaml"
        resources:
            mem_mb=LAYOUT.mem_mb,
            runtime=LAYOUT.runtime,
        params:
            order=LAYOUT.order,
            digest=LAYOUT.digest,
        shell:
            JOB_COMMAND


rule write_report:
    """Write the page that gives the answer."""
    input:
        REPORT.inputs,
    output:
        report(f"{RESULTS}/report.html", category="Answer"),
    log:
        f"{RESULTS}/logs/report.log",
    benchmark:
        f"{RESULTS}/logs/report.tsv"
    conda:
        "../../envs/conda.yaml"
    resources:
        mem_mb=REPORT.mem_mb,
        runtime=REPORT.runtime,
    params:
        order=REPORT.order,
        digest=REPORT.digest,
    shell:
        JOB_COMMAND
