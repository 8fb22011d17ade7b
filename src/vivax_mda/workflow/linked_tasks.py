"""Tie the ensembles of linked sites together, so that each depends on all of its group."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from vivax_mda.basics.fingerprint import digest
from vivax_mda.study.definition import Experiment
from vivax_mda.study.origins import groups_of
from vivax_mda.tasks.code import code_digests
from vivax_mda.tasks.definitions import EnsembleTask, Link, PointTasks
from vivax_mda.workflow.study_tasks import StudyTasks


def points_of(experiment: Experiment, tasks: StudyTasks) -> list[PointTasks | str]:
    """Adds the experiment's tasks. Points that differ only in their site are run together."""
    points = [tasks.add(experiment, point) for point in experiment.points]
    if experiment.origins is None:
        return points
    sites = experiment.axes["site"]
    columns = len(points) // len(sites)  # Sites are the first axis.
    for column in range(columns):
        own = dict(zip(sites, points[column::columns], strict=True))
        simulated = {site: each for site, each in own.items() if isinstance(each, PointTasks)}
        chosen = {site: each.ensemble for site, each in simulated.items()}
        for site, ensemble in linked(chosen, experiment, tasks).items():
            own[site] = simulated[site] = replace(simulated[site], ensemble=ensemble)
        if any(each.least_burden for each in simulated.values()):
            usual = {site: each.least_burden or chosen[site] for site, each in simulated.items()}
            for site, ensemble in linked(usual, experiment, tasks).items():
                if simulated[site].least_burden:
                    own[site] = replace(simulated[site], least_burden=ensemble)
        points[column::columns] = own.values()
    return points


def linked(
    alone: Mapping[str, EnsembleTask], experiment: Experiment, tasks: StudyTasks
) -> dict[str, EnsembleTask]:
    """One run of each group, in which each site has the campaign that is given for it."""
    shares: Mapping[str, dict[str, float]] = defaultdict(dict, experiment.origins or {})
    origins = {
        site: {origin: share for origin, share in shares[site].items() if origin in alone}
        for site in alone
    }
    together, code = {}, code_digests(["links"])
    for group in groups_of(origins):
        weights = [(site, origins[site]) for site in group]
        run = digest(weights, [alone[site].key for site in group], code)
        places = digest(weights, [tasks.place_of(alone[site]) for site in group])
        for site in group:
            link = Link(site=site, origins=origins[site], run=run, places=places)
            task = replace(alone[site], link=link, key=digest(run, site))
            tasks.by_key.setdefault(task.key, task)
            tasks.scenarios[task.key] = tasks.scenarios[alone[site].key]
            together[site] = task
    return together
