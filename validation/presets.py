"""A place under each preset, as the draws that a study would give it."""

from collections.abc import Iterator
from typing import Any

from vivax_mda.fitting.draws import Draws
from vivax_mda.fitting.starts import start_of_draw
from vivax_mda.model.scenario import Scenario
from vivax_mda.model.start import Start
from vivax_mda.study.grid import Grid
from vivax_mda.study.options import Options

PRESETS = ("paper", "field")
DRAWS = 32
# No source gives the seasons, and a trial's first day is today.
STEADY = {"mosquitoes": "regulated", "seasonal_amplitude": 0.0, "burn_in_years": 0}


def places(preset: str, **keys: Any) -> Iterator[tuple[int, Scenario, Start]]:
    """The draws with which the model can reach the keys. Without ranges they are all alike."""
    (point,) = Grid(preset, Options(), {"preset": preset} | STEADY | keys).points([], [])
    assert point.scenario
    draws = Draws(point.scenario, point.uncertainty)
    for draw in range(DRAWS):
        if not isinstance(start := start_of_draw(draws, draw), str):
            yield draw, draws.scenario(draw), start
