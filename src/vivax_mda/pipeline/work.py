"""Tasks with their estimated cost, and the grouping of cases that can share a burn-in."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from vivax_mda import limits
from vivax_mda.fingerprint import digest
from vivax_mda.model.scenario import without_campaign
from vivax_mda.pipeline import costs, packing
from vivax_mda.pipeline.packing import Piece, Work
from vivax_mda.pipeline.tasks import Needs, Task, keys_of

_MOST_SIBLINGS = 24
_WIDEST_LANES = {"mean_field": 64, "individual": 1}  # of any CPU, so that plans are alike on all


def costed(needs: Needs, stage: str, task: Task) -> Work:
    if stage == "calibrate":
        return Work(task, costs.CALIBRATION_SECONDS)
    if stage == "optimise":
        scenario, search = needs.scenarios[task["key"]], task["elimination"]
        megabytes = costs.engine_megabytes(scenario, search["engine"]) if search else 0
        return Work(task, costs.search_seconds(scenario, task), megabytes)
    cases = [(needs.scenarios[case["key"]], case) for case in task["cases"]]
    replicates = task["stop"] - task["first"]
    seconds = replicates * costs.replicate_seconds(cases) + costs.CASE_SECONDS * len(cases)
    bands = sum(costs.case_band_bytes(*case, replicates) for case in cases)
    scenario, first = cases[0]
    return Work(task, seconds, bands / 1e6 + costs.engine_megabytes(scenario, first["engine"]))


def sibling_groups(needs: Needs, pieces: dict[str, list[Piece]]) -> Iterator[Work]:
    """Shard tasks, each of cases that are in one place and lack the same replicates."""
    siblings: dict[tuple[Any, ...], list[Task]] = defaultdict(list)
    for key, case in needs.cases.items():
        place = digest(keys_of(without_campaign(needs.scenarios[key])))
        for piece in pieces[key]:
            if piece.file is None:
                kin = (
                    piece.first,
                    piece.stop,
                    place,
                    case["engine"],
                    case["record_every"],
                    case["seed"],
                )
                siblings[kin].append(case | {"bands": piece.bands})
    for (first, stop, *_), cases in siblings.items():
        bands = (costs.case_band_bytes(needs.scenarios[c["key"]], c, stop - first) for c in cases)
        size = min(_MOST_SIBLINGS, max(limits.BAND_BYTES // max(1, *bands), 2))
        for start in range(0, len(cases), size):
            task = {"first": first, "stop": stop, "cases": cases[start : start + size]}
            yield costed(needs, "shard", task)


def divided(needs: Needs, group: Work, target_seconds: float) -> Iterator[Work]:
    """Split a group by replicates. Each part remembers the `gap` that it helps to fill."""
    gap = group.task["first"], group.task["stop"]
    lanes = _WIDEST_LANES[group.task["cases"][0]["engine"]]
    for part in packing.split(range(*gap), group.seconds, target_seconds, lanes):
        task = group.task | {"first": part.start, "stop": part.stop, "gap": gap}
        yield costed(needs, "shard", task)
