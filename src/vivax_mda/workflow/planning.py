"""Turn a study into a plan, without running or writing anything."""

from dataclasses import replace
from datetime import date
from importlib import import_module
from typing import Any

from vivax_mda.basics import limits
from vivax_mda.basics.errors import InputError
from vivax_mda.basics.fingerprint import digest
from vivax_mda.study.definition import Experiment, Study, axis_label, file_name
from vivax_mda.study.timing import latest_end
from vivax_mda.tasks.archive import SetAsideError
from vivax_mda.tasks.bands import band_bytes
from vivax_mda.tasks.code import code_digests
from vivax_mda.tasks.definitions import PointTasks, prerequisites
from vivax_mda.tasks.jobs import (
    MADE_FROM,
    BacktestJob,
    FigureJob,
    PlanFigureJob,
    ReportJob,
    ReportSection,
    TableJob,
    to_json,
)
from vivax_mda.workflow import backtests
from vivax_mda.workflow.batches import Batches
from vivax_mda.workflow.budgeting import plan_budget
from vivax_mda.workflow.costs import Cost
from vivax_mda.workflow.plan import Plan
from vivax_mda.workflow.pools import FROM_BRAZIL, pool_for, with_pooled_values
from vivax_mda.workflow.sizing import Sized, sized_points
from vivax_mda.workflow.stored_work import StoredWork
from vivax_mda.workflow.study_tasks import StudyTasks, strands

FIGURES = ("elimination", "over_time")
FORMATS = ("png", "pdf")
_MOST_THREADS, _SECONDS_PER_THREAD = 4, 15


def plan_study(study: Study) -> Plan:
    """With `precision`, it is a plan for as far as the stored replicates show what is needed."""
    try:
        return _plan_study(study)
    except SetAsideError as fault:  # Now the file is simply missing.
        plan = plan_study(study)
        plan.notices.append(fault.what_happened)
        return plan


def _plan_study(study: Study) -> Plan:
    for experiment in study.experiments:
        _check_size(experiment)
    pools = {each.name: pool for each in study.experiments if (pool := pool_for(each))}
    notices = list(study.notices)
    if any(pool.local.from_brazil for pool in pools.values()):
        notices.append(FROM_BRAZIL)
    plan = Plan(f"results/{file_name(study.name)}", notices=list(notices))
    if study.backtest:
        plan.folder += f"/{backtests.folder_of(study.backtest)}"
    tasks, work = StudyTasks(study.seed, pools), StoredWork(plan.folder)
    plan.damaged += work.damaged
    plan.notices += [f"{file} {fault}: it is not counted" for file, fault in work.damaged.items()]
    stored = work.ranges()
    sized = [sized_points(plan, each, tasks, stored) for each in study.experiments]
    batches = Batches(plan, tasks, work, study.shard_minutes)
    tables = {
        experiment.name: _plan_table(plan, experiment, own, batches, study.start_date)
        for experiment, own in zip(study.experiments, sized, strict=True)
    }
    if study.backtest:
        (table,) = tables.values()
        fewest = sized[0].fewest_replicates
        job = backtests.backtest_job(
            study, study.backtest, table, fewest, notices + plan.shortfalls
        )
        outputs = [f"{plan.folder}/{name}" for name in backtests.OUTPUTS]
        # The baseline holds 2,000 runs of every site.
        cost = Cost(2 + len(job.cases) / 200, len(job.cases) / 2)
        _add_derived(plan, "backtest", "backtest", job, [table], outputs, cost)
        return plan
    quotes = {
        experiment.name: plan_budget(plan, experiment, own, batches)
        for experiment, own in zip(study.experiments, sized, strict=True)
        if experiment.options.budget is not None
    }
    extras, laid_out = _plan_layout(plan, study.layout, tables) if study.layout else ({}, [])
    sections = [
        ReportSection(
            table=tables[each.name],
            figures=[]
            if each.name in laid_out
            else _plan_figures(plan, each.name, tables[each.name]),
            sites=each.sites,
            backtests=backtests.backtests_of(study, each, plan.folder),
            quote=quotes.get(each.name),
            budget_figure=_plan_maps(plan, study, each, tables[each.name], quotes.get(each.name)),
        )
        for each in study.experiments
    ]
    report = ReportJob(
        code=code_digests(["report"]),
        made_from="",
        title=study.name,
        sections=sections,
        extras=[*extras.items()],
        values_used=with_pooled_values(study.values_used(), [*pools.values()]),
        notices=notices,
        atlas=study.atlas,
        start_date=study.start_date,
    )
    inputs = [*(file for each in sections for file in (each.table, *each.figures)), *extras]
    inputs += [file for each in sections for file in (each.quote, each.budget_figure) if file]
    size = sum(len(each.points) for each in study.experiments)
    _add_derived(
        plan,
        "report",
        "report",
        report,
        inputs,
        [f"{plan.folder}/report.html"],
        Cost(1 + size / 500, size / 20),
    )
    return plan


def _check_size(experiment: Experiment) -> None:
    """Refuse curves that would not fit on a disk, or bands that would not in a job's memory."""
    points, options = experiment.points, experiment.options
    sizes = [(p.scenario.humans, latest_end(p.scenario, p.timing)) for p in points if p.scenario]
    records = max((end for _, end in sizes), default=0) // options.record_every
    if (values := len(points) * records * (18 if experiment.bands else 8)) > limits.CURVE_VALUES:
        raise InputError(
            f"experiment {experiment.name}: got curves of {values:,} values, expected at most "
            f"{limits.CURVE_VALUES:,}; raise record_every, or split the experiment"
        )
    most = options.sizes[-1].replicates
    size = max((band_bytes(humans, records, most) for humans, _ in sizes), default=0)
    if experiment.bands and size > limits.BAND_BYTES:
        raise InputError(
            f"experiment {experiment.name}: got bands of {size / 1e6:,.0f} MB for one point, "
            f"expected at most {limits.BAND_BYTES / 1e6:,.0f}; raise record_every, "
            "or set bands: false"
        )


def _add_derived(
    plan: Plan,
    stage: str,
    name: str,
    job: FigureJob | PlanFigureJob | ReportJob | BacktestJob,
    inputs: list[str],
    outputs: list[str],
    cost: Cost,
) -> None:
    """What is drawn from tables is made from all that they are."""
    makers = (each for jobs in plan.jobs.values() for each in jobs.values() if each.made_from)
    made_from = MADE_FROM + digest(
        job, [each.made_from for each in makers if {*each.outputs} & {*inputs}]
    )
    plan.add(
        stage, name, to_json(replace(job, made_from=made_from)), inputs, outputs, cost, made_from
    )


def _plan_table(
    plan: Plan,
    experiment: Experiment,
    sized: Sized,
    batches: Batches,
    start_date: date | None,
) -> str:
    options, name, points = experiment.options, file_name(experiment.name), sized.points
    job = TableJob(
        code=code_digests(["tables"]),
        made_from="",
        experiment=experiment.name,
        axes=[(axis, _coordinate(values)) for axis, values in experiment.axes.items()],
        points=points,
        common_draws=sized.common.draws,
        precision=options.precision,
        goal=options.goal,
        start_date=start_date,
        record_every=options.record_every,
        bands=experiment.bands,
        target=options.target,
        study=experiment.resolved,
        sources={},
        stored={},
        aim=options.aim,
        currency=options.currency,
    )
    simulated = [point for point in points if isinstance(point, PointTasks)]
    ensembles = [(each, point.size) for point in simulated for each in point.ensembles]
    job = replace(
        job,
        made_from=MADE_FROM + digest(job),  # which files hold the results makes no difference
        sources={
            key: batches.files[key]
            for each, size in ensembles
            for key in prerequisites(each, range(size.draws))
        },
        stored={
            each.key: [tile for strand in strands(each, size) for tile in batches.stored[strand]]
            for each, size in ensembles
        },
    )
    shards = [tile.file for tiles in job.stored.values() for tile in tiles]
    outputs = [f"{plan.folder}/tables/{name}.{suffix}" for suffix in ("nc", "csv")]
    over_draws = 0.02 * sum(bool(each.uncertainty) for each, _ in ensembles)
    seconds = over_draws + 0.003 * len(shards) + 0.3 * len({*shards})
    # Only bands keep threads busy outside Python. Other tables are slower with several.
    threads = min(1 + int(seconds / _SECONDS_PER_THREAD), _MOST_THREADS) if experiment.bands else 1
    inputs = sorted({*job.sources.values(), *shards})
    plan.add(
        "aggregate",
        name,
        to_json(job),
        inputs,
        outputs,
        Cost(seconds, len(points) / 50),
        job.made_from,
        threads,
    )
    return outputs[0]


def _coordinate(values: list[Any]) -> list[Any]:
    numeric = all(isinstance(value, int | float) for value in values)
    return values if numeric else [axis_label(value) for value in values]


def _plan_figures(plan: Plan, experiment: str, table: str) -> list[str]:
    job = FigureJob(code=code_digests(["figures"]), made_from="", tables={experiment: table})
    stems = [f"{plan.folder}/figures/{file_name(experiment)}/{figure}" for figure in FIGURES]
    outputs = [f"{stem}.{suffix}" for stem in stems for suffix in FORMATS]
    _add_derived(plan, "draw", file_name(experiment), job, [table], outputs, Cost(4))
    return [f"{stem}.png" for stem in stems]


def _plan_maps(
    plan: Plan, study: Study, experiment: Experiment, table: str, quote: str | None
) -> str | None:
    """The maps, and the figure of what each budget buys, which is returned."""
    names = ["budgets"] if quote else []
    if study.atlas:
        names += ["map_cases", "map_probability"]
        if "option" in experiment.axes:
            names.append("map_plan")
        if experiment.origins is not None:
            names.append("map_flows")
    if not names:
        return None
    job = PlanFigureJob(
        code=code_digests(["plan_figures"]),
        made_from="",
        table=table,
        quote=quote,
        atlas=study.atlas,
        is_linked=experiment.origins is not None,
    )
    name = file_name(experiment.name)
    outputs = [f"{plan.folder}/figures/{name}/{each}.{end}" for each in names for end in FORMATS]
    cost = Cost(3 + len(experiment.points) / 300, len(experiment.points) / 20)
    _add_derived(plan, "draw_plan", name, job, [*filter(None, (table, quote))], outputs, cost)
    return outputs[0] if quote else None


def _plan_layout(
    plan: Plan, layout: str, tables: dict[str, str]
) -> tuple[dict[str, str], list[str]]:
    """Returns the layout's files with their captions, and the experiments that it draws."""
    contents = import_module(f"vivax_mda.report.{layout}.contents")
    if missing := [name for name in contents.EXPERIMENTS if name not in tables]:
        raise InputError(f"layout: got {layout}, which needs the experiments {', '.join(missing)}")
    used = {name: tables[name] for name in contents.EXPERIMENTS}
    for number, part in enumerate(contents.PARTS, 1):
        job = FigureJob(
            code=code_digests(["layouts"]), made_from="", tables=used, layout=layout, part=part
        )
        files = [
            f"figures/{name}.{end}" for name in part if name in contents.FIGURES for end in FORMATS
        ]
        files += [f"tables/{name}.csv" for name in part if name in contents.TABLES]
        outputs = [f"{plan.folder}/{file}" for file in files]
        _add_derived(plan, "layout", f"{layout}_{number}", job, [*used.values()], outputs, Cost(3))
    captions = {f"figures/{name}.png": caption for name, caption in contents.FIGURES.items()}
    captions |= {f"tables/{name}.csv": caption for name, caption in contents.TABLES.items()}
    return {f"{plan.folder}/{path}": caption for path, caption in captions.items()}, list(used)
