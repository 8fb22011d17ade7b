"""Plan the jobs that compute: keep what is on disk, and batch what is missing."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from vivax_mda import limits
from vivax_mda.fingerprint import digest
from vivax_mda.model.scenario import without_campaign
from vivax_mda.pipeline import archive, costs, packing
from vivax_mda.pipeline.jobs import Plan
from vivax_mda.pipeline.packing import Piece, Work
from vivax_mda.pipeline.tasks import Needs, Task, keys_of

STAGES = ("calibrate", "optimise", "shard")
_MOST_SIBLINGS = 24
_LANES = {"mean_field": 64, "individual": 1}


class Batches:
    """After construction, `files` and `pieces` say where every needed result will be."""

    def __init__(self, plan: Plan, needs: Needs, shard_minutes: float | None) -> None:
        self.plan, self.needs, self.shard_minutes = plan, needs, shard_minutes
        self.files: dict[str, str] = {}
        self.pieces: dict[tuple[str, int], list[Piece]] = {}
        self._intact = dict(self._survey())
        self._plan_whole_tasks("calibrate", needs.calibrations)
        self._plan_whole_tasks("optimise", needs.searches)
        self._plan_shards()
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

    def _plan_whole_tasks(self, stage: str, tasks: dict[str, Task]) -> None:
        for file, task in self._on_disk(stage):
            if task["key"] in tasks:
                self.files.setdefault(task["key"], file)
        works = [self._work(stage, task) for key, task in tasks.items() if key not in self.files]
        target = packing.job_seconds(sum(work.seconds for work in works), self.shard_minutes)
        for batch in packing.pack(works, target):
            file = self._new_job(stage, batch)
            self.files |= {work.task["key"]: file for work in batch}

    def _plan_shards(self) -> None:
        known: dict[str, list[Piece]] = defaultdict(list)
        for file, task in self._on_disk("shard"):
            for case in task["cases"]:
                known[case["key"]].append(Piece(task["first"], task["stop"], case["bands"], file))
        # Fewest replicates first, so that an experiment with more builds on the same pieces.
        for (key, replicates), bands in sorted(self.needs.ensembles.items(), key=lambda n: n[0][1]):
            tiles = self.pieces[key, replicates] = packing.tiling(known[key], replicates, bands)
            known[key] += [tile for tile in tiles if tile.file is None and tile not in known[key]]

        groups = [self._work("shard", task) for task in self._sibling_groups(known)]
        target = packing.job_seconds(sum(group.seconds for group in groups), self.shard_minutes)
        works, origins = [], {}
        for group in groups:
            whole, lanes = (
                range(group.task["first"], group.task["stop"]),
                _LANES[group.task["cases"][0]["engine"]],
            )
            for part in packing.split(whole, group.seconds, target, lanes):
                works.append(
                    self._work("shard", group.task | {"first": part.start, "stop": part.stop})
                )
                origins[id(works[-1])] = whole
        placed = defaultdict(list)
        for batch in packing.pack(works, target):
            file = self._new_job("shard", batch)
            for work in batch:
                whole, task = origins[id(work)], work.task
                for case in task["cases"]:
                    pending = Piece(whole.start, whole.stop, case["bands"], None)
                    placed[case["key"], pending].append(
                        Piece(task["first"], task["stop"], case["bands"], file)
                    )
        for (key, _), tiles in self.pieces.items():
            tiles[:] = [piece for tile in tiles for piece in placed.get((key, tile), [tile])]

    def _sibling_groups(self, known: dict[str, list[Piece]]) -> Iterator[Task]:
        """Cases that lack the same replicates and can share a burn-in."""
        siblings = defaultdict(list)
        for key, case in self.needs.cases.items():
            place = digest(keys_of(without_campaign(self.needs.scenarios[key])))
            for piece in known[key]:
                if piece.file is None:
                    kin = (piece.first, piece.stop, place, case["engine"], case["record_every"])
                    siblings[kin].append(case | {"bands": piece.bands})
        for (first, stop, *_), cases in siblings.items():
            largest = max(self._band_bytes(case, stop - first) for case in cases)
            size = min(_MOST_SIBLINGS, max(limits.BAND_BYTES // max(largest, 1), 2))
            for start in range(0, len(cases), size):
                yield {"first": first, "stop": stop, "cases": cases[start : start + size]}

    def _band_bytes(self, case: Task, replicates: int) -> int:
        scenario = self.needs.scenarios[case["key"]]
        return costs.case_band_bytes(scenario, case, replicates) if case["bands"] else 0

    def _work(self, stage: str, task: Task) -> Work:
        if stage == "calibrate":
            return Work(task, costs.CALIBRATION_SECONDS)
        if stage == "optimise":
            scenario, engine = (
                self.needs.scenarios[task["key"]],
                (task["elimination"] or {}).get("engine"),
            )
            megabytes = costs.engine_megabytes(scenario, engine) if engine else 0
            return Work(task, costs.search_seconds(scenario, task), megabytes)
        cases = [(self.needs.scenarios[case["key"]], case) for case in task["cases"]]
        replicates = task["stop"] - task["first"]
        seconds = replicates * costs.replicate_seconds(cases) + costs.CASE_SECONDS * len(cases)
        bands = sum(self._band_bytes(case, replicates) for _, case in cases)
        return Work(
            task, seconds, bands / 1e6 + costs.engine_megabytes(cases[0][0], cases[0][1]["engine"])
        )

    def _new_job(self, stage: str, batch: list[Work]) -> str:
        tasks = [work.task for work in batch]
        parts = [part for task in tasks for part in task.get("cases", [task])]
        earlier = {part.get("calibration") for part in parts} | {
            part.get("timing", {}).get("task") for part in parts
        }
        sources = {key: self.files[key] for key in earlier if key}
        order = {
            "stage": stage,
            "tasks": tasks,
            "sources": sources,
            "inputs": sorted({*sources.values()}),
            "attempt": 0,
        }
        # Snakemake would take a damaged file of the same name for the finished result.
        while (file := f"{self.plan.folder}/work/{stage}/{digest(order)}.zip") in self.plan.damaged:
            order["attempt"] += 1  # type: ignore[operator]
        self._add(file, order, batch)
        return file

    def _add(self, file: str, order: archive.Order, batch: list[Work]) -> None:
        seconds, megabytes = sum(w.seconds for w in batch), max(w.megabytes for w in batch)
        self.plan.add(Path(file).stem, order, [file], seconds, megabytes)

    def _account_for_files_on_disk(self) -> None:
        """A file that could be made again as it is stays a job, so that --forceall works."""
        used = {
            *self.files.values(),
            *(piece.file for tiles in self.pieces.values() for piece in tiles),
        }
        for file, order in self._intact.items():
            parts = [part for task in order["tasks"] for part in task.get("cases", [task])]
            current = all(part["key"] in self.needs.scenarios for part in parts)
            if (
                file in used
                and current
                and all(source in self._intact for source in order["inputs"])
            ):
                self._add(
                    file, order, [self._work(order["stage"], task) for task in order["tasks"]]
                )
        if unused := [
            f for f, order in self._intact.items() if f not in used and order["stage"] == "shard"
        ]:
            self.plan.notices.append(
                "not counted (foreign to the study as it now stands, or repeated): "
                + ", ".join(unused[:20])
                + (f" and {len(unused) - 20} more" if len(unused) > 20 else "")
            )
