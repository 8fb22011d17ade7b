# fit -> calibrate -> optimise -> shard -> aggregate -> draw -> write_report
# A backtest ends with score_backtest in place of the last two.
# With `precision`, calibrate -> shard -> finish_wave repeat until no place needs more replicates.
# With a budget, choose -> run_plan -> quote come after aggregate.
#
# The study is the config: a file given with --configfile, or what a parent workflow passes to
# this module. With neither, it is config/paper.yaml. The package plans which jobs there are, and
# gives each a file of instructions; the rules say what they read, run and write.

from snakemake.utils import min_version

min_version("9.27")

from vivax_mda.workflow.rules import PYTHON, PlannedWorkflow

STUDY = PlannedWorkflow(workflow, config, checkpoints)
RESULTS = STUDY.plan.folder
TABLE_STAGES = ["fit", "calibrate", "optimise", "shard", "aggregate", "quote"]


report: "workflow/report/study.rst"


onstart:
    STUDY.start()


onsuccess:
    STUDY.finish(succeeded=True)


onerror:
    STUDY.finish(succeeded=False)


rule all:
    input:
        STUDY.plan.targets(),


rule tables:
    input:
        STUDY.plan.targets(*TABLE_STAGES),


rule figures:
    input:
        STUDY.plan.targets(*TABLE_STAGES, "draw", "draw_plan", "layout"),


include: "workflow/rules/compute.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/plans.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/backtest.smk"
