"""Read the value of a scenario key in a study, which may also be a range, a date, or no malaria."""

from contextlib import suppress
from functools import partial
from typing import Any

from vivax_mda.basics.dates import read_date
from vivax_mda.basics.quantities import SHARE
from vivax_mda.basics.ranges import read_range
from vivax_mda.basics.settings import readers
from vivax_mda.model.scenario import KEYS, Scenario

MAY_BE_ZERO = ("prevalence", "incidence", "cases")
_READERS = readers(Scenario)


def read_scenario_key(name: str, value: Any) -> Any:
    if name == "vector_control_start" and (date := read_date(value)):
        return date
    if name in KEYS and KEYS[name].number:
        bounds = read_range(value, partial(_single, name))
        if bounds is not None:
            return bounds
    return _single(name, value)


def _single(name: str, value: Any) -> Any:
    if name in MAY_BE_ZERO and value is not None:
        with suppress(ValueError):  # the key's own reader has the better message
            if SHARE(value) == 0:
                return 0.0
    return _READERS[name](value)
