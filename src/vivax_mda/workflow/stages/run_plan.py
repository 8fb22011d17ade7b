"""Run the plan and its rivals in fresh replicates, and keep what each replicate costs and gains."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from vivax_mda.aggregation.costs import HARM
from vivax_mda.aggregation.plans.choosing import Strategy
from vivax_mda.aggregation.plans.quoting import MEASURES
from vivax_mda.basics.arguments import GOALS
from vivax_mda.basics.compute.arrays import Floats
from vivax_mda.engines.runner import Block, Runner
from vivax_mda.fitting.draws import Draws
from vivax_mda.model.mechanisms import OUTPUTS
from vivax_mda.model.outputs import Outcome
from vivax_mda.model.scenario import Scenario, without_campaign
from vivax_mda.model.uses import beyond_no_campaign
from vivax_mda.tasks.definitions import PlanTask, PointTasks
from vivax_mda.tasks.jobs import RunPlanJob
from vivax_mda.tasks.pricing import harm_of, prices_of
from vivax_mda.tasks.results import Results
from vivax_mda.tasks.tally import EXTRAS
from vivax_mda.workflow.stages.choose import read_decision
from vivax_mda.workflow.stages.groups import Prepared, outcomes_together, prepared
from vivax_mda.workflow.stages.running import Call, main, read_job

_FIRST_FRESH = 1 << 40  # No study has so many replicates, so the numbers from here on are unused.

# The run, the site, some replicates and their outcome.
_Part = tuple[int, int, range, Outcome]


class _Option:
    """One option at one site."""

    def __init__(self, point: PointTasks, results: Results, goal: str) -> None:
        ensemble = prepared(point.ensemble, results)
        prices = prices_of(point)
        assert ensemble  # Otherwise the table would have had no cost to choose it by.
        assert prices
        self.ensemble, self.prices, self.harm, self.goal = ensemble, prices, harm_of(point), goal

    def in_draw(self, draw: int) -> Prepared:
        """With that draw's values, as if they were certain."""
        return self.ensemble._replace(draws=Draws(self.ensemble.draws.scenario(draw)))

    def measures(self, outcome: Outcome, samples: range) -> Floats:
        """By measure and replicate. What cannot be known is NaN."""
        amounts = {name: beyond_no_campaign(outcome, name).astype(float) for name in EXTRAS}
        measures = {
            "cost": self.prices.expected(amounts),
            "sampled_cost": self.prices.sampled(amounts, samples),
            "infections_averted": OUTPUTS["infections_averted"].total(outcome),
            "sites": OUTPUTS[GOALS[self.goal]].total(outcome),
        }
        if self.ensemble.task.engine == "individual":
            measures["illnesses_averted"] = OUTPUTS["illnesses_averted"].total(outcome)
        if self.harm:
            measures[HARM] = self.harm.expected(amounts)
        unknown = np.full(len(samples), np.nan)
        return np.array([measures.get(name, unknown) for name in MEASURES], float)


def _run_alone(
    runs: Sequence[Mapping[int, Prepared]], results: Results, draw: int | None, replicates: range
) -> Iterator[_Part]:
    (site,) = runs[0]
    task = runs[0][site].task
    if start := results.start(task.calibration, draw):
        runner = Runner(task.engine, task.seed, averted=True, shared_seed=task.study_seed)
        block = Block(start, [run[site].campaign(draw) for run in runs], replicates, draw or 0)
        kept = runner.run([block], lambda block, _, outcome: (block.replicates, outcome))
        for run, parts in enumerate(kept):
            yield from ((run, site, some, outcome) for some, outcome in parts)


def _run_linked(
    runs: Sequence[Mapping[int, Prepared]], results: Results, draw: int | None, replicates: range
) -> Iterator[_Part]:
    positions = {each.task.link.site: site for site, each in runs[0].items() if each.task.link}
    by_name = [{name: run[site] for name, site in positions.items()} for run in runs]
    for each in outcomes_together(by_name, results, draw, replicates):
        yield each.run, positions[each.site], each.linked.replicates, each.linked.outcome


def _by_places(runs: Sequence[Mapping[int, Prepared]]) -> list[list[int]]:
    """The numbers of the runs that can share a start and a comparison with no campaign.

    An option's `radical_cure_ineligible` holds in routine care too, so it makes another place.
    """
    alike: dict[tuple[Scenario, ...], list[int]] = defaultdict(list)
    for number, run in enumerate(runs):
        alike[tuple(without_campaign(each.draws.given) for each in run.values())].append(number)
    return [*alike.values()]


def _simulate(task: PlanTask, strategies: list[Strategy], job: RunPlanJob) -> dict[int, Floats]:
    """For each site, its measures by strategy, measure and replicate; NaN in a draw that its
    data rule out."""
    results, sizes = Results(job.sources), task.size.replicates_by_draw()
    sites = [site for site in task.sites if strategies[0].options[site] is not None]
    if not sites:
        return {}
    choices = [tuple(each.options[site] or 0 for site in sites) for each in strategies]
    distinct = [*dict.fromkeys(choices)]  # Strategies that agree at these sites are run once.
    runs = [dict(zip(sites, choice, strict=True)) for choice in distinct]
    options = {
        (site, option): _Option(task.sites[site][option], results, job.goal)
        for site, option in {pair for run in runs for pair in run.items()}
    }
    ensembles = [each.ensemble.task for each in options.values()]
    simulate = _run_linked if ensembles[0].link else _run_alone
    # If only an option has a range, the place has one calibration for all the draws.
    place_has_draws = all(each.uncertainty for each in ensembles)
    first = sum(sizes[: task.first])
    shape = len(runs), len(MEASURES), sum(sizes[task.first : task.stop])
    measured: dict[int, Floats] = defaultdict(lambda: np.full(shape, np.nan))
    for draw in range(task.first, task.stop):
        drawn = {pair: option.in_draw(draw) for pair, option in options.items()}
        start = _FIRST_FRESH + sum(sizes[:draw])
        drawn_runs = [{site: drawn[site, option] for site, option in run.items()} for run in runs]
        for numbers in _by_places(drawn_runs):
            for position, site, replicates, outcome in simulate(
                [drawn_runs[number] for number in numbers],
                results,
                draw if place_has_draws else None,
                range(start, start + sizes[draw]),
            ):
                run = numbers[position]
                samples = range(replicates.start - _FIRST_FRESH, replicates.stop - _FIRST_FRESH)
                columns = slice(samples.start - first, samples.stop - first)
                option = options[site, runs[run][site]]
                measured[site][run, :, columns] = option.measures(outcome, samples)
    return {site: measured[site][[*map(distinct.index, choices)]] for site in sites}


def run(call: Call) -> None:
    job = read_job(RunPlanJob, call)
    strategies = [each for each in read_decision(job.decision).strategies if each.is_run_afresh]
    with call.writing() as writer:
        for done, task in enumerate(job.tasks if strategies else (), 1):
            for site, measures in _simulate(task, strategies, job).items():
                writer.put_array(f"{site}/{task.first}", measures, compress=True)
            print(f"{done} of {len(job.tasks)}", flush=True)


if __name__ == "__main__":
    main(run)
