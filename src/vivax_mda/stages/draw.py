"""Draw an experiment's figures."""

from vivax_mda.figures.experiment import draw_experiment
from vivax_mda.stages.running import Call, main, read_job
from vivax_mda.tasks.jobs import FigureJob


def run(call: Call) -> None:
    job = read_job(FigureJob, call)
    (table,) = job.tables.values()
    draw_experiment(table, call.outputs[0].parent, job.made_from)


if __name__ == "__main__":
    main(run)
