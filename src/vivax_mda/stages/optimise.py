"""Search for round days."""

from vivax_mda.engines.runner import Runner
from vivax_mda.model.scenario import Scenario
from vivax_mda.schedule.least_burden import optimise
from vivax_mda.schedule.most_elimination import Search
from vivax_mda.stages.running import Call, main, run_batch
from vivax_mda.tasks.archive import Writer
from vivax_mda.tasks.definitions import SearchTask
from vivax_mda.tasks.jobs import Batch
from vivax_mda.tasks.results import Results


def search(task: SearchTask, results: Results, writer: Writer) -> None:
    scenario, least = Scenario(**task.scenario), task.least_interval
    optimum = optimise(scenario, task.rounds, starts=task.starts, least_interval=least)
    days: tuple[float, ...] = optimum.round_days
    if task.engine:
        runner = Runner(task.engine, results.start(task.calibration), task.seed)
        days = Search(scenario, runner, least, task.replicates).best_days(optimum)
    result = {
        "round_days": days,
        "starts_at_best": optimum.starts_at_best,
        "start_intervals": [start.intervals for start in optimum.starts],
        "start_burdens_per_person": [start.burden / scenario.humans for start in optimum.starts],
    }
    writer.put(task.key, result)


def run(call: Call) -> None:
    run_batch(Batch[SearchTask], call, search)


if __name__ == "__main__":
    main(run)
