"""Find how many replicates each place needs for a `precision`, from those that it has had.

Replicates are run in *waves*. The first gives each place its smallest size. After each, a place
whose intervals are too wide is given the size that they call for. Every plan retraces these
decisions from the first wave on, so the sizes depend on the study alone, not on what is stored.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vivax_mda.aggregation.estimates import at_verdict
from vivax_mda.aggregation.finished import too_few_draws
from vivax_mda.aggregation.precision import Widths, outputs_for_widths, widths_of
from vivax_mda.study.definition import Experiment
from vivax_mda.study.options import Options
from vivax_mda.study.origins import groups_of
from vivax_mda.study.sizes import Size
from vivax_mda.tasks.definitions import EnsembleTask, PointTasks
from vivax_mda.tasks.sums import merged
from vivax_mda.workflow import packing
from vivax_mda.workflow.stored_work import Ranges
from vivax_mda.workflow.study_tasks import strands

# One wave's intervals can be far too wide by chance, so the next is at most so many times larger.
_MOST_GROWTH = 3


class Place(NamedTuple):
    """Points that get the same size: a site's options, or those of all the sites in a group."""

    points: list[int]  # their positions in the experiment
    sizes: Sequence[Size]  # those that it may get, from the smallest
    size: Size
    is_pending: bool = False  # if so, that size is still to be run, and may prove too small
    is_out_of_reach: bool = False  # of the model, so that it has no results
    stopped_short: Sequence[int] = ()  # the points for which the limit was too low


def places_of(
    experiment: Experiment, points: Sequence[PointTasks | str], stored: Ranges
) -> Iterator[Place]:
    simulated = {number: each for number, each in enumerate(points) if isinstance(each, PointTasks)}
    options = experiment.options
    if options.precision is None:
        yield Place([*simulated], options.sizes, options.sizes[0])
        return
    for numbers in _sized_together(simulated, len(experiment.axes.get("option", [""]))):
        ensembles = {number: simulated[number].ensemble for number in numbers}
        sizes = max(experiment.sizes_of(experiment.points[number]) for number in numbers)
        yield _retraced(ensembles, sizes, options, stored)


def _sized_together(points: dict[int, PointTasks], options: int) -> list[list[int]]:
    """Options are compared replicate by replicate, and so are the sites that run together."""
    sharing: dict[str | int, list[int]] = defaultdict(list)
    for number, point in points.items():
        sharing[number // options].append(number)  # Options are the last axis.
        for each in point.ensembles:
            sharing[each.link.run if each.link else each.key].append(number)
    joined: dict[int, list[int]] = {number: [] for number in points}
    for first, *others in sharing.values():
        joined[first] += others
    return groups_of(joined)


def _retraced(
    ensembles: dict[int, EnsembleTask], sizes: Sequence[Size], options: Options, stored: Ranges
) -> Place:
    points, size = [*ensembles], sizes[0]
    while (widths := _widths(ensembles, size, options, stored)) is not None:
        too_wide = [number for number, each in widths.items() if not each.are_met]
        if not too_wide or size == sizes[-1]:
            return Place(points, sizes, size, is_out_of_reach=not widths, stopped_short=too_wide)
        size = next_size(size, [*widths.values()], sizes)
    return Place(points, sizes, size, is_pending=True)


def next_size(size: Size, widths: Sequence[Widths], sizes: Sequence[Size]) -> Size:
    needed = size.replicates * min(max(each.times_as_many() for each in widths), _MOST_GROWTH)
    return next((each for each in sizes if each.replicates >= needed), sizes[-1])


def _widths(
    ensembles: dict[int, EnsembleTask], size: Size, options: Options, stored: Ranges
) -> dict[int, Widths] | None:
    """Of the ensembles that the model can reach. None if some replicates are still to be run."""
    assert options.precision
    widths = {}
    for number, ensemble in ensembles.items():
        tiles = [
            tile
            for strand in strands(ensemble, size)
            for tile in packing.tiling(stored[strand[:2]], strand.size, bands=False)
        ]
        if not all(tile.file for tile in tiles):
            return None
        tally = merged(ensemble.key, tiles)
        if not too_few_draws(len(tally.totals), size.draws if ensemble.uncertainty else 1):
            values = at_verdict(tally, ensemble.uncertainty, outputs_for_widths(options.goal))
            widths[number] = widths_of(values, options.goal, options.precision, options.aim)
    return widths
