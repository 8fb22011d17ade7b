"""From a case's timing to its round days."""

from collections.abc import Callable
from typing import Any

from vivax_mda.model import clock
from vivax_mda.model.scenario import Scenario


def round_days(
    scenario: Scenario, timing: dict[str, Any], result_of: Callable[[str], Any]
) -> list[float]:
    """A timing lists its days, or names the calibration or search that they follow from."""
    if "days" in timing:
        return list(timing["days"])
    result = result_of(timing["task"])
    if "intervals" in timing:
        return list(clock.days_from_intervals(scenario, result["peak_day"], timing["intervals"]))
    return list(result["round_days"])
