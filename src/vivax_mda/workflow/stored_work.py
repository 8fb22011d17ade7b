"""What earlier runs have left in a study's folder `work/`."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from vivax_mda.tasks import archive
from vivax_mda.tasks.definitions import Part, ShardTask, Stored
from vivax_mda.tasks.jobs import BATCHES, Batch, from_json

Ranges = dict[tuple[str, Part | None], list[Stored]]  # by ensemble and part


class StoredWork:
    def __init__(self, results: str) -> None:
        self.damaged: dict[str, str] = {}  # the fault of each file
        self.outdated: list[str] = []  # files of another release
        self.batches = {
            stage: dict(self._survey(Path(results, "work", stage))) for stage in BATCHES
        }

    def _survey(self, folder: Path) -> Iterator[tuple[str, Batch[Any]]]:
        for path in sorted(folder.glob("[!.]*")):
            try:
                if (job := archive.job_in(path)) and path.suffix != ".zip":
                    raise archive.DamagedError("is a repeat")
                yield path.as_posix(), from_json(BATCHES[folder.name], job or "{}")
            except archive.DamagedError as fault:
                self.damaged[path.as_posix()] = str(fault)
            except ValidationError:
                self.outdated.append(path.as_posix())

    def ranges(self) -> Ranges:
        """Where the replicates that have been run are."""
        ranges: Ranges = defaultdict(list)
        for file, batch in self.batches["shard"].items():
            for task in batch.tasks:
                note_ranges(ranges, file, task)
        return ranges


def note_ranges(ranges: Ranges, file: str, task: ShardTask) -> None:
    for ensemble, bands in zip(task.ensembles, task.bands, strict=True):
        for part in task.parts or [None]:
            ranges[ensemble.key, part].append(Stored(task.first, task.stop, bands, file, part))
