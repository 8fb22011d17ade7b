"""Give each point of a study its replicates and draws, and say where `precision` stands."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from vivax_mda.study.definition import Experiment
from vivax_mda.study.sizes import Size
from vivax_mda.study.wording.phrases import counted, first_few
from vivax_mda.tasks.definitions import PointTasks
from vivax_mda.workflow import costs
from vivax_mda.workflow.linked_tasks import points_of
from vivax_mda.workflow.plan import Plan
from vivax_mda.workflow.stored_work import Ranges
from vivax_mda.workflow.study_tasks import StudyTasks
from vivax_mda.workflow.waves import Place, places_of


class Sized(NamedTuple):
    points: list[PointTasks | str]  # or why a point is not simulated
    # Of the points that have results:
    common: Size  # All have these draws, so a plan's runs can be summed over the sites.
    fewest_replicates: int


def sized_points(plan: Plan, experiment: Experiment, tasks: StudyTasks, stored: Ranges) -> Sized:
    """Adds the experiment's tasks, with the replicates that are known to be needed so far."""
    points, sizes = points_of(experiment, tasks), experiment.options.sizes
    places = [*places_of(experiment, points, stored)]
    for place in places:
        own = {n: point for n in place.points if isinstance(point := points[n], PointTasks)}
        # Shards end at every step, so that another precision can use them wherever it stops.
        passed = [size for size in place.sizes if size <= place.size]
        for number, point in own.items():
            points[number] = replace(point, size=place.size)
            tasks.want(point.ensemble, passed, experiment.bands)
            if point.least_burden:
                tasks.want(point.least_burden, passed, bands=False)
        if place.is_pending:
            plan.foreseen_seconds += costs.later_waves(
                [point.ensemble for point in own.values()], place.size, experiment.options, tasks
            )
    if pending := [place for place in places if place.is_pending]:
        plan.wave.append(_wave_in_words(experiment, pending, places))
    elif short := [number for place in places for number in place.stopped_short]:
        limit = min(place.size.replicates for place in places if place.stopped_short)
        plan.shortfalls.append(
            f"experiment {experiment.name}: the limit of {limit:,} replicates was "
            f"too few for the precision{_where(experiment, short)}. The table's notes say by how "
            "much; raise max_replicates to go on."
        )
    with_results = [place.size for place in places if not place.is_out_of_reach]
    common = min((size.as_usual() for size in with_results), default=sizes[0])
    return Sized(points, common, min(with_results, default=sizes[0]).replicates)


def _wave_in_words(
    experiment: Experiment, pending: Sequence[Place], places: Sequence[Place]
) -> str:
    counts = sorted({place.size.replicates for place in pending})
    if all(place.size == place.sizes[0] for place in pending):
        *smaller, largest = (f"{count:,}" for count in counts)
        first = f"{', '.join(smaller)} or {largest}" if smaller else largest
        return (
            f"{experiment.name}: a first wave of {first} replicates will show how many the "
            "precision needs."
        )
    points, of_all = (sum(len(place.points) for place in some) for some in (pending, places))
    return (
        f"{experiment.name}: the precision needs more replicates at {points:,} of "
        f"{counted(of_all, 'grid point')}, up to {counts[-1]:,} for now."
    )


def _where(experiment: Experiment, numbers: Sequence[int]) -> str:
    points = [experiment.points[number] for number in numbers]
    names = [*filter(None, dict.fromkeys(point.site or point.label for point in points))]
    return f" at {first_few(names, 5)}" if names else ""
