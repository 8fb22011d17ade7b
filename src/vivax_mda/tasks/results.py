"""Read what earlier stages have computed."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from vivax_mda.model import clock
from vivax_mda.model.calibrated import Calibration
from vivax_mda.model.scenario import Rates, Scenario
from vivax_mda.tasks import archive
from vivax_mda.tasks.definitions import Schedule

if TYPE_CHECKING:
    from vivax_mda.model.start import Start


@dataclass(frozen=True)
class Results:
    files: dict[str, str]  # by task

    def __getitem__(self, key: str) -> Any:
        return archive.get(self.files[key], key)

    def calibration(self, key: str) -> Calibration:
        return Calibration(**self[key]["calibration"])

    def start(self, key: str) -> "Start":
        from vivax_mda.model.start import Start  # needs Numba, which aggregation does not

        fields = self[key] | {"local_force": archive.get_array(self.files[key], key)}
        return Start(
            **fields | {"calibration": self.calibration(key), "rates": Rates(*fields["rates"])}
        )

    def round_days(self, scenario: Scenario, schedule: Schedule) -> tuple[float, ...]:
        if schedule.search:
            return tuple(self[schedule.search]["round_days"])
        if schedule.calibration:
            peak_day = self.calibration(schedule.calibration).peak_day
            return clock.days_from_intervals(scenario, peak_day, schedule.intervals)
        return schedule.days


def put_start(writer: archive.Writer, key: str, start: "Start") -> None:
    numbers = {name: getattr(start, name) for name in start.__dataclass_fields__}
    writer.put_array(key, numbers.pop("local_force"))
    writer.put(key, numbers | {"calibration": vars(start.calibration)})
