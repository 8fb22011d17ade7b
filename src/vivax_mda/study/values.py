"""Read the value of a scenario key in a study."""

from typing import Any

from vivax_mda.basics.quantities import SHARE
from vivax_mda.basics.settings import readers
from vivax_mda.model.scenario import Scenario

_READERS = readers(Scenario)


def read_scenario_key(name: str, value: Any) -> Any:
    """Like `Scenario`, but a study may list a place that has no malaria."""
    if name == "prevalence" and value is not None:
        try:
            if SHARE(value) == 0:
                return 0.0
        except ValueError:
            pass  # the key's own reader has the better message
    return _READERS[name](value)
