"""How campaigns compare: which is more likely to reach the goal, and which only adds work."""

from functools import partial

import numpy as np

from vivax_mda.aggregation.additions import Option, only_adds
from vivax_mda.aggregation.estimates import Values, chance_of
from vivax_mda.aggregation.paired_lead import NO_LEAD, paired_lead
from vivax_mda.basics.arguments import GOALS
from vivax_mda.basics.compute.confidence import (
    Estimate,
    interval_names,
    unpaired_difference,
)
from vivax_mda.model.scenario import Scenario
from vivax_mda.tasks.definitions import PointTasks
from vivax_mda.tasks.jobs import TableJob
from vivax_mda.tasks.sums import merged, successes_in_both
from vivax_mda.tasks.tally import Tally


def lead(job: TableJob, ours: str, theirs: str) -> Estimate:
    """Of one stored ensemble over another."""
    return _lead(job, ours, theirs, {key: merged(key, job.stored[key]) for key in (ours, theirs)})


def _lead(job: TableJob, ours: str, theirs: str, tallies: dict[str, Tally]) -> Estimate:
    if ours == theirs:
        return NO_LEAD
    first, second = tallies[ours], tallies[theirs]
    we_have_draws, they_have_draws = (job.stored[key][0].part is not None for key in (ours, theirs))
    if we_have_draws != they_have_draws:  # Only one has a range, so they share no replicates.
        output = GOALS[job.goal]
        return unpaired_difference(chance_of(first, output), chance_of(second, output))
    in_both = partial(successes_in_both, job.stored, ours, theirs, [*GOALS].index(job.goal))
    return paired_lead(first, second, job.goal, None if we_have_draws else in_both)


def compare_options(job: TableJob, points: list[PointTasks | str], rows: list[Values]) -> None:
    """Add to the row of each option of a place how it compares with each of the others."""
    keys, options = {}, {}
    for index, (point, row) in enumerate(zip(points, rows, strict=True)):
        if isinstance(point, PointTasks) and row.get("replicates"):
            keys[index] = point.ensemble.key
            options[index] = Option(Scenario(**point.scenario), len(row["round_day"]))
    tallies = {key: merged(key, job.stored[key]) for key in keys.values()}
    for index, row in enumerate(rows):
        leads, adds_to = np.full((len(rows), 3), np.nan), np.full(len(rows), np.nan)
        for rival in keys if index in keys else ():
            leads[rival] = _lead(job, keys[index], keys[rival], tallies)
            adds_to[rival] = only_adds(options[index], options[rival])
        row |= dict(zip(interval_names("lead"), leads.T, strict=True)) | {"adds_to": adds_to}
