# calibrate -> optimise -> shards -> tables -> figures -> report
#
# The study is the file given with --configfile, or else config/paper.yaml. It is never merged
# with the paper's. The package plans the jobs, and these rules hand them to Snakemake.

from snakemake.utils import min_version

from vivax_mda.pipeline.snakemake_support import JOB_COMMAND, Stage, commit, load_plan

min_version("9.0")

PLAN = load_plan(workflow)
RESULTS = PLAN.folder


report: "workflow/report/study.rst"


onstart:
    commit(PLAN)


rule all:
    input:
        PLAN.targets(),


rule tables:
    input:
        PLAN.targets("calibrate", "optimise", "shard", "aggregate"),


rule figures:
    input:
        rules.tables.input,
        PLAN.targets("draw", "layout"),


include: "workflow/rules/compute.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
