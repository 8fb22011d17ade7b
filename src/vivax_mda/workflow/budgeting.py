"""Plan the jobs that spend a budget: choose, run the choice afresh, and quote it.

The runs read the choice when they start, so all the jobs are known before it is made.
"""

from collections import defaultdict
from dataclasses import replace

from vivax_mda.basics.fingerprint import digest
from vivax_mda.study.definition import Experiment, file_name
from vivax_mda.study.sizes import Size
from vivax_mda.tasks.archive import name_for
from vivax_mda.tasks.code import code_digests
from vivax_mda.tasks.definitions import PlanTask, PointTasks, prerequisites
from vivax_mda.tasks.jobs import MADE_FROM, ChooseJob, Job, QuoteJob, RunPlanJob, to_json
from vivax_mda.workflow import costs, packing
from vivax_mda.workflow.batches import Batches
from vivax_mda.workflow.costs import Cost
from vivax_mda.workflow.plan import Plan
from vivax_mda.workflow.sizing import Sized

_SOLVER_SECONDS = 0.001  # for each site, each time that a plan is chosen


def plan_budget(plan: Plan, experiment: Experiment, sized: Sized, batches: Batches) -> str:
    """Returns the file that the report quotes. The experiment's table is planned already."""
    options, name = experiment.options, file_name(experiment.name)
    assert options.budget is not None
    assert options.aim
    table, sites = plan.stage("aggregate")[name], _by_site(experiment, sized.points)
    choice = ChooseJob(
        code=code_digests(["plans"]),
        table=table.outputs[0],
        table_made_from=table.made_from,
        budget=options.budget,
        aim=options.aim,
        fixed=experiment.fixed,
    )
    choosing = Cost(1 + _SOLVER_SECONDS * len(sites) * (sized.common.draws + 20), len(sites) / 5)
    decision = _add_archive(plan, "choose", choice, [choice.table], choosing)
    runs = _plan_runs(plan, _groups(sites), options.goal, decision, batches)
    quote = QuoteJob(
        code=code_digests(["plans"]),
        made_from="",
        choice=choice,
        decision=decision,
        replicates_by_draw=sized.common.replicates_by_draw(),
        is_linked=experiment.origins is not None,
        runs=[],
    )
    quote = replace(quote, made_from=MADE_FROM + digest(quote), runs=runs)
    stem = f"{plan.folder}/tables/{name}"
    outputs = [f"{stem}_plan.json", f"{stem}_plan.csv", f"{stem}_budgets.csv"]
    inputs = [choice.table, decision, *sorted({file for file, _, _ in runs})]
    cost = Cost(1 + 0.003 * len(runs))
    plan.add("quote", name, to_json(quote), inputs, outputs, cost, quote.made_from)
    return outputs[0]


def _by_site(experiment: Experiment, points: list[PointTasks | str]) -> dict[int, list[PointTasks]]:
    """The options of each site that can be simulated, by its position in the table."""
    count, sites = len(experiment.axes["option"]), {}
    for first in range(0, len(points), count):
        own = [point for point in points[first : first + count] if not isinstance(point, str)]
        if len(own) == count:
            sites[first // count] = own
    return sites


def _groups(sites: dict[int, list[PointTasks]]) -> list[dict[int, list[PointTasks]]]:
    """Those that links join. Without links, each site is a group of its own."""
    groups: dict[str | int, dict[int, list[PointTasks]]] = defaultdict(dict)
    for site, points in sites.items():
        link = points[0].ensemble.link
        groups[link.run if link else site][site] = points
    return [*groups.values()]


def _plan_runs(
    plan: Plan,
    groups: list[dict[int, list[PointTasks]]],
    goal: str,
    decision: str,
    batches: Batches,
) -> list[tuple[str, int, int]]:
    """Each group of sites runs together. Returns the file, site and first draw of each part."""
    sizes = [_size_of(group) for group in groups]
    whole = [_cost(group, size, batches) for group, size in zip(groups, sizes, strict=True)]
    target = packing.job_seconds(sum(cost.seconds for cost in whole), batches.shard_minutes)
    tasks = [
        (
            PlanTask(sites=group, size=size, first=some.start, stop=some.stop),
            Cost(cost.seconds * len(some) / size.draws, cost.megabytes),
        )
        for group, size, cost in zip(groups, sizes, whole, strict=True)
        for some in packing.split(range(size.draws), cost.seconds, target, 1)
    ]
    runs = []
    for batch in packing.pack(tasks, lambda task: task[1].seconds, target):
        ensembles = [
            (point.ensemble, range(task.first, task.stop))
            for task, _ in batch
            for points in task.sites.values()
            for point in points
        ]
        job = RunPlanJob(
            code=code_digests(["plans", "links", *(each.code for each, _ in ensembles)]),
            decision=decision,
            goal=goal,
            tasks=[task for task, _ in batch],
            sources={key: batches.files[key] for each in ensembles for key in prerequisites(*each)},
        )
        seconds, megabytes = zip(*(cost for _, cost in batch), strict=True)
        inputs = [decision, *sorted({*job.sources.values()})]
        file = _add_archive(plan, "run_plan", job, inputs, Cost(sum(seconds), max(megabytes)))
        runs += [(file, site, task.first) for task in job.tasks for site in task.sites]
    return runs


def _size_of(group: dict[int, list[PointTasks]]) -> Size:
    """The sites' runs are added up one by one, so each draw needs as many at every site."""
    (size,) = {point.size for points in group.values() for point in points}
    return size.as_usual()


def _cost(group: dict[int, list[PointTasks]], size: Size, batches: Batches) -> Cost:
    """At most, when every option is in some strategy."""
    ensembles = [point.ensemble for points in group.values() for point in points]
    return costs.of_replicates(ensembles, size, batches.tasks)


def _add_archive(plan: Plan, stage: str, job: Job, inputs: list[str], cost: Cost) -> str:
    """It is named after its job, so one that exists is never stale."""
    name = name_for(text := to_json(job))
    file = f"{plan.folder}/work/{stage}/{name}.zip"
    plan.add(stage, name, text, inputs, [file], cost)
    return file
