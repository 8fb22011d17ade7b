"""Plan the jobs that compute: keep what is on disk, and batch what is missing."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from vivax_mda.fingerprint import digest
from vivax_mda.phrases import first_few
from vivax_mda.pipeline import archive, packing
from vivax_mda.pipeline.jobs import Plan
from vivax_mda.pipeline.packing import Piece, Work
from vivax_mda.pipeline.tasks import Needs, Task, parts_of
from vivax_mda.pipeline.work import costed, divided, sibling_groups

STAGES = ("calibrate", "optimise", "shard")


class Batches:
    """After construction, `files` and `pieces` say where every needed result will be."""

    def __init__(self, plan: Plan, needs: Needs, shard_minutes: float | None) -> None:
        self.plan, self.needs, self.shard_minutes = plan, needs, shard_minutes
        self._intact = dict(self._survey())
        self.files: dict[str, str] = {}
        self._plan_whole_tasks("calibrate", needs.calibrations)
        self._plan_whole_tasks("optimise", needs.searches)
        self.pieces = self._plan_shards()
        self._account_for_files_on_disk()

    def _survey(self) -> Iterator[tuple[str, archive.Order]]:
        for stage in STAGES:
            for path in sorted(Path(self.plan.folder, "work", stage).glob("[!.]*")):
                try:
                    order = archive.order_in(path)
                    if order["stage"] != stage or path.suffix != ".zip":
                        raise archive.DamagedError("is a repeat or is in the wrong folder")
                    yield path.as_posix(), order
                except archive.DamagedError as fault:
                    self.plan.damaged.append(path.as_posix())
                    self.plan.notices.append(f"{path} {fault}: it is not counted")

    def _on_disk(self, stage: str) -> Iterator[tuple[str, Task]]:
        for file, order in self._intact.items():
            if order["stage"] == stage:
                yield from ((file, task) for task in order["tasks"])

    def _job_seconds(self, works: list[Work]) -> float:
        return packing.job_seconds(sum(work.seconds for work in works), self.shard_minutes)

    def _plan_whole_tasks(self, stage: str, tasks: dict[str, Task]) -> None:
        for file, task in self._on_disk(stage):
            if task["key"] in tasks:
                self.files.setdefault(task["key"], file)
        works = [costed(self.needs, stage, tasks[key]) for key in tasks if key not in self.files]
        for file, task in self._new_jobs(stage, works, self._job_seconds(works)):
            self.files[task["key"]] = file

    def _plan_shards(self) -> dict[tuple[str, int], list[Piece]]:
        """For each case and number of replicates, the pieces that hold each replicate once."""
        known: dict[str, list[Piece]] = defaultdict(list)
        for file, task in self._on_disk("shard"):
            for case in task["cases"]:
                known[case["key"]].append(Piece(task["first"], task["stop"], case["bands"], file))

        tilings = {}
        # Fewest replicates first, so that an experiment with more builds on the same pieces.
        for key, replicates in sorted(self.needs.ensembles, key=lambda wanted: wanted[1]):
            tiles = packing.tiling(known[key], replicates, self.needs.ensembles[key, replicates])
            known[key] += [tile for tile in tiles if tile.file is None and tile not in known[key]]
            tilings[key, replicates] = tiles

        groups = list(sibling_groups(self.needs, known))
        target = self._job_seconds(groups)
        works = [part for group in groups for part in divided(self.needs, group, target)]
        filling = defaultdict(list)
        for file, task in self._new_jobs("shard", works, target):
            for case in task["cases"]:
                gap = Piece(task["gap"][0], task["gap"][1], case["bands"], None)
                filling[case["key"], gap].append(
                    Piece(task["first"], task["stop"], gap.bands, file)
                )
        return {
            (key, replicates): [
                piece for tile in tiles for piece in filling.get((key, tile), [tile])
            ]
            for (key, replicates), tiles in tilings.items()
        }

    def _new_jobs(self, stage: str, works: list[Work], target: float) -> Iterator[tuple[str, Task]]:
        """Pack the work into jobs. Yields each task with the file that will hold it."""
        for batch in packing.pack(works, target):
            tasks = [work.task for work in batch]
            sources = {key: self.files[key] for task in tasks for key in _prerequisites(task)}
            inputs = sorted({*sources.values()})
            order: archive.Order = {
                "stage": stage,
                "tasks": tasks,
                "sources": sources,
                "inputs": inputs,
            }
            # Snakemake would take a damaged file of the same name for the finished result.
            while (file := self._file_for(order)) in self.plan.damaged:
                order["attempt"] = order.get("attempt", 1) + 1
            self._add(order, batch)
            yield from ((file, task) for task in tasks)

    def _file_for(self, order: archive.Order) -> str:
        return f"{self.plan.folder}/work/{order['stage']}/{digest(order)}.zip"

    def _add(self, order: archive.Order, batch: list[Work]) -> None:
        seconds, megabytes = sum(w.seconds for w in batch), max(w.megabytes for w in batch)
        self.plan.add(digest(order), order, [self._file_for(order)], seconds, megabytes)

    def _account_for_files_on_disk(self) -> None:
        used = {piece.file for tiles in self.pieces.values() for piece in tiles}
        used.update(self.files.values())
        unused = []
        for file, order in self._intact.items():
            if file in used and self._could_be_remade(order):  # so that --forceall works
                self._add(order, [costed(self.needs, order["stage"], t) for t in order["tasks"]])
            elif file not in used and order["stage"] == "shard":
                unused.append(file)
        if unused:
            notice = "kept but not counted, being from other settings or another study"
            self.plan.notices.append(f"{notice}: {first_few(unused)}")

    def _could_be_remade(self, order: archive.Order) -> bool:
        keys = {part["key"] for task in order["tasks"] for part in parts_of(task)}
        return keys <= self.needs.scenarios.keys() and {*order["inputs"]} <= self._intact.keys()


def _prerequisites(task: Task) -> Iterator[str]:
    for part in parts_of(task):
        yield from filter(None, (part.get("calibration"), part.get("timing", {}).get("task")))
