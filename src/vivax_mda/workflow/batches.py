"""Plan the jobs that compute: keep what is on disk, and batch what is missing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from vivax_mda.basics import limits
from vivax_mda.study.wording.phrases import first_few
from vivax_mda.tasks import archive
from vivax_mda.tasks.code import code_digests
from vivax_mda.tasks.definitions import (
    CalibrationTask,
    EnsembleTask,
    FitTask,
    Part,
    SearchTask,
    ShardTask,
    Stored,
    Task,
    prerequisites,
)
from vivax_mda.tasks.jobs import Batch, keyed, to_json
from vivax_mda.workflow import costs, packing
from vivax_mda.workflow.plan import Plan
from vivax_mda.workflow.stored_work import Ranges, StoredWork, note_ranges
from vivax_mda.workflow.study_tasks import Strand, StudyTasks

_Run = list[tuple[EnsembleTask, bool]]  # one site's ensemble or a group's, each with bands or not
_MOST_SIBLINGS = 24
_MOST_ENSEMBLES = 4000  # in a shard of a large group, which holds all their tallies
_LEAST_SECONDS_AN_ENSEMBLE = 0.05  # Storing and merging a tally then takes a small part of it.
_WIDEST_LANES = {"mean_field": 64, "individual": 1}  # of any CPU, so that plans are alike on all


class Batches:
    """After construction, `files` and `stored` say where every needed result will be."""

    def __init__(
        self, plan: Plan, tasks: StudyTasks, work: StoredWork, shard_minutes: float | None
    ) -> None:
        self.plan, self.tasks, self.shard_minutes = plan, tasks, shard_minutes
        self._work, self._on_disk = work, work.batches
        self.files: dict[str, str] = {}
        self._plan_whole_tasks("fit", tasks.of_kind(FitTask))
        # Sites share what is measured for a draw, so a job takes the same draws of many sites.
        by_draws = sorted(
            tasks.of_kind(CalibrationTask),
            key=lambda task: -1 if task.block is None else task.block,
        )
        self._plan_whole_tasks("calibrate", by_draws)
        self._plan_whole_tasks("optimise", tasks.of_kind(SearchTask))
        self.stored = self._plan_shards()
        self._account_for_files_on_disk()

    def _seconds(self, task: Task | ShardTask) -> float:
        return costs.cost_of(task, self.tasks).seconds

    def _plan_whole_tasks(self, stage: str, tasks: Sequence[Task]) -> None:
        for file, batch in self._on_disk[stage].items():
            self.files = {
                t.key: file for t in batch.tasks if t.key in self.tasks.by_key
            } | self.files
        missing = [task for task in tasks if task.key not in self.files]
        target = packing.job_seconds(sum(map(self._seconds, missing)), self.shard_minutes)
        self.files |= {task.key: file for file, task in self._new_jobs(stage, missing, target)}

    def _plan_shards(self) -> dict[Strand, list[Stored]]:
        """For each strand, the stored ranges that hold each of its replicates once."""
        known, tilings = self._work.ranges(), {}
        # The shortest first, so that an experiment with more builds on the same ranges.
        for strand in sorted(self.tasks.wanted, key=lambda strand: strand.size):
            own = known[strand[:2]]
            tilings[strand] = packing.tiling(own, strand.size, self.tasks.wanted[strand])
            own += [tile for tile in tilings[strand] if not tile.file and tile not in own]

        gaps = [(gap, self._seconds(gap)) for gap in self._gaps(known)]
        target = packing.job_seconds(sum(seconds for _, seconds in gaps), self.shard_minutes)
        shards, gap_of = [], {}
        for gap, seconds in gaps:
            lanes = 1 if gap.parts else _WIDEST_LANES[gap.ensembles[0].engine]
            least = 0 if self.shard_minutes else _LEAST_SECONDS_AN_ENSEMBLE * len(gap.ensembles)
            whole = range(gap.first, gap.stop)
            for some in packing.split(whole, seconds, max(target, least), lanes):
                shards.append(replace(gap, first=some.start, stop=some.stop))
                gap_of[id(shards[-1])] = gap.first, gap.stop
        filling: dict[tuple[int, int], Ranges] = defaultdict(lambda: defaultdict(list))
        for file, task in self._new_jobs("shard", shards, target):
            note_ranges(filling[gap_of[id(task)]], file, task)
        return {
            strand: [
                each
                for tile in tiles
                for each in ([tile] if tile.file else filling[tile[:2]][strand[:2]])
                if each.bands == tile.bands
            ]
            for strand, tiles in tilings.items()
        }

    def _gaps(self, known: Ranges) -> Iterator[ShardTask]:
        """Each is of ensembles in one place, or one group, that lack the same replicates."""
        lacking: dict[tuple[str, int, int, bool], list[Part | None]] = defaultdict(list)
        for (key, part), tiles in known.items():
            for gap in (tile for tile in tiles if not tile.file):
                lacking[key, gap.first, gap.stop, gap.bands].append(part)
        siblings: dict[tuple[Any, ...], dict[str, _Run]] = defaultdict(dict)
        ensembles = self.tasks.of_kind(EnsembleTask)
        by_key = {task.key: task for task in ensembles}
        order = {task.key: n for n, task in enumerate(ensembles)}
        for (key, first, stop, bands), parts in sorted(
            lacking.items(), key=lambda item: order[item[0][0]]
        ):
            task = by_key[key]
            place, run = self.tasks.place_of(task), task.link.run if task.link else key
            for neighbours in packing.runs(sorted(filter(None, parts))):
                runs = siblings[first, stop, neighbours, place]
                runs.setdefault(run, []).append((task, bands))
        for (first, stop, neighbours, _), by_run in siblings.items():
            replicates = (stop - first) * sum(high - low for low, high in neighbours or [(0, 1)])
            group = [*by_run.values()]
            largest = max(self._bands_bytes(run, replicates) for run in group)
            size = min(_MOST_SIBLINGS, max(limits.BAND_BYTES // max(largest, 1), 2))
            size = min(size, max(_MOST_ENSEMBLES // len(group[0]), 1))
            for start in range(0, len(group), size):
                some = [each for run in group[start : start + size] for each in run]
                yield ShardTask(
                    first=first,
                    stop=stop,
                    ensembles=[task for task, _ in some],
                    bands=[has_bands for _, has_bands in some],
                    parts=neighbours,
                )

    def _bands_bytes(self, run: _Run, replicates: int) -> int:
        return sum(
            costs.bands_bytes(self.tasks.scenarios[task.key], task, replicates)
            for task, has_bands in run
            if has_bands
        )

    def _new_jobs(
        self, stage: str, tasks: Sequence[Any], target: float
    ) -> Iterator[tuple[str, Any]]:
        """Pack the tasks into jobs. Yields each with the file that will hold it."""
        for some in packing.pack(tasks, self._seconds, target):
            parts = [part for task in some for part in keyed(task)]
            needed = (prerequisites(part, _draws_of(task)) for task in some for part in keyed(task))
            sources = {key: self.files[key] for keys in needed for key in keys}
            batch = Batch(
                code=code_digests(part.code for part in parts), tasks=some, sources=sources
            )
            # Snakemake would take a damaged file of the same name for the finished result.
            while (file := self._file_for(stage, job := to_json(batch))) in self.plan.damaged:
                batch = replace(batch, attempt=batch.attempt + 1)
            self._add(stage, batch, job)
            yield from ((file, task) for task in some)

    def _file_for(self, stage: str, job: str) -> str:
        return f"{self.plan.folder}/work/{stage}/{archive.name_for(job)}.zip"

    def _add(self, stage: str, batch: Batch[Any], job: str) -> None:
        seconds, megabytes = zip(*(costs.cost_of(t, self.tasks) for t in batch.tasks), strict=True)
        inputs, outputs = sorted({*batch.sources.values()}), [self._file_for(stage, job)]
        self.plan.add(
            stage,
            archive.name_for(job),
            job,
            inputs,
            outputs,
            costs.Cost(sum(seconds), max(megabytes)),
        )

    def _account_for_files_on_disk(self) -> None:
        used = {tile.file for tiles in self.stored.values() for tile in tiles} | {
            *self.files.values()
        }
        intact = {file for batches in self._on_disk.values() for file in batches}
        for stage, batches in self._on_disk.items():
            for file, batch in batches.items():
                current = all(
                    part.key in self.tasks.by_key for task in batch.tasks for part in keyed(task)
                )
                if file in used and current and {*batch.sources.values()} <= intact:
                    self._add(stage, batch, archive.job_in(Path(file)))  # so that --forceall works
        unused = self._work.outdated + [file for file in self._on_disk["shard"] if file not in used]
        if unused and not self.plan.wave:  # A later wave may need them.
            notice = "kept but not counted, being from other settings or another release"
            self.plan.notices.append(f"{notice}: {first_few(unused)}")


def _draws_of(task: Task | ShardTask) -> range:
    return range(task.first, task.stop) if isinstance(task, ShardTask) and task.parts else range(0)
