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


@lru_cache(256)
def _calibrations(file: str, key: str) -> list[Calibration | str]:
    entries = archive.get(file, key)
    return [entry if isinstance(entry, str) else Calibration(**entry) for entry in entries]


def _stored_in(key: str, draw: int | None) -> tuple[str, int]:
    """The task that calibrates a draw, and the draw's place among its results."""
    return (key, 0) if draw is None else (block_key(key, draw // BLOCK), draw % BLOCK)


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

    def calibration(self, key: str, draw: int | None = None) -> Calibration | str:
        """Or why the model cannot reach the data."""
        holder, place = _stored_in(key, draw)
        return _calibrations(self.files[holder], holder)[place]

    def start(self, key: str, draw: int | None = None) -> "Start | None":
        from vivax_mda.model.start import Onward, Start  # needs Numba, which aggregation does not

        if isinstance(calibration := self.calibration(key, draw), str):
            return None
        holder, place = _stored_in(key, draw)
        entry = _stored(self.files[holder], f"{holder}/starts")[place]
        forces = _stored_array(self.files[holder], f"{holder}/forces")
        parts = {
            "rates": Rates(*entry["rates"]),
            "local_force": forces[slice(*entry["local_force"])],
            "onward": entry["onward"] and Onward(*entry["onward"]),
        }
        return Start(calibration, **entry | parts)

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
    """Tables need only the calibrations, so the rest of each start is kept apart.

    The forces share one array, and a start says where its own begins and ends.
    """
    rest: list[Any] = []
    forces: list[Any] = [np.zeros(0)]
    first = 0
    for start in starts:
        if isinstance(start, str):
            rest.append(None)
            continue
        entry = {name: getattr(start, name) for name in start.__dataclass_fields__}
        del entry["calibration"]
        rest.append(entry | {"local_force": (first, first + len(start.local_force))})
        forces.append(start.local_force)
        first += len(start.local_force)
    writer.put(key, [each if isinstance(each, str) else vars(each.calibration) for each in starts])
    writer.put(f"{key}/starts", rest)
    writer.put_array(f"{key}/forces", np.concatenate(forces))
