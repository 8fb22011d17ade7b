"""Read what earlier stages have computed."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import TypeAdapter

from vivax_mda.fitting.draws import BLOCK, Draws
from vivax_mda.fitting.fit import Fit
from vivax_mda.model import clock
from vivax_mda.model.calibrated import Calibration
from vivax_mda.model.scenario import Rates, Scenario
from vivax_mda.tasks import archive
from vivax_mda.tasks.definitions import Schedule, Task, block_key

if TYPE_CHECKING:
    from vivax_mda.model.start import Start

_FIT = TypeAdapter(Fit)
_stored, _stored_array = lru_cache(256)(archive.get), lru_cache(8)(archive.get_array)


@lru_cache(256)
def _fit(file: str, key: str) -> Fit:
    return _FIT.validate_python(archive.get(file, key))


@dataclass(frozen=True)
class Results:
    files: dict[str, str]  # by task

    def __getitem__(self, key: str) -> Any:
        return _stored(self.files[key], key)

    def draws(self, task: Task, scenario: dict[str, Any] | None = None) -> Draws:
        fit = _fit(self.files[task.fit], task.fit) if task.fit else Fit()
        return Draws(
            Scenario(**task.scenario if scenario is None else scenario), task.uncertainty, fit
        )

    def _entry(self, key: str, draw: int | None) -> tuple[str, Any]:
        if draw is None:
            return key, self[key][0]
        return block_key(key, draw // BLOCK), self[block_key(key, draw // BLOCK)][draw % BLOCK]

    def calibration(self, key: str, draw: int | None = None) -> Calibration | str:
        """Or why the model cannot reach the data."""
        entry = self._entry(key, draw)[1]
        return entry if isinstance(entry, str) else Calibration(**entry["calibration"])

    def start(self, key: str, draw: int | None = None) -> "Start | None":
        from vivax_mda.model.start import Onward, Start  # needs Numba, which aggregation does not

        holder, entry = self._entry(key, draw)
        if isinstance(entry, str):
            return None
        force = _stored_array(self.files[holder], f"{holder}/forces")[slice(*entry["local_force"])]
        calibration, rates = Calibration(**entry["calibration"]), Rates(*entry["rates"])
        onward = entry["onward"] and Onward(*entry["onward"])
        parts = {"calibration": calibration, "rates": rates, "local_force": force, "onward": onward}
        return Start(**entry | parts)

    def round_days(self, scenario: Scenario, schedule: Schedule) -> tuple[float, ...] | str:
        """Or why there are none."""
        if schedule.search:
            found = self[schedule.search]
            return found if isinstance(found, str) else tuple(found["round_days"])
        if not schedule.calibration:
            return schedule.days
        if isinstance(calibration := self.calibration(schedule.calibration), str):
            return calibration
        return clock.days_from_intervals(scenario, calibration.peak_day, schedule.intervals)


def put_starts(writer: archive.Writer, key: str, starts: "list[Start | str]") -> None:
    """The forces share one array, and an entry says where its own begins and ends."""
    entries: list[Any] = []
    forces, first = [np.zeros(0)], 0
    for start in starts:
        if isinstance(start, str):
            entries.append(start)
            continue
        numbers = {name: getattr(start, name) for name in start.__dataclass_fields__}
        ends = first, first + len(start.local_force)
        entries.append(numbers | {"calibration": vars(start.calibration), "local_force": ends})
        forces.append(start.local_force)
        first = ends[1]
    writer.put_array(f"{key}/forces", np.concatenate(forces))
    writer.put(key, entries)
